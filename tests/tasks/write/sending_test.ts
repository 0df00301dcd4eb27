// How input becomes requests: batches, pipes, order, pace and the count.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { BINARY, jsonLines, lpkit, scratch, start } from "../../support/run.ts";
import { until } from "../../support/tmux.ts";
import { assertEnd, numbered, recordsIn, serveWrites, startWrite, T0, text, write } from "./support.ts";

const db = ["--db", "d"];
const sent = (server) => server.writes.map(({ body }) => body);

Deno.test("a given batch size and one request at a time are kept to, in order", async () => {
  let [open, most] = [0, 0];
  await using server = await serveWrites(async () => {
    most = Math.max(most, ++open);
    await sleep(30);
    open--;
    return { status: 204 };
  });
  const lines = numbered(12_000);
  using folder = scratch({ "in.lp": text(lines) });
  assertEnd(
    await write(server, [...db, "--batch-size", "5000", "--concurrency", "1", folder.file("in.lp")]),
    0,
    { written: 12_000 },
  );
  assert.deepEqual(sent(server), [0, 5000, 10_000].map((from) => text(lines.slice(from, from + 5000))));
  assert.equal(most, 1);
});

Deno.test("--concurrency has that many requests under way", async () => {
  let [open, most] = [0, 0];
  await using server = await serveWrites(async () => {
    most = Math.max(most, ++open);
    await until(() => most === 3);
    open--;
    return { status: 204 };
  });
  const flags = [...db, "--batch-size", "1", "--concurrency", "3"];
  assertEnd(await write(server, flags, { input: text(numbered(20)) }), 0, { written: 20 });
  assert.equal(most, 3);
});

Deno.test("--batch-bytes bounds a request, and a longer record goes alone", async () => {
  await using server = await serveWrites();
  const long = `m s="${"x\n".repeat(300)}" ${T0}`;
  const input = text([...numbered(30), long, ...numbered(30)]);
  assertEnd(await write(server, [...db, "--batch-bytes", "200"], { input }), 0, { written: 61 });
  assert.deepEqual(sent(server).filter((body) => body.length > 200), [`${long}\n`]);
  assert.equal(sent(server).join(""), input);
});

Deno.test("a record that is too large on its own is rejected, and does not shrink the batches", async () => {
  await using server = await serveWrites(({ body }) => ({ status: body.length > 5000 ? 413 : 204 }));
  const input = text([...numbered(10), `m s="${"x".repeat(9000)}" ${T0}`, ...numbered(100)]);
  const result = await write(server, [...db, "--skipRowOnError"], { input });
  assertEnd(result, 0, { written: 110, rejected: 1 });
  assert.match(result.stderr, /<stdin>:11:1: error: .*\[request-too-large\]/);
  assert.ok(server.writes.length <= 4);
});

Deno.test("a large body on which the connection keeps breaking is split", async () => {
  await using server = await serveWrites(({ raw }, _, response) =>
    raw.length > 100_000 ? void response.socket.destroy() : { status: 204 }
  );
  const noise = (i) => createHash("sha512").update(`${i}`).digest("hex");
  const input = text(Array.from({ length: 1500 }, (_, i) => `m s="${noise(i)}" ${T0 + 1n}`));
  assertEnd(await write(server, db, { input }), 0, { written: 1500 });
  assert.equal(
    server.writes.filter(({ raw }) => raw.length <= 100_000).map(({ body }) => body).join(""),
    input,
  );
});

Deno.test("a slow pipe's records are sent while it is open, each with the time at which it came", async () => {
  await using server = await serveWrites();
  const { child, done } = startWrite(server, db);
  for (const count of [1, 2]) {
    const before = Date.now();
    child.stdin.write("m v=1\n");
    await until(() => server.writes.length === count);
    assert.ok(Number(/ (\d{13})\d{6}\n$/.exec(sent(server).at(-1))[1]) >= before);
  }
  child.stdin.end();
  assertEnd(await done, 0, { written: 2 });
});

