// Replies that look like a success or like bad points, and are neither. And what the exit status tells a script.

import assert from "node:assert/strict";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { jsonLines, scratch } from "../../support/run.ts";
import { startStandIn, TOKEN } from "./stand_in.ts";
import { assertEnd, linesSent, numbered, serveWrites, T0, text, write } from "./support.ts";

const db = ["--db", "d"];
const refusingBad = () => serveWrites(({ body }) => ({ status: body.includes("bad") ? 400 : 204 }));

Deno.test("a 400 to every request blames no point, whatever varies in its text", async () => {
  for (
    const [good, words] of [
      [0, (number) => `bad request #${number}`],
      [0, (number) => `rejected by policy, trace ${"abcdefg"[number % 7].repeat(8)}`],
      [0, (number) => `partial write: gateway fault ${number}`],
      [1, (number) => `bad request #${number}`],
    ]
  ) {
    await using server = await serveWrites((_, number) =>
      number < good ? { status: 204 } : { status: 400, body: { error: words(number) } }
    );
    using folder = scratch({ "in.lp": text(numbered(2000)) });
    const flags = [...db, "in.lp", "--skipRowOnError", "--checkpoint", "ck", "--batch-size", "1000"];
    assertEnd(await write(server, flags, { cwd: folder.path }), 3, {
      written: good * 1000,
      unsent: 2000 - good * 1000,
    });
    assert.equal(
      existsSync(folder.file("ck")) && JSON.parse(readFileSync(folder.file("ck"))).written,
      good > 0 && 1000,
    );
  }
});

Deno.test("a 200 that holds an error is no success, and one that holds none is", async () => {
  for (
    const [status, body, headers] of [
      [3, { error: "engine: cache maximum memory size exceeded" }],
      [3, { results: [{ error: "timeout" }] }],
      [3, { code: "internal error", message: "unexpected" }],
      [3, { status: "error" }],
      [3, "upstream failed"],
      [3, "", { "X-Influxdb-Error": "timeout" }],
      [3, '{"err'],
      [0, "OK"],
      [0, { error: null, errors: [], status: "success" }],
    ]
  ) {
    await using server = await serveWrites(() => ({ status: 200, body, headers }));
    assertEnd(
      await write(server, [...db, "m v=1", "--max-retries=0"]),
      status,
      status ? { unsent: 1 } : { written: 1 },
    );
  }
});

Deno.test("a 200 that is cut off, or outlasts --timeout, is tried again", async () => {
  for (const end of [(response) => response.socket.destroy(), () => {}]) {
    await using server = await serveWrites((_, number, response) => {
      if (number === 2) return { status: 204 };
      response.writeHead(200, { "Content-Length": 100 }).write("{", () => end(response));
    });
    const run = (...flags) => write(server, [...db, "m v=1", "--timeout", "1", ...flags]);
    assertEnd(await run("--max-retries", "0"), 3, { unsent: 1 });
    assertEnd(await run(), 0, { written: 1 });
    assert.equal(server.writes.length, 3);
  }
});

Deno.test("Core's 400 for a failing WAL is retried, and blames no point", async () => {
  let failures = 2;
  const message = "write buffer error: error from wal: wal is shutdown and not accepting writes";
  const fault = () => failures-- > 0 && { status: 400, body: { code: "invalid", message } };
  await using server = await startStandIn("core", [], { fault });
  const run = (...flags) =>
    write(server, ["-t", TOKEN, "-b", "plant", "--skipRowOnError", ...flags], { input: text(numbered(50)) });
  assertEnd(await run("--max-retries", "0"), 3, { unsent: 50 });
  assertEnd(await run(), 0, { written: 50 });
  assert.deepEqual([server.writes.length, server.stored().length], [3, 50]);
});

