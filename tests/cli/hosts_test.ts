// Each command has its own tests, through the executable. These show that it also runs under Node and Deno,
// and keeps the conventions that all share.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { testOnEachHost } from "../support/hosts.ts";
import { serve } from "../support/http.ts";
import { jsonLines, lpkit, scratch } from "../support/run.ts";

const LINE = "tank,site=a level=1.5 1709625600000000000\n";

async function influxStub() {
  const bodies = [];
  const server = await serve(async (request, reply) => {
    const body = await buffer(request);
    if (request.method === "POST") bodies.push(String(body[0] === 0x1f ? gunzipSync(body) : body));
    reply.writeHead(204, { "X-Influxdb-Version": "1.8.10" }).end();
  });
  return { ...server, bodies };
}

testOnEachHost("CSV goes through convert, a plugin, migrate, inspect and write", async ({ shell }) => {
  await using server = await influxStub();
  using folder = scratch({
    "tank.csv": "time,level\n2024-03-05 09:00,1.5\n",
    "site.mjs": `export function processWrites(api, batches) {
      for (const { points } of batches) for (const point of points) api.write(point.setTag("site", "a"));
    }`,
  });
  const script = `set -eo pipefail
    lpkit convert tank.csv --timezone Europe/Vienna | lpkit transform --plugin site.mjs -o tank.lp
    lpkit migrate tank.lp --target v3 --output-dir out >&2
    lpkit write --host ${server.url} --db plant out/*.lp* >&2
    lpkit inspect --json tank.lp`;
  const { status, stdout, stderr } = await shell(script, { cwd: folder.path });
  assert.equal(status, 0, stderr);
  assert.deepEqual([JSON.parse(stdout).points, server.bodies], [1, [LINE]]);
});

const READERS = {
  verify: () => [],
  convert: () => [],
  inspect: () => [],
  transform: () => ["--sort-tags"],
  migrate: () => ["--target", "v3", "--output-dir", "out"],
  write: (url) => ["--host", url, "--db", "plant"],
};

for (const [name, flagsFor] of Object.entries(READERS)) {
  Deno.test(`${name} tells good data, bad data and a missing file apart`, async () => {
    await using server = await influxStub();
    const run = async (file) => {
      using folder = scratch({ "good.lp": LINE, "bad.lp": `${LINE}tank state=idle\n` });
      const result = await lpkit([name, ...flagsFor(server.url), "--report", "json", file], {
        cwd: folder.path,
      });
      return { ...result, files: readdirSync(folder.path).sort() };
    };
    const [good, bad, missing] = [await run("good.lp"), await run("bad.lp"), await run("none.lp")];
    // Setting bad records aside is part of a migration.
    assert.deepEqual([good.status, bad.status, missing.status], [0, name === "migrate" ? 0 : 1, 2]);
    const { file, line, column, rule } = jsonLines(name === "verify" ? bad.stdout : bad.stderr)[0];
    assert.deepEqual([file, line, column, rule], ["bad.lp", 2, 12, "unquoted-string"]);
    assert.deepEqual(jsonLines(name === "verify" ? missing.stdout : missing.stderr), [{
      file: null,
      line: null,
      column: null,
      severity: "error",
      rule: "run-failed",
      message: "cannot read none.lp: there is no such file or folder",
      status: 2,
    }]);
    assert.deepEqual(missing.files, ["bad.lp", "good.lp"]);
  });
}
