// Stands in for the servers that cannot be installed: InfluxDB 2, 3 Core, and Clustered. It follows their
// documented parameters, authentication, partial writes and replies. A field keeps its first type.

import { serve, valuesOf } from "./support.ts";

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

const CORE_REQUEST_BYTES = 10 * 2 ** 20;
const CORE_DATABASES = 5;

const newDatabase = (seconds = 0) => ({ types: new Map(), points: new Map(), seconds });

/** The routes of 2.x that list and make buckets. */
function manageBuckets(databases, mappings, { method, path, query, body }) {
  const bucket = ([name, { seconds }]) => ({
    id: `id-${name}`,
    orgID: "0a",
    name,
    retentionRules: [{ everySeconds: seconds }],
  });
  if (path === "/api/v2/orgs") return { status: 200, body: { orgs: [{ id: "0a", name: "o" }] } };
  if (path === "/api/v2/dbrps") return mappings.push(JSON.parse(body)), { status: 201, body: {} };
  if (path !== "/api/v2/buckets") return undefined;
  if (method === "GET") {
    return { status: 200, body: { buckets: [...databases].slice(Number(query.offset)).map(bucket) } };
  }
  const { orgID, name, retentionRules } = JSON.parse(body);
  if (orgID !== "0a") {
    return { status: 400, body: { code: "invalid", message: "organization id must be provided" } };
  }
  if (databases.has(name)) {
    return { status: 422, body: { code: "conflict", message: `bucket with name ${name} already exists` } };
  }
  databases.set(name, newDatabase(retentionRules[0]?.everySeconds));
  return { status: 201, body: bucket([name, databases.get(name)]) };
}

/** The routes of Core that list and make databases. */
function manageDatabases(databases, { method, path, headers, body }) {
  if (path === "/api/v3/query_influxql") {
    const rows = [...databases].map(([name, { seconds }]) => {
      const [database, policy = "autogen"] = name.split("/");
      return { "iox::database": database, name: policy, duration: `${seconds}s` };
    });
    return { status: 200, body: rows };
  }
  if (path !== "/api/v3/configure/database") return undefined;
  if (method === "GET") {
    return { status: 200, body: [...databases.keys()].map((name) => ({ "iox::database": name })) };
  }
  if (headers["content-type"] !== "application/json") return { status: 415 };
  const { db, retention_period: period } = JSON.parse(body);
  if (databases.has(db)) return { status: 409 };
  if (databases.size === CORE_DATABASES) {
    return { status: 422, body: "Adding a new database would exceed limit of 5 databases" };
  }
  databases.set(db, newDatabase(period && parseInt(period) * { d: 86_400, h: 3600, s: 1 }[period.at(-1)]));
  return { status: 200 };
}

/**
 * `kind` is v2, core or clustered. Core creates a database when it is written to; the others have `names`.
 * `flush` is awaited before Core answers a write, and `fault` may answer one in the server's place.
 */
export async function startStandIn(kind, names = ["plant"], { version, flush, fault } = {}) {
  const databases = new Map(names.map((name) => [name, newDatabase()]));
  const mappings = [];
  const server = await serve(async (request) => {
    const { path, query, body } = request;
    const denied = { status: 401, body: { code: "unauthorized", message: "unauthorized access" } };
    if (path === "/ping") {
      if (kind === "core" && (!isAllowed(request) || version === "hidden")) return denied;
      return version ? { ...PINGS[kind], headers: { "X-Influxdb-Version": version } } : PINGS[kind];
    }
    if (!["/write", "/api/v2/write", kind === "core" && "/api/v3/write_lp"].includes(path)) {
      if (!isAllowed(request)) return { status: 404 };
      const managed = kind === "core"
        ? manageDatabases(databases, request)
        : manageBuckets(databases, mappings, request);
      return managed ?? { status: 404 };
    }
    if (!isAllowed(request)) return denied;
    if (kind === "v2" && path === "/api/v2/write" && !query.org && !query.orgID) {
      return { status: 400, body: { code: "invalid", message: "Please provide either orgID or org" } };
    }
    const name = databaseOf(kind, request);
    if (kind === "core") {
      if (body.length > CORE_REQUEST_BYTES) return { status: 413 };
      if (body === "") return { status: 400, body: { error: "incoming write was empty" } };
      if (name.includes("/") && version?.startsWith("3.5") && path !== "/write") {
        return { status: 400, body: { error: "invalid character in database name: must be ASCII" } };
      }
      if (!databases.has(name)) databases.set(name, newDatabase());
    }
    const database = databases.get(name);
    if (!database) return { status: 404, body: { code: "not found", message: `bucket "${name}" not found` } };
    const spoilt = await fault?.(request);
    if (spoilt) return spoilt;
    const types = new Map(database.types);
    const points = valuesOf(request).map((point) => {
      const column = `${point.measurement} ${point.field}`;
      if (!types.has(column)) types.set(column, point.type);
      return { ...point, known: types.get(column) };
    });
    const bad = points.filter(({ type, known }) => type !== known);
    if (bad.length === 0 || kind !== "core" || path === "/api/v3/write_lp") {
      database.types = types;
      const refused = new Set(bad.map(({ number }) => number));
      for (const { key, line, number } of points) if (!refused.has(number)) database.points.set(key, line);
    }
    await flush?.();
    return bad.length === 0 ? { status: 204 } : refusal(kind, path, bad);
  });
  return Object.assign(server, {
    mappings,
    stored: (name = "plant") => [...databases.get(name).points.values()].sort(),
    retentions: () => Object.fromEntries([...databases].map(([name, { seconds }]) => [name, seconds])),
  });
}
