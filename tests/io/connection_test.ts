import assert from "node:assert/strict";
import { serve } from "../support/http.ts";
import { lpkit, scratch } from "../support/run.ts";

Deno.test("the only config of a file is used, though it is not marked active", async () => {
  const seen = [];
  await using server = await serve(({ method, headers }, reply) => {
    if (method === "POST") seen.push(headers.authorization);
    reply.writeHead(204, { "X-Influxdb-Version": "1.8.10" }).end();
  });
  using home = scratch({ ".influxdbv2/configs": `[only]\nurl = "${server.url}"\ntoken = "from-config"\n` });
  const { status, stderr } = await lpkit(["write", "--host", server.url, "--db", "plant", "m f=1"], {
    cwd: home.path,
  });
  assert.deepEqual([status, seen], [0, ["Token from-config"]], stderr);
});

Deno.test("a 407 names the proxy's login, in writing and in reading", async () => {
  await using proxy = await serve((_, reply) => reply.writeHead(407).end());
  const env = { HTTP_PROXY: proxy.url, NO_PROXY: "", no_proxy: "" };
  for (const command of [["write", "--db", "plant", "m f=1"], ["export"]]) {
    const { status, stderr } = await lpkit([...command, "--host", "http://influx.invalid"], { env });
    assert.equal(status, 3);
    assert.match(stderr, /407.*HTTP_PROXY or HTTPS_PROXY, as http:\/\/USER:PASSWORD@/);
  }
});
