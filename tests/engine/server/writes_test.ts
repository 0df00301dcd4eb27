import assert from "node:assert/strict";
import process from "node:process";
import { gzipSync } from "node:zlib";
import { lpkit, ROOT } from "../../support/run.ts";
import { startGateway, T } from "./support.ts";
import { startUpstream } from "./upstream.ts";

Deno.test("each write API has its own parameters, partial writes and errors", async (t) => {
  await using upstream = await startUpstream();
  await using gateway = await startGateway(["--forward", upstream.url]);
  const forwarded = async () => (await gateway.drained(), upstream.lines.splice(0));
  const mixed = `a f=1 ${T}\n\nb f=idle ${T}\nc f=3 ${T}`;

  await t.step("precision, gzip, policies and comments", async () => {
    for (
      const [path, body, headers] of [
        ["/write?db=plant&rp=week&precision=h", "a f=1 474896\r\n"],
        ["/write?db=plant&precision=u", gzipSync("b f=1 1709625600000001"), { "Content-Encoding": "gzip" }],
        [
          "/api/v2/write?org=o&bucket=plant/week&precision=ms",
          "# DML\n# CONTEXT-DATABASE:other\nc f=1 1709625600001",
        ],
        ["/api/v3/write_lp?db=plant", `d f=1 1709625600\ne f=1 ${T + 1n}\n`],
        ["/api/v3/write_lp?db=plant&precision=second&no_sync=true", "f f=1 1709625601"],
        ["/write?db=plant", ""],
      ]
    ) assert.equal((await gateway.ask(path, body, headers)).status, 204, path);
    assert.deepEqual(await forwarded(), [
      `plant/week: a f=1 ${T}`,
      `plant: b f=1 ${T + 1000n}`,
      `plant/week: c f=1 ${T + 1_000_000n}`,
      `plant: d f=1 ${T}`,
      `plant: e f=1 ${T + 1n}`,
      `plant: f f=1 ${T + 1_000_000_000n}`,
    ]);
  });

  await t.step("a line with no time gets that of its arrival", async () => {
    const before = Date.now();
    await Promise.all([1, 2, 3].map((value) => gateway.ask("/write?db=plant", `m f=${value}`)));
    const times = (await forwarded()).map((line) => BigInt(line.split(" ").at(-1)));
    assert.equal(new Set(times).size, 3);
    assert.ok(times.every((time) => time / 1_000_000n >= before && time / 1_000_000n <= Date.now()));
  });

  await t.step("a bad line", async () => {
    const good = [`plant: a f=1 ${T}`, `plant: c f=3 ${T}`];
    const v1 = await gateway.ask("/write?db=plant", mixed);
    assert.match(
      v1.json.error,
      /^partial write: unable to parse 'b f=idle \d+': line 3, column 5: .*\[unquoted-string\] dropped=1$/,
    );
    assert.deepEqual([v1.status, await forwarded()], [400, good]);
    const v2 = await gateway.ask("/api/v2/write?bucket=plant", mixed);
    assert.deepEqual([v2.status, v2.json.code, v2.json.line, await forwarded()], [400, "invalid", 3, []]);
    const v3 = await gateway.ask("/api/v3/write_lp?db=plant", mixed);
    assert.deepEqual([v3.status, v3.json.data[0].line_number, await forwarded()], [400, 3, good]);
    const whole = await gateway.ask("/api/v3/write_lp?db=plant&accept_partial=false", mixed);
    assert.match(whole.json.data.error_message, /unquoted-string/);
    assert.deepEqual([whole.status, await forwarded()], [400, []]);
    assert.equal(await gateway.metric("lines_refused_total"), 4);
  });

  await t.step("a bad request", async () => {
    for (
      const [path, body, status, headers] of [
        ["/write", "m f=1", 400],
        ["/write?db=a%0Ab", "m f=1", 400],
        ["/api/v2/write?bucket=b&precision=h", "m f=1", 400],
        ["/api/v3/write_lp?db=plant", "", 400],
        ["/write?db=plant", gzipSync("m f=1\n".repeat(999)).subarray(0, -9), 400, {
          "Content-Encoding": "gzip",
        }],
        ["/write?db=plant", "m f=1", 415, { "Content-Encoding": "br" }],
        ["/write?db=plant", undefined, 405],
        ["/query?q=DROP+DATABASE+plant", "", 400],
        ["/query?q=CREATE+DATABASE+a%3BDROP+DATABASE+plant", "", 400],
        ["/elsewhere", undefined, 404],
      ]
    ) assert.equal((await gateway.ask(path, body, headers)).status, status, path);
    assert.deepEqual(await forwarded(), []);
  });

  await t.step("lpkit write, with a line longer than a block", async () => {
    const input = `a s="${"x".repeat(600_000)}" ${T}\nb f=1 ${T}\n`;
    const { status, stderr } = await lpkit(["write", "--host", gateway.url, "--db", "plant"], { input });
    assert.equal(status, 0, stderr);
    assert.equal((await forwarded()).join("\n").replaceAll("plant: ", ""), input.trimEnd());
  });
});

Deno.test("alone, it holds a field to its first type, and refuses what --target would", async () => {
  await using gateway = await startGateway(["--target", "v3"]);
  assert.equal((await gateway.ask("/ping")).status, 204);
  assert.equal((await gateway.ask("/write?db=a", "m f=1")).status, 204);
  assert.equal((await gateway.ask("/write?db=b", "m f=1i")).status, 204);
  const conflict = await gateway.ask("/api/v2/write?bucket=a", "m f=1i\nn f=1i");
  assert.deepEqual([conflict.status, conflict.json.code], [422, "unprocessable entity"]);
  assert.match((await gateway.ask("/write?db=a", "m,k=a k=1")).json.error, /tag-field-clash/);
  assert.equal(await gateway.metric("queue_points"), 3);
});

for (
  const launch of [["node", `${ROOT}dist/npm/cli.js`], [process.execPath, "run", "-qA", `${ROOT}cli.ts`]]
) {
  Deno.test(`it takes, forwards and stops under ${launch[0] === "node" ? "Node" : "Deno"}`, async () => {
    await using upstream = await startUpstream();
    await using gateway = await startGateway(["--forward", upstream.url], {
      launch,
      env: { DENO_DIR: `${ROOT}dist/deno-cache` },
    });
    assert.equal(
      (await gateway.ask("/write?db=a", gzipSync(`m f=1 ${T}`), { "Content-Encoding": "gzip" })).status,
      204,
    );
    await gateway.drained();
    assert.deepEqual([(await gateway.end("SIGTERM")).status, upstream.lines], [0, [`a: m f=1 ${T}`]]);
  });
}
