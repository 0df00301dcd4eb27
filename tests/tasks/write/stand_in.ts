// Stands in for the servers that cannot be installed: InfluxDB 2, 3 Core, and Clustered. It follows their
// documented parameters, authentication, partial writes and replies. A field keeps its first type.

import { serve } from "./support.ts";

export const TOKEN = "s3cr3t-Tok3n/with+signs==";

const PINGS = {
  v2: { status: 204, headers: { "X-Influxdb-Version": "v2.9.1", "X-Influxdb-Build": "OSS" } },
  core: { status: 200, headers: { "X-Influxdb-Version": "3.10.1", "X-Influxdb-Build": "Core" }, body: {} },
  clustered: { status: 204 },
};

function isAllowed({ headers: { authorization = "" }, path }) {
  const password = authorization.startsWith("Basic ") && atob(authorization.slice(6)).replace(/^[^:]*:/, "");
  return [`Token ${TOKEN}`, `Bearer ${TOKEN}`].includes(authorization) ||
    (path === "/write" && password === TOKEN);
}

function databaseOf(kind, { path, query: { db, rp = "", bucket } }) {
  if (path === "/api/v2/write") return bucket;
  const policy = kind === "v2" ? rp : rp.toLowerCase().replace(/^(autogen|default)$/, "");
  return policy === "" ? db : `${db}/${policy}`;
}

/** Reads the simple lines that the tests send: one field, and a time. */
function parse(body) {
  return Array.from(
    body.matchAll(/(\S+) (\w+)=("[^"]*"|\S+) (-?\d+)\n/gy),
    ([line, series, field, value, time]) => ({
      line: line.slice(0, -1),
      measurement: series.split(",")[0],
      field,
      key: `${series} ${field} ${time}`,
      type: value.startsWith('"') ? "string" : value.endsWith("i") ? "integer" : "float",
    }),
  );
}

function refusal(kind, path, bad) {
  const [{ field, measurement, type, known }] = bad;
  const words = (point) =>
    `invalid column type for column '${point.field}', expected ${point.known}, got ${point.type}`;
  if (kind === "v2") {
    const message = "failure writing points to database: partial write: field type conflict: input field " +
      `"${field}" on measurement "${measurement}" is type ${type}, already exists as type ${known} dropped=${bad.length}`;
    return { status: 422, body: { code: "unprocessable entity", message } };
  }
  if (kind === "clustered") {
    const lines = bad.slice(0, 100).map((point) =>
      `error parsing line ${point.number} (1-based): ${words(point)}`
    );
    const message = ["failed to parse line protocol: errors encountered on line(s):", ...lines].join("\n");
    return { status: 400, body: { code: "invalid", line: bad[0].number, message } };
  }
  const data = bad.map((point) => ({
    error_message: words(point),
    line_number: point.number,
    original_line: "the wrong line",
  }));
  if (path === "/api/v2/write") return { status: 400, body: { code: "invalid", message: words(bad[0]) } };
  return path === "/write"
    ? { status: 400, body: { error: "parsing failed for write_lp endpoint", data: data[0] } }
    : { status: 400, body: { error: "partial write of line protocol occurred", data } };
}

/** `kind` is v2, core or clustered. Core creates a database when it is written to; the others have `names`. */
export async function startStandIn(kind, names = ["plant"]) {
  const databases = new Map(names.map((name) => [name, { types: new Map(), points: new Map() }]));
  const server = await serve((request) => {
    const { path, query, body } = request;
    const denied = { status: 401, body: { code: "unauthorized", message: "unauthorized access" } };
    if (path === "/ping") return kind === "core" && !isAllowed(request) ? denied : PINGS[kind];
    if (!["/write", "/api/v2/write", kind === "core" && "/api/v3/write_lp"].includes(path)) {
      return { status: 404 };
    }
    if (!isAllowed(request)) return denied;
    if (kind === "v2" && path === "/api/v2/write" && !query.org && !query.orgID) {
      return { status: 400, body: { code: "invalid", message: "Please provide either orgID or org" } };
    }
    const name = databaseOf(kind, request);
    if (kind === "core" && !databases.has(name)) databases.set(name, { types: new Map(), points: new Map() });
    const database = databases.get(name);
    if (!database) return { status: 404, body: { code: "not found", message: `bucket "${name}" not found` } };
    const types = new Map(database.types);
    const points = parse(body).map((point, index) => {
      const column = `${point.measurement} ${point.field}`;
      if (!types.has(column)) types.set(column, point.type);
      return { ...point, number: index + 1, known: types.get(column) };
    });
    const bad = points.filter(({ type, known }) => type !== known);
    if (bad.length === 0 || kind !== "core" || path === "/api/v3/write_lp") {
      database.types = types;
      for (const { key, line, type, known } of points) if (type === known) database.points.set(key, line);
    }
    return bad.length === 0 ? { status: 204 } : refusal(kind, path, bad);
  });
  return Object.assign(server, {
    stored: (name = "plant") => [...databases.get(name).points.values()].sort(),
  });
}