Deno.test("the server's failure ends the run while the pipe is silent", async () => {
  await using server = await serveWrites(() => ({ status: 403 }));
  const { child, done } = startWrite(server, db);
  child.stdin.write("m v=1\n");
  assertEnd(await done, 3, { unsent: 1 });
});

Deno.test("a pipe is sent up to its first bad record", async () => {
  await using server = await serveWrites();
  const input = text(numbered(30).with(25, "m n="));
  assertEnd(await write(server, [...db, "--batch-size", "10"], { input }), 1, { written: 25, rejected: 1 });
  assert.equal(sent(server).join(""), text(numbered(25)));
});

Deno.test("a file on standard input is checked whole, from where the shell left it", async () => {
  await using server = await serveWrites();
  using folder = scratch({
    "bad.lp": text([...numbered(30), "m n="]),
    "good.lp": text(["heading", ...numbered(3)]),
  });
  const shell = (script) =>
    start("sh", ["-c", script, BINARY, "write", "--host", server.url, ...db], { cwd: folder.path }).done;
  assertEnd(await shell('"$0" "$@" --batch-size 5 < bad.lp'), 1, { rejected: 1, unsent: 30 });
  assertEnd(await shell('{ read -r heading; "$0" "$@"; } < good.lp'), 0, { written: 3 });
  assert.deepEqual(sent(server), [text(numbered(3))]);
});

Deno.test("damage, a fault in a later file, and a warning under --strict each send nothing", async () => {
  await using server = await serveWrites();
  using folder = scratch({
    "good.lp": text(numbered(3)),
    "bad.lp": "m n=",
    "cut.gz": gzipSync(text(numbered(20_000))).subarray(0, 30_000),
    "doubt.lp": "m v=1 1700000000",
  });
  for (
    const rest of [["bad.lp"], ["bad.lp", "--ignore-rule", "missing-field-value"], [
      "cut.gz",
      "--skipRowOnError",
    ], ["doubt.lp", "--strict"]]
  ) {
    const result = await write(server, [...db, "good.lp", ...rest], { cwd: folder.path });
    assert.deepEqual([result.status, server.writes.length], [1, 0], result.stderr);
  }
});

Deno.test("--max-retries bounds the tries, and all that was not sent is counted", async () => {
  await using server = await serveWrites((_, number) => ({ status: number === 0 ? 204 : 503 }));
  using folder = scratch({ "in.lp": text(["m n=", ...numbered(60_000)]) });
  const result = await write(server, [
    ...db,
    folder.file("in.lp"),
    "--max-retries",
    "2",
    "--concurrency",
    "1",
    "--skipRowOnError",
  ]);
  assertEnd(result, 3, { written: 5000, rejected: 1, unsent: 55_000 });
  assert.equal(server.writes.length, 4);
  assert.match(result.stderr, /not known to be stored is on line 5002 of/);
});

Deno.test("a Retry-After of more than an hour ends the run", async () => {
  await using server = await serveWrites(() => ({ status: 429, headers: { "Retry-After": "99999999999" } }));
  assertEnd(await write(server, [...db, "m v=1"]), 3, { unsent: 1 });
  assert.equal(server.writes.length, 1);
});

Deno.test("a server that never answers gives 3, and the count", async () => {
  await using server = await serveWrites();
  server.server.on("connection", (socket) => socket.destroy());
  const result = await write(server, [...db, "m v=1", "--max-retries", "1"]);
  assertEnd(result, 3, { unsent: 1 });
  assert.match(result.stderr, /cannot reach http:\/\/127\.0\.0\.1:\d+ in 2 tries/);
});

Deno.test("--rate-limit spreads the bytes over time", async () => {
  await using server = await serveWrites();
  const input = text(numbered(100));
  assertEnd(await write(server, [...db, "--rate-limit", "2 kB / s"], { input }), 0, { written: 100 });
  assert.ok(server.writes.at(-1).at - server.requests[0].at > input.length / 2048 * 1000 - 50);
  assert.equal(sent(server).join(""), input);
});

