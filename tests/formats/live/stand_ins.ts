// Stand in for the query APIs of the servers that cannot be installed. Both follow upstream source.

import { Buffer } from "node:buffer";
import { serve } from "../../support/http.ts";

export const TOKEN = "r3ad-t0ken";

/** Calls `answer` with the path, the parameters of the URL and the body together, and the reply. */
function serveQueries(answer) {
  return serve(async (request, reply) => {
    const url = new URL(request.url, "http://x");
    const body = Buffer.concat(await Array.fromAsync(request)).toString();
    const posted = body.startsWith("{") ? JSON.parse(body) : Object.fromEntries(new URLSearchParams(body));
    const json = (value, status = 200) => reply.writeHead(status).end(JSON.stringify(value));
    const query = { ...Object.fromEntries(url.searchParams), ...posted };
    await answer({ path: url.pathname, query, headers: request.headers, reply, json });
  });
}

/** Passes queries on to a real influxd. `alter(body, call)` may give another body, or answer by itself. */
export function startRelay(influxd, alter, before = () => false) {
  return serveQueries(async (call) => {
    if (before(call)) return;
    const { path, query, headers: { accept = "*/*" }, reply } = call;
    const answer = await fetch(`${influxd.url}${path}?${new URLSearchParams(query)}`, {
      headers: { accept },
    });
    const body = alter(Buffer.from(await answer.arrayBuffer()), call);
    const kept = [...answer.headers].filter(([name]) => /^content-type|^x-influxdb/.test(name));
    if (body) reply.writeHead(answer.status, Object.fromEntries(kept)).end(body);
  });
}

/** InfluxDB 2.x has the InfluxQL engine of 1.x, behind buckets and their mappings. */
export function startV2(influxd, { buckets, mappings = [], version = "v2.7.12" }) {
  return startRelay(influxd, (body) => body, ({ path, query, headers, reply, json }) => {
    if (path === "/ping") return reply.writeHead(204, { "X-Influxdb-Version": version }).end();
    if (headers.authorization !== `Token ${TOKEN}`) {
      return json({ code: "unauthorized", message: "unauthorized access" }, 401);
    }
    if (path === "/api/v2/dbrps") return json({ content: mappings });
    if (path === "/api/v2/buckets") {
      return json({ buckets: buckets.slice(Number(query.offset ?? 0)).slice(0, Number(query.limit ?? 20)) });
    }
    return /^SHOW SHARD/.test(query.q) && json({ results: [{ statement_id: 0, error: "not implemented" }] });
  });
}

const ARROW = {
  tag: "Dictionary(Int32, Utf8)",
  f: "Float64",
  i: "Int64",
  u: "UInt64",
  s: "Utf8",
  b: "Boolean",
};
const FILE_NANOSECONDS = 600_000_000_000n;

function nanosecondsOf(text) {
  const [, seconds, fraction = ""] = /^(.*?)(?:\.(\d+))?Z$/.exec(text);
  return BigInt(Date.parse(`${seconds}Z`)) * 1_000_000n + BigInt(fraction.padEnd(9, "0"));
}

/**
 * InfluxDB 3 Core, with the database `plant`. A table is `{columns: {name: kind}, rows}`, and a row has a bigint
 * `time` and the JSON text of each value. `alter` may change the text of a reply that holds rows.
 */
export function startCore(tables, { fileLimit = 432, alter = (text) => text } = {}) {
  return serveQueries(({ path, query: { q }, headers, reply, json }) => {
    if (headers.authorization?.split(" ")[1] !== TOKEN) {
      return json({ error: "the request was not authenticated" }, 401);
    }
    if (path === "/ping") return json({ version: "3.10.1" });
    if (path === "/api/v3/configure/database") {
      return json([{ "iox::database": "_internal" }, { "iox::database": "plant" }]);
    }
    if (path === "/api/v3/query_influxql") {
      return json([{ "iox::database": "plant", name: "autogen", duration: "0s" }]);
    }
    if (q.includes("information_schema.columns")) {
      return json(
        Object.entries(tables).flatMap(([table_name, { columns }]) =>
          Object.entries({ ...columns, time: "" }).map(([column_name, kind]) => (
            { table_name, column_name, data_type: ARROW[kind] ?? "Timestamp(Nanosecond, None)" }
          ))
        ),
      );
    }
    const unquote = (name) => name.replaceAll('""', '"');
    const [start, end] = [/time >= '(.*?)'/, /time < '(.*?)'/].map((bound) => bound.exec(q)?.[1]);
    const rows = tables[unquote(/FROM "((?:[^"]|"")*)"/.exec(q)[1])].rows
      .filter(({ time }) => (!start || time >= nanosecondsOf(start)) && (!end || time < nanosecondsOf(end)))
      .sort((a, b) => Number(a.time - b.time));
    if (new Set(rows.map(({ time }) => time / FILE_NANOSECONDS)).size > fileLimit) {
      return reply.writeHead(500).end(
        `External error: Query would scan more Parquet files, exceeding the file limit.`,
      );
    }
    if (q.startsWith("SELECT count(*)")) {
      return json([{
        rows: rows.length,
        first: rows[0]?.time.toString(),
        last: rows.at(-1)?.time.toString(),
      }]);
    }
    const columns = ["time", ...q.split(/ AS "\d+",? /).slice(1, -1).map((it) => unquote(it.slice(1, -1)))];
    const objects = rows.map((row) =>
      `{${columns.flatMap((name, index) => row[name] === undefined ? [] : [`"${index}":${row[name]}`])}}`
    );
    reply.end(alter(`[${objects}]`));
  });
}
