import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import process from "node:process";
import { DecodeError, Point, write, WriteError } from "../../../mod.ts";
import { ROOT, scratch, start } from "../../support/run.ts";
import { startInfluxd, testWith } from "../../support/servers.ts";
import { until } from "../../support/tmux.ts";
import { startStandIn, TOKEN } from "../write/stand_in.ts";
import { linesSent, numbered, serveWrites, T0, text } from "../write/support.ts";

const PROGRAM = /```js title="load\.mjs"\n([^]*?)```/.exec(readFileSync(`${ROOT}docs/library.md`, "utf8"))[1];
const bytes = (lines) => new TextEncoder().encode(text(lines));

testWith(
  ["influxd"],
  "the manual's program converts, verifies and writes under Node, Deno and Bun",
  async () => {
    assert.ok(PROGRAM.trimEnd().split("\n").length <= 15);
    await using influxd = await startInfluxd();
    using folder = scratch({ "tank.csv": "time,site,level\n2024-03-05,a,1.5\n2024-03-06,b,2.5\n" });
    for (
      const [program, ...args] of [["node", "--input-type=module", "-"], [
        "deno",
        "run",
        "-A",
        "--ext=js",
        "-",
      ], ["bun", "run", "-"]]
    ) {
      await influxd.query("DROP DATABASE plant");
      // In the project's folder, "lpkit" is the built package, and for Deno the source.
      const { child, done } = start(program, [...args, folder.file("tank.csv"), influxd.url], {
        env: { HOME: process.env.HOME },
      });
      child.stdin.end(PROGRAM);
      const { status, stdout, stderr } = await done;
      assert.deepEqual([status, stdout], [0, "2 written, 0 rejected\n"], `${program}: ${stderr}`);
      const [{ values }] = await influxd.query("SELECT site, level FROM tank", "plant");
      assert.deepEqual(values.map((row) => row.slice(1)), [["a", 1.5], ["b", 2.5]]);
    }
  },
);

Deno.test("write sends points in batches, and retries", async () => {
  await using server = await serveWrites((_, number) => ({ status: number === 1 ? 503 : 204 }));
  function* points() {
    for (const line of numbered(25)) yield Point.parse(line);
  }
  assert.deepEqual(await write(points(), { host: server.url, db: "d", batchSize: 10 }), {
    written: 25,
    rejected: 0,
  });
  assert.deepEqual([server.writes.length, [...new Set(linesSent(server))]], [4, numbered(25)]);
});

Deno.test("write spells a point for the server that it finds", async () => {
  await using server = await startStandIn("core");
  const point = new Point({ measurement: "disk", tags: { share: "\\\\nas" }, fields: { free: 1 }, time: T0 });
  await write([point], { host: server.url, token: TOKEN, db: "plant" });
  assert.deepEqual(server.stored(), [`disk,share=\\\\\\\\nas free=1 ${T0}`]);
});

Deno.test("write hands each refused record to onError, or else throws the first", async () => {
  await using server = await serveWrites(({ body }) => ({ status: body.includes("bad") ? 400 : 204 }));
  const options = { host: server.url, db: "d" };
  const errors = [];
  const result = await write(bytes(["m v=1", "bad v=1", "m v=oops"]), {
    ...options,
    onError: (error) => errors.push(error),
  });
  assert.deepEqual(result, { written: 1, rejected: 2 });
  assert.deepEqual(errors.map((it) => [it instanceof DecodeError, it.line, it.rule, it.text]), [
    [true, 2, "server-refused", "bad v=1"],
    [true, 3, "unquoted-string", "m v=oops"],
  ]);
  await assert.rejects(write(bytes(["m v=1", "bad v=1"]), options), {
    rule: "server-refused",
    text: "bad v=1",
  });
  await assert.rejects(write(bytes(["m v=oops"]), options), { rule: "unquoted-string" });
  await assert.rejects(write(bytes(["m v=1"]), { host: server.url }), /nothing says where/);
});

Deno.test("write fails with a WriteError that says what kind of fault it was", async () => {
  for (
    const [kind, status] of [["denied", 401], ["not-found", 404], ["unavailable", 503], ["refused", 405], [
      "unreachable",
    ]]
  ) {
    await using server = await serveWrites((_, number, response) =>
      number === 0 ? { status: 204 } : status ? { status } : void response.socket.destroy()
    );
    const error = await write(bytes(numbered(20)), {
      host: server.url,
      db: "d",
      batchSize: 10,
      maxRetries: 0,
    }).catch((it) => it);
    assert.deepEqual([error instanceof WriteError, error.kind, error.httpStatus, error.written], [
      true,
      kind,
      status,
      10,
    ]);
  }
});

Deno.test("the signal ends a request, a wait for a retry, and a silent stream", async () => {
  for (const reply of [undefined, { status: 429, headers: { "Retry-After": "600" } }, { status: 204 }]) {
    await using server = await serveWrites(() => reply);
    const control = new AbortController();
    const stream = new ReadableStream({ start: (it) => it.enqueue(bytes(numbered(3))) });
    const writing = write(stream, { host: server.url, db: "d", batchSize: 3, signal: control.signal });
    await until(() => server.writes.length === 1);
    await new Promise((resolve) => setTimeout(resolve, 50));
    control.abort(new Error("enough"));
    await assert.rejects(writing, /enough/);
  }
});