Deno.test("with no errors file, each record that the checks skip is named, and those of the server are folded", async () => {
  await using server = await serveWrites(({ body }) => ({ status: body.includes("bad") ? 400 : 204 }));
  const input = text(numbered(30).flatMap((line) => [line, "m n=", `bad v=1 ${T0}`]));
  const result = await write(server, [...db, "--skipRowOnError"], { input });
  assertEnd(result, 0, { written: 30, rejected: 60 });
  assert.equal(result.stderr.match(/^<stdin>:\d+:\d+: error/gm).length, 50);
  assert.match(result.stderr, /10 repeats not shown[^]* 30 error +server-refused\n[^]*--errors-file/);
});

Deno.test("a JSON report has findings on standard error, and the count on standard output", async () => {
  await using server = await serveWrites(({ body }) => ({ status: body.includes("bad") ? 422 : 204 }));
  const result = await write(server, [...db, "--report", "json"], { input: "m v=1\nbad v=1\n" });
  assert.deepEqual(jsonLines(result.stderr).map(({ line, rule }) => [line, rule]), [[2, "server-refused"]]);
  assert.deepEqual(jsonLines(result.stdout), [{ read: 2, written: 1, rejected: 1, unsent: 0 }]);
});

Deno.test("--quiet prints nothing if all went well", async () => {
  await using server = await serveWrites();
  const { status, stdout, stderr } = await write(server, [...db, "-q", "m v=1"]);
  assert.deepEqual([status, stdout, stderr, server.writes.length], [0, "", "", 1]);
});

Deno.test("the errors file has a record as it stood, without the time that it was given", async () => {
  await using server = await serveWrites(({ body }) => ({ status: body.includes("bad") ? 400 : 204 }));
  using folder = scratch();
  const input = "bad v=1 1700000000\r\nm v=1\r\nbad v=2\r\n";
  await write(server, [...db, "-p", "s", "--errors-file", "bad.lp"], { input, cwd: folder.path });
  assert.deepEqual(recordsIn(readFileSync(folder.file("bad.lp"), "utf8")), ["bad v=1 1700000000", "bad v=2"]);
});

Deno.test("an errors file that is the input stays whole if the run stops early", async () => {
  await using server = await serveWrites();
  const errors = "# lpkit errors file: version 1 format lp\nm v=1\nm v=\n";
  using folder = scratch({ "bad.lp": errors });
  const result = await write(server, [...db, "bad.lp", "--errors-file", "bad.lp"], { cwd: folder.path });
  assertEnd(result, 1, { rejected: 1, unsent: 1 });
  assert.equal(readFileSync(folder.file("bad.lp"), "utf8"), errors);
});

Deno.test("a dry run asks no server, and leaves no checkpoint", async () => {
  await using server = await serveWrites();
  using folder = scratch();
  const args = [
    "write",
    "dryrun",
    "--host",
    server.url,
    "--checkpoint",
    "ck",
    "-p",
    "s",
    "m v=1 1700000000",
    "m v=2",
  ];
  const { status, stdout } = await lpkit(args, { cwd: folder.path });
  assert.deepEqual([status, stdout, server.requests.length], [0, `m v=1 ${T0}\nm v=2\n`, 0]);
  assert.throws(() => readFileSync(folder.file("ck")), /ENOENT/);
});

Deno.test("an operand that looks like a file is not taken for a line", async () => {
  const { status, stderr } = await lpkit(["write", "dryrun", "day=1/my data.lp"]);
  assert.deepEqual([status, stderr], [
    2,
    "lpkit: cannot read day=1/my data.lp: there is no such file or folder\n",
  ]);
});

Deno.test("the run goes on when nothing reads its messages any more", async () => {
  await using server = await serveWrites((_, number) => ({ status: number === 0 ? 503 : 204 }));
  using folder = scratch({ "in.lp": text(numbered(30)) });
  const args = ["write", "--host", server.url, ...db, "--batch-size", "10", folder.file("in.lp")];
  const { status } = await start("bash", ["-o", "pipefail", "-c", '"$0" "$@" 2>&1 | true', BINARY, ...args])
    .done;
  assert.deepEqual([status, sent(server).slice(1).join("")], [0, text(numbered(30))]);
});
