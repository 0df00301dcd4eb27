import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { parseCheckpoint } from "../../../lib/tasks/write/checkpoint/format.ts";
import { BINARY, scratch, start } from "../../support/run.ts";
import { assertEnd, numbered, recordsIn, serveWrites, T0, text, write } from "./support.ts";

const SAMPLE = readFileSync(new URL("checkpoint_v1.json", import.meta.url), "utf8");
const FLAGS = ["--db", "d", "--checkpoint", "ck", "--batch-size", "10"];
const INPUT = text(numbered(30));

/** A server that refuses lines with "bad", and denies the write that holds `n=15i` once. */
function failingOnce() {
  let hasFailed = false;
  return serveWrites(({ body }) => {
    if (hasFailed || !body.includes("n=15i")) return { status: body.includes("bad") ? 400 : 204 };
    hasFailed = true;
    return { status: 401 };
  });
}

Deno.test("a checkpoint of version 1 is taken up, with the times that it had given out", async () => {
  await using server = await serveWrites();
  using folder = scratch({ "in.lp": "m v=1\nm v=2\nm v=3\n", ck: SAMPLE.replace("HOST", server.url) });
  assertEnd(await write(server, [...FLAGS, "in.lp"], { cwd: folder.path }), 0, { written: 3 });
  assert.deepEqual(server.writes.map(({ body }) => body), [`m v=2 ${T0 + 1n}\nm v=3 ${T0 + 2n}\n`]);
});

Deno.test("a checkpoint of version 1 that stopped in its second file is taken up, and then follows growth", async () => {
  await using server = await serveWrites();
  const sample = readFileSync(new URL("checkpoint_v1_files.json", import.meta.url), "utf8").replace(
    "HOST",
    server.url,
  );
  const files = {
    "a.lp": `m,time=1 v=1\n${text(numbered(2))}`,
    "b.lp": `# DML\n# CONTEXT-DATABASE:e\n${text(numbered(12, "n"))}`,
  };
  using folder = scratch({ ...files, ck: sample });
  const run = () => write(server, [...FLAGS, "a.lp", "b.lp", "--skipRowOnError"], { cwd: folder.path });
  assertEnd(await run(), 0, { written: 14, rejected: 1 });
  writeFileSync(folder.file("a.lp"), `m v=2 ${T0}\n`, { flag: "a" });
  assertEnd(await run(), 0, { written: 15, rejected: 1 });
  assert.deepEqual(server.writes.map(({ body }) => body), [
    text(numbered(12, "n").slice(8)),
    `m v=2 ${T0}\n`,
  ]);
});

Deno.test("a checkpoint of version 2 is taken up, with the change that was appended to it", async () => {
  await using server = await serveWrites();
  const sample = readFileSync(new URL("checkpoint_v2.txt", import.meta.url), "utf8").replace(
    "HOST",
    server.url,
  );
  using folder = scratch({ "in.lp": INPUT, ck: sample });
  assertEnd(await write(server, [...FLAGS, "in.lp"], { cwd: folder.path }), 0, { written: 30 });
  assert.deepEqual(server.writes.map(({ body }) => body), [text(numbered(30).slice(20))]);
});

Deno.test("a file is read twice, also with a checkpoint and from standard input", {
  ignore: !existsSync("/proc/self/io"),
}, async () => {
  const input = text(numbered(4000).map((line) => line.replace("m ", `m s="${"x".repeat(5000)}",`)));
  using folder = scratch({ "in.lp": input });
  for (const source of ["in.lp", "< in.lp"]) {
    let read;
    await using server = await serveWrites(({ body }) => {
      if (body.includes("n=3999i")) {
        read = Number(/rchar: (\d+)/.exec(readFileSync(`/proc/${child.pid}/io`, "utf8"))[1]);
      }
      return { status: 204 };
    });
    const script = `rm -f ck; exec "$0" write --host ${server.url} --db d --checkpoint ck ${source}`;
    const { child, done } = start("sh", ["-c", script, BINARY], { cwd: folder.path });
    assertEnd(await done, 0, { written: 4000 });
    assert.equal(Math.round(read / input.length), 2);
  }
});

Deno.test("parseCheckpoint refuses a newer version, damage, and other files", () => {
  assert.throws(() => parseCheckpoint(SAMPLE.replace('"version": 1', '"version": 3')), /needs a newer lpkit/);
  assert.throws(() => parseCheckpoint(SAMPLE.replace('"written": 1', '"written": -1')), /is damaged/);
  assert.throws(() => parseCheckpoint(SAMPLE.slice(0, 100)), /not an lpkit checkpoint/);
});

