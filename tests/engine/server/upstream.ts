import { Buffer } from "node:buffer";
import { gunzipSync } from "node:zlib";
import { serve } from "../../support/http.ts";

const ZEROS = { s: "000000000", ms: "000000", u: "000", ns: "" };

/** An InfluxDB 1.x that notes each line, after its database and policy. `state.status` is what it answers. */
export async function startUpstream() {
  const state = { status: 204, lines: [] };
  const server = await serve(async (request, reply) => {
    const { pathname, searchParams: query } = new URL(request.url, "http://x");
    const body = Buffer.concat(await Array.fromAsync(request).catch(() => []));
    if (pathname === "/write" && state.status === 204) {
      const text = String(request.headers["content-encoding"] ? gunzipSync(body) : body);
      const place = [query.get("db"), query.get("rp")].filter(Boolean).join("/");
      for (const line of text.split("\n").slice(0, -1)) {
        state.lines.push(`${place}: ${line}${ZEROS[query.get("precision")]}`);
      }
    }
    reply.writeHead(state.status, { "X-Influxdb-Version": "1.8.10" }).end();
  });
  return Object.assign(state, server);
}
