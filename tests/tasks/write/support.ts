import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import http from "node:http";
import https from "node:https";
import { gunzipSync } from "node:zlib";
import { BINARY, lpkit, start } from "../../support/run.ts";

export const T0 = 1_700_000_000_000_000_000n;

/** `count` lines of one series, each with its number as its value and a time of its own. */
export function numbered(count, measurement = "m") {
  return Array.from({ length: count }, (_, i) => `${measurement} n=${i}i ${T0 + BigInt(i)}`);
}

export function text(lines) {
  return lines.map((line) => `${line}\n`).join("");
}

const ZEROS = { s: 9, second: 9, ms: 6, millisecond: 6, u: 3, us: 3, microsecond: 3 };

/** The values that a request writes, each as a line of its own in nanoseconds. It reads simple lines only. */
export function valuesOf({ body, query }) {
  const zeros = "0".repeat(ZEROS[query.precision] ?? 0);
  return [...body.matchAll(/(\S+) ((?:"[^"]*"|\S)+) (-?\d+)\n/gy)].flatMap((
    [, series, fields, time],
    index,
  ) =>
    Array.from(fields.matchAll(/(\w+)=("[^"]*"|[^,]+)/g), ([pair, field, value]) => ({
      line: `${series} ${pair} ${time}${zeros}`,
      number: index + 1,
      measurement: series.split(",")[0],
      field,
      key: `${series.split(",").sort()} ${field} ${time}${zeros}`,
      type: value.startsWith('"') ? "string" : value.endsWith("i") ? "integer" : "float",
    }))
  );
}

/** The lines of all the writes so far, in nanoseconds and with one field each. */
export function linesSent(server) {
  return server.writes.flatMap(valuesOf).map(({ line }) => line);
}

/**
 * An HTTP server on a free loopback port. `answer` gets each request, with its body inflated, and returns
 * `{ status, headers, body }`, or nothing if it has dealt with the response itself.
 */
export async function serve(answer, tls) {
  const requests = [];
  const listener = async (incoming, response) => {
    const chunks = await Array.fromAsync(incoming).catch(() => undefined);
    if (!chunks) return;
    const raw = Buffer.concat(chunks);
    const url = new URL(incoming.url, "http://127.0.0.1");
    const request = {
      method: incoming.method,
      target: incoming.url,
      path: url.pathname,
      query: Object.fromEntries(url.searchParams),
      headers: incoming.headers,
      raw,
      body: (incoming.headers["content-encoding"] === "gzip" ? gunzipSync(raw) : raw).toString(),
      at: performance.now(),
    };
    requests.push(request);
    const reply = await answer(request, response);
    if (!reply) return;
    const { status, headers = {}, body = "" } = reply;
    response.writeHead(status, headers).end(
      typeof body === "string" || body instanceof Uint8Array ? body : JSON.stringify(body),
    );
  };
  const server = tls ? https.createServer(tls, listener) : http.createServer(listener);
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  return {
    server,
    port,
    url: `${tls ? "https" : "http"}://127.0.0.1:${port}`,
    requests,
    get writes() {
      return requests.filter(({ method, path }) => method === "POST" && /write/.test(path));
    },
    async [Symbol.asyncDispose]() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}

/** A server that says it is InfluxDB 1.8, and answers writes as `answer` says, or else with 204. */
export function serveWrites(answer = () => ({ status: 204 }), tls = undefined) {
  let count = 0;
  return serve(
    (request, response) =>
      request.method === "GET"
        ? { status: 204, headers: { "X-Influxdb-Version": "1.8.10" } }
        : answer(request, count++, response),
    tls,
  );
}

/** Stands before a real server. `fault` gets each write, its number, and a function that passes it on. */
export function startProxy(upstream, fault) {
  let count = 0;
  return serve((request, response) => {
    const { method, target, raw } = request;
    const pass = async () => {
      const passed = Object.entries(request.headers).filter(([name]) =>
        /^(accept|content-type|content-encoding)$/.test(name)
      );
      const init = method === "POST" ? { method, body: raw, headers: passed } : { headers: passed };
      const reply = await fetch(upstream + target, init);
      const headers = ["x-influxdb-version", "content-type"].flatMap((name) =>
        reply.headers.has(name) ? [name, reply.headers.get(name)] : []
      );
      return { status: reply.status, headers, body: new Uint8Array(await reply.arrayBuffer()) };
    };
    return method === "POST" ? fault({ ...request, number: count++, pass, response }) : pass();
  });
}

/** The count on the last line of a run, which must add up. */
export function countOf({ stderr }) {
  const found = /(?:^|\n)(\d+) read, (\d+) written, (\d+) rejected(?:, (\d+) unsent)?\n$/.exec(stderr);
  assert.ok(found, `the run must end with a count:\n${stderr}`);
  const [read, written, rejected, unsent] = found.slice(1).map((digits) => Number(digits ?? 0));
  assert.equal(read, written + rejected + unsent, stderr);
  return { written, rejected, unsent };
}

export function assertEnd(result, status, { written = 0, rejected = 0, unsent = 0 }) {
  assert.deepEqual(
    { status: result.status, ...countOf(result) },
    { status, written, rejected, unsent },
    result.stderr,
  );
}

export function write(server, args, options) {
  return lpkit(["write", "--host", server.url, ...args], options);
}

export function startWrite(server, args, options) {
  return start(BINARY, ["write", "--host", server.url, ...args], options);
}

/** The lines of an errors file that are no comments. */
export function recordsIn(errors) {
  return errors.split("\n").filter((line) => line !== "" && !line.startsWith("#"));
}