Deno.test("a checkpoint is refused if the input, a flag that reads it, or the destination has changed", async () => {
  await using server = await failingOnce();
  using folder = scratch({ "in.lp": text(numbered(30).map((line) => line.slice(0, -9))) });
  const run = (...flags) => write(server, [...FLAGS, "in.lp", ...flags], { cwd: folder.path });
  assertEnd(await run(), 3, { written: 10, unsent: 20 });
  const saved = readFileSync(folder.file("ck"), "utf8");
  const refused = async (words, ...flags) => {
    const { status, stderr } = await run(...flags);
    assert.deepEqual([status, server.writes.length, readFileSync(folder.file("ck"), "utf8")], [2, 2, saved]);
    assert.match(stderr, words);
  };
  await refused(/destination has changed/, "--db", "e");
  await refused(/destination has changed/, "--host", `${server.url}/other`);
  await refused(/a flag that says how to read it/, "-p", "s");
  writeFileSync(folder.file("in.lp"), readFileSync(folder.file("in.lp"), "utf8").replace("n=9i", "n=90i"));
  await refused(/the input in\.lp has changed/);
});

Deno.test("a pipe must start with the records that are done", async () => {
  await using server = await failingOnce();
  using folder = scratch();
  const run = (input) => write(server, FLAGS, { cwd: folder.path, input });
  assertEnd(await run(INPUT), 3, { written: 10, unsent: 20 });
  assertEnd(await run(INPUT.replace("n=3i", "n=4i")), 2, { unsent: 10 });
  assertEnd(await run(text(numbered(5))), 2, { unsent: 5 });
  assertEnd(await run(INPUT), 0, { written: 30 });
  assert.equal(server.writes.length, 4);
});

Deno.test("a finished run is not done again, and the batch size may change on the way", async () => {
  await using server = await failingOnce();
  using folder = scratch({ "in.lp": INPUT });
  const run = (...flags) => write(server, [...FLAGS, "in.lp", ...flags], { cwd: folder.path });
  await run();
  for (let again = 0; again < 2; again++) assertEnd(await run("--batch-size", "7"), 0, { written: 30 });
  assert.equal(server.writes.slice(2).map(({ body }) => body).join(""), text(numbered(30).slice(10)));
  assert.deepEqual(readdirSync(folder.path).sort(), ["ck", "in.lp"]);
});

Deno.test("the checkpoint does not pass a record that stopped the run", async () => {
  await using server = await serveWrites(({ body }) => ({ status: body.includes("bad") ? 400 : 204 }));
  const lines = numbered(30).with(14, `bad v=1 ${T0}`);
  using folder = scratch({ "in.lp": text(lines) });
  const run = (...flags) =>
    write(server, [...FLAGS, "in.lp", "--errors-file", "bad", ...flags], { cwd: folder.path });
  for (let again = 0; again < 2; again++) assertEnd(await run(), 1, { written: 19, rejected: 1, unsent: 10 });
  assertEnd(await run("--skipRowOnError"), 0, { written: 29, rejected: 1 });
  assert.deepEqual(recordsIn(readFileSync(folder.file("bad"), "utf8")), [lines[14]]);
});

Deno.test("an errors file that was edited between runs is not overwritten", async () => {
  await using server = await failingOnce();
  using folder = scratch({ "in.lp": text(numbered(30).with(2, "m n=").with(25, "m o=")) });
  const run = () =>
    write(server, [...FLAGS, "in.lp", "--skipRowOnError", "--errors-file", "bad"], { cwd: folder.path });
  await run();
  const edited = readFileSync(folder.file("bad"), "utf8").replace("m n=", "m n=2i");
  writeFileSync(folder.file("bad"), edited);
  assert.match((await run()).stderr, /bad has changed since the checkpoint/);
  assert.equal(readFileSync(folder.file("bad"), "utf8"), edited);
  renameSync(folder.file("bad"), folder.file("kept"));
  assertEnd(await run(), 0, { written: 28, rejected: 2 });
  assert.deepEqual(recordsIn(readFileSync(folder.file("bad"), "utf8")), ["m o="]);
});

Deno.test("an errors file that is the input is replaced only once the resumed run is through", async () => {
  await using server = await failingOnce();
  const before = text([
    "# lpkit errors file: version 1 format lp",
    ...numbered(30).with(2, "m n=").with(25, "m o="),
  ]);
  using folder = scratch({ bad: before });
  const run = () =>
    write(server, [...FLAGS, "bad", "--skipRowOnError", "--errors-file", "bad"], { cwd: folder.path });
  assert.equal((await run()).status, 3);
  assert.equal(readFileSync(folder.file("bad"), "utf8"), before);
  assertEnd(await run(), 0, { written: 28, rejected: 2 });
  assert.deepEqual(recordsIn(readFileSync(folder.file("bad"), "utf8")), ["m n=", "m o="]);
  assert.ok(!existsSync(folder.file("bad.part")));
});

Deno.test("a checkpoint that cannot be written, or is another file, stops the run before it sends", async () => {
  await using server = await serveWrites();
  using folder = scratch({ "in.lp": INPUT });
  for (const path of ["missing/ck", "in.lp", "."]) {
    const { status } = await write(server, [...FLAGS, "in.lp", "--checkpoint", path], { cwd: folder.path });
    assert.deepEqual([status, server.requests.length], [2, 0]);
  }
  assert.equal(readFileSync(folder.file("in.lp"), "utf8"), INPUT);
});