Deno.test("a refused /ping says that the generation is unknown, unless --target names it", async () => {
  await using server = await startStandIn("core", [], { version: "hidden" });
  const run = (...flags) => write(server, ["-t", TOKEN, "--db", "plant", "m v=1", ...flags]);
  assert.match(
    (await run()).stderr,
    /refused \/ping \(401.*generation is unknown.*--target\n1 read, 1 written/,
  );
  assert.equal((await run("--target", "v3")).stderr, "1 read, 1 written, 0 rejected\n");
  assert.deepEqual(server.writes.map(({ path }) => path), ["/write", "/api/v3/write_lp"]);
});

Deno.test("a 407 names the proxy's login", async () => {
  await using server = await serveWrites(() => ({ status: 407 }));
  assert.match((await write(server, [...db, "m v=1"])).stderr, /denied access \(407\).*PROXY/);
});

Deno.test("--max-errors and --strict count what the checks and the server refuse", async () => {
  await using server = await refusingBad();
  const input = text([...numbered(98), "m n=", `bad v=1 ${T0}`]);
  for (
    const [status, ...flags] of [
      [0, "--max-errors", "2"],
      [1, "--max-errors", "1"],
      [0, "--max-errors", "2%"],
      [1, "--max-errors", "1.9%"],
      [1, "--skipRowOnError", "--strict"],
    ]
  ) {
    assertEnd(await write(server, [...db, ...flags], { input }), status, { written: 98, rejected: 2 });
  }
  assertEnd(await write(server, [...db, "--strict"], { input: "# nothing\n" }), 1, {});
});

Deno.test("thousands of the server's rejects make a short report, in text and for GitHub", async () => {
  await using server = await startStandIn("core");
  const input = text([`m n=1.5 ${T0}`, ...numbered(3000)]);
  for (const report of ["text", "github"]) {
    const flags = ["-t", TOKEN, "--db", "plant", "--skipRowOnError", "--report", report];
    const result = await write(server, flags, { input });
    assertEnd(result, 0, { written: 1, rejected: 3000 });
    assert.ok(
      result.stderr.split("\n").length < 120 && /3,000 error +server-refused/.test(result.stderr),
      result.stderr,
    );
  }
});

Deno.test("under --report json, the server's failure is a line of JSON", async () => {
  await using server = await serveWrites(() => ({ status: 403 }));
  const { status, stderr } = await write(server, [...db, "m v=1", "--report", "json"]);
  assert.deepEqual([status, jsonLines(stderr).map(({ rule }) => rule)], [3, ["server-failed"]]);
});

Deno.test("corrected rejects go to their own database, in their own unit, with or without the flags", async () => {
  await using server = await refusingBad();
  const part = (name) =>
    `# CONTEXT-DATABASE:${name}\n# CONTEXT-RETENTION-POLICY:week\nbad v=1 1700000000\nm v=oops 1700000001\n`;
  using folder = scratch({
    "plain.lp": "bad v=1 1700000002\n",
    "export.lp": `# DML\n${part("a")}${part("b")}`,
  });
  const options = { cwd: folder.path, env: { INFLUX_BUCKET_NAME: "default" } };
  const flags = ["-p", "s", "--rename-db", "b=c"];
  const files = ["plain.lp", "export.lp", "plain.lp"];
  assertEnd(
    await write(server, [...files, ...flags, "--skipRowOnError", "--errors-file", "bad"], options),
    0,
    { rejected: 6 },
  );
  writeFileSync(
    folder.file("bad"),
    readFileSync(folder.file("bad"), "utf8").replace(/^bad|oops/gm, (it) => it === "bad" ? "m" : "2"),
  );
  for (const again of [flags, ["--block-size", "16"], ["-p", "ms"]]) {
    server.requests.length = 0;
    assertEnd(await write(server, ["bad", ...again], { cwd: folder.path }), 0, { written: 6 });
    assert.deepEqual(server.writes.map(({ query }) => `${query.db}/${query.rp}`), [
      "default/undefined",
      "a/week",
      "c/week",
      "default/undefined",
    ]);
    assert.deepEqual(linesSent(server).map((line) => line.slice(-19, -9) - 17e8), [2, 0, 1, 0, 1, 2]);
  }
});

Deno.test("an errors file of an earlier release keeps the CONTEXT lines that follow a plain point", async () => {
  await using server = await serveWrites();
  const input =
    `# lpkit errors file: version 1 format lp\nm v=1\n# DML\n# CONTEXT-DATABASE:a\n# CONTEXT-RETENTION-POLICY:\nm v=2\n`;
  assertEnd(await write(server, [], { input, env: { INFLUX_BUCKET_NAME: "default" } }), 0, { written: 2 });
  assert.deepEqual(server.writes.map(({ query }) => query.db), ["default", "a"]);
});

Deno.test("rejected JSON and annotated CSV keep their unit", async () => {
  await using server = await refusingBad();
  for (
    const input of [
      '{"measurement":"bad","fields":{"v":1},"time":1700000000}\n',
      "#datatype measurement,double,dateTime:number\nm,v,t\nbad,1,1700000000\n",
    ]
  ) {
    using folder = scratch();
    await write(server, [...db, "-p", "s", "--errors-file", "e"], { cwd: folder.path, input });
    writeFileSync(folder.file("e"), readFileSync(folder.file("e"), "utf8").replace("bad", "m"));
    assertEnd(await write(server, [...db, "e"], { cwd: folder.path }), 0, { written: 1 });
    assert.equal(linesSent(server).at(-1), `m v=1 ${T0}`);
  }
});
