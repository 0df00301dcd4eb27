// Inputs that change: between the runs of a checkpoint, while they are sent, and under --follow.

import assert from "node:assert/strict";
import {
  appendFileSync,
  copyFileSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import process from "node:process";
import { gzipSync } from "node:zlib";
import { parseCheckpoint } from "../../../lib/tasks/write/checkpoint/format.ts";
import { scratch } from "../../support/run.ts";
import { until } from "../../support/tmux.ts";
import {
  assertEnd,
  linesSent,
  numbered,
  recordsIn,
  serve,
  serveWrites,
  startWrite,
  T0,
  text,
  write,
} from "./support.ts";

const FLAGS = ["--db", "d", "--checkpoint", "ck"];
const LINES = numbered(100);
const some = (from, to) => text(LINES.slice(from, to));

Deno.test("a file that has grown goes on where it stopped, and a new one is sent wherever it sorts", async () => {
  await using server = await serveWrites();
  using folder = scratch({ "in/b.lp": some(0, 10), "in/d.lp": `m n=\n${some(10, 20)}` });
  const run = () =>
    write(server, [...FLAGS, "in", "--skipRowOnError", "--errors-file", "bad"], { cwd: folder.path });
  assertEnd(await run(), 0, { written: 20, rejected: 1 });
  writeFileSync(folder.file("in/a.lp"), some(20, 30));
  appendFileSync(folder.file("in/d.lp"), some(30, 40));
  renameSync(folder.file("in/b.lp"), folder.file("in/c.lp"));
  const second = await run();
  assertEnd(second, 0, { written: 40, rejected: 1 });
  assert.doesNotMatch(second.stderr, /error:/);
  assert.deepEqual([linesSent(server), recordsIn(readFileSync(folder.file("bad"), "utf8"))], [
    LINES.slice(0, 40),
    ["m n="],
  ]);
  for (const changed of [some(20, 30).replace("n=21i", "n=12i") + some(40, 50), some(20, 25)]) {
    writeFileSync(folder.file("in/a.lp"), changed);
    const { status, stderr } = await run();
    assert.deepEqual([status, linesSent(server).length], [2, 40]);
    assert.match(stderr, /in\/a\.lp has changed/);
  }
});

Deno.test("a new file is sent although it has the rows of one that is gone", async () => {
  await using server = await serveWrites();
  using folder = scratch({ "north.csv": "time,v\n2023-11-14T22:13:20Z,0\n" });
  assertEnd(await write(server, [...FLAGS, "north.csv"], { cwd: folder.path }), 0, { written: 1 });
  copyFileSync(folder.file("north.csv"), folder.file("south.csv"));
  rmSync(folder.file("north.csv"));
  assertEnd(await write(server, [...FLAGS, "south.csv"], { cwd: folder.path }), 0, { written: 2 });
  assert.deepEqual(linesSent(server), [`north v=0 ${T0}`, `south v=0 ${T0}`]);
});

Deno.test("a half-written last row waits, unless its file has been left alone for a day", async () => {
  await using server = await serveWrites();
  using folder = scratch({ "log.csv": "time,v\n2023-11-14T22:13:20Z,1\n2023-11-14T22:13:21Z,2" });
  const run = () => write(server, [...FLAGS, "log.csv"], { cwd: folder.path });
  const first = await run();
  assertEnd(first, 0, { written: 1 });
  assert.match(first.stderr, /last row of log\.csv .* waits/);
  appendFileSync(folder.file("log.csv"), "5\n2023-11-14T22:13:22Z,3");
  assertEnd(await run(), 0, { written: 2 });
  utimesSync(folder.file("log.csv"), 1e9, 1e9);
  assertEnd(await run(), 0, { written: 3 });
  assert.deepEqual(linesSent(server).map((line) => line.split(" ")[1]), ["v=1", "v=25", "v=3"]);
  appendFileSync(folder.file("log.csv"), "7\n");
  assert.equal((await run()).status, 2);
});

Deno.test("a last row that breaks off after a line break inside quotes waits", async () => {
  await using server = await serveWrites();
  const table = 'time,a,note\n2023-11-14T22:13:20Z,"x,",é\n2023-11-14T22:13:21Z,"y","one\n';
  for (
    const [name, first, rest] of [
      ["a.csv", table, 'two"\n'],
      ["b.csv", table + '""two""\nthree"', "\n"],
      ["c.lp", 'm s="x\n=" 1\nm a="\\"",s="one\n', 'two" 2\n'],
    ]
  ) {
    using folder = scratch({ [name]: first });
    const run = () => write(server, [...FLAGS, name], { cwd: folder.path });
    assertEnd(await run(), 0, { written: 1 });
    appendFileSync(folder.file(name), rest);
    assertEnd(await run(), 0, { written: 2 });
  }
});

Deno.test("a quote that opens nothing holds no row back", async () => {
  await using server = await serveWrites();
  const table = (cell) => `time,note\n2023-11-14T22:13:20Z,${cell}\n`;
  const files = {
    "a.csv": table('"one\ntwo,"'),
    "b.csv": table('"one\n"'),
    "c.csv": table('"C:\\"'),
    "d.csv": table('"set a b="'),
    "e.csv": table('"one\nset b="'),
    "f.lp": 'm,t="a v=1 1\n',
    "g.lp": 'm s="5\\" x," 1\n',
    "h.lp": 'm s="one\ntwo b=" 1\n',
    "i.lp": 'm s="a,",t="b" 1\n',
  };
  using folder = scratch(files);
  assertEnd(await write(server, [...FLAGS, ...Object.keys(files)], { cwd: folder.path }), 0, { written: 9 });
});

Deno.test("a file that needs no last line end to be whole does not wait", async () => {
  await using server = await serveWrites();
  const point = '{"measurement":"m","fields":{"v":1}}';
  const files = {
    "a.lp": LINES[0],
    "b.jsonl": point,
    "c.json": `[\n${point}\n]`,
    "d.lp.gz": gzipSync("m v=1"),
  };
  using folder = scratch(files);
  assertEnd(await write(server, [...FLAGS, ...Object.keys(files)], { cwd: folder.path }), 0, { written: 4 });
});

Deno.test("a finished file that opens an annotated table is read again for the one that goes on with it", async () => {
  await using server = await serveWrites();
  using folder = scratch({
    "a.csv": `#datatype measurement,long,dateTime:number\nm,n,time\nm,0,${T0}\n`,
    "b.csv": `m,1,${T0 + 1n}\n`,
  });
  assertEnd(await write(server, [...FLAGS, "a.csv"], { cwd: folder.path }), 0, { written: 1 });
  assertEnd(await write(server, [...FLAGS, "a.csv", "b.csv"], { cwd: folder.path }), 0, { written: 2 });
  assert.deepEqual(linesSent(server), LINES.slice(0, 2));
});

Deno.test("a run that is resumed by other spellings of its paths keeps the first run's rejects", async () => {
  await using server = await serveWrites((_, number) => ({ status: number === 1 ? 401 : 204 }));
  using folder = scratch({ "sub/in.lp": `m a=\n${some(0, 20)}m b=\n` });
  symlinkSync("sub", folder.file("link"));
  const run = (cwd, prefix) =>
    write(server, [
      "--db",
      "d",
      "--batch-size",
      "10",
      "--skipRowOnError",
      "--checkpoint",
      `${prefix}ck`,
      "--errors-file",
      `${prefix}bad`,
      `${prefix}in.lp`,
    ], { cwd });
  assert.equal((await run(folder.file("sub"), "")).status, 3);
  assertEnd(await run(folder.path, "./link/"), 0, { written: 20, rejected: 2 });
  assert.deepEqual(recordsIn(readFileSync(folder.file("sub/bad"), "utf8")), ["m a=", "m b="]);
});

Deno.test("a second run on one checkpoint is refused, and kill -9 leaves no lock", async () => {
  await using server = await serveWrites((_, number) => number === 0 ? undefined : { status: 204 });
  using folder = scratch({ "in.lp": "m v=1\n" });
  const options = { cwd: folder.path };
  const { child, done } = startWrite(server, [...FLAGS, "in.lp"], options);
  await until(() => server.writes.length === 1);
  const second = await write(server, [...FLAGS, "in.lp", "--checkpoint", folder.file("ck")], options);
  assert.deepEqual([second.status, server.writes.length], [2, 1]);
  assert.match(second.stderr, /in use by another run/);
  child.kill("SIGKILL");
  await done;
  // The point keeps the time that it was given, though another file now comes before it.
  writeFileSync(folder.file("first.lp"), "n v=1\n");
  assertEnd(await write(server, [...FLAGS, "first.lp", "in.lp"], options), 0, { written: 2 });
  assert.equal(linesSent(server)[2], linesSent(server)[0]);
});

Deno.test("a file that shrinks or is rewritten while it is sent fails the run, and none of the new text is sent", async () => {
  for (const count of [30, 60_000]) {
    const input = text(numbered(count));
    for (
      const spoil of [
        (path) => truncateSync(path, input.length / 2 | 0),
        (path) => writeFileSync(path, input.replaceAll("m n", "x n")),
      ]
    ) {
      using folder = scratch({ "in.lp": input });
      utimesSync(folder.file("in.lp"), 1e9, 1e9);
      await using server = await serveWrites((
        _,
        number,
      ) => (number === 0 && spoil(folder.file("in.lp")), { status: 204 }));
      const { status, stderr } = await write(server, ["--db", "d", "in.lp"], { cwd: folder.path });
      assert.equal(status, 2, stderr);
      assert.match(stderr, /in\.lp (has shrunk|was rewritten) while it was being sent/);
      assert.ok(
        input.startsWith(server.writes.map(({ body }) => body).sort().at(0)) &&
          server.writes.every(({ body }) => input.includes(body)),
      );
    }
  }
});

Deno.test("a file that is replaced before its turn gets nothing of the old one's mark", async () => {
  using folder = scratch({ "log.lp": some(0, 10), "other.lp": some(10, 30) });
  let isRotating = false;
  await using server = await serve(({ path }) => {
    if (isRotating && path === "/ping") renameSync(folder.file("other.lp"), folder.file("log.lp"));
    return { status: 204 };
  });
  const run = () => write(server, [...FLAGS, "log.lp"], { cwd: folder.path });
  assertEnd(await run(), 0, { written: 10 });
  appendFileSync(folder.file("log.lp"), some(30, 40));
  isRotating = true;
  const { status, stderr } = await run();
  assert.deepEqual([status, linesSent(server).length], [2, 10]);
  assert.match(stderr, /log\.lp was moved or replaced/);
});

Deno.test("a checkpoint of many files gets each batch's change appended, and resumes from a cut one", async () => {
  const files = Object.fromEntries(numbered(300).map((line, i) => [`in/${1000 + i}.lp`, `${line}\n`]));
  using folder = scratch(files);
  const saved = [];
  await using server = await serveWrites((_, number) => {
    if (number > 0 && number <= 250) saved.push(readFileSync(folder.file("ck"), "utf8"));
    return { status: number === 250 ? 401 : 204 };
  });
  const run = () =>
    write(server, [...FLAGS, "in", "--batch-size", "1", "--concurrency", "1"], { cwd: folder.path });
  assertEnd(await run(), 3, { written: 250, unsent: 50 });
  const rewritten = saved.filter((now, i) => i >= 150 && !now.startsWith(saved[i - 1]));
  assert.ok(rewritten.length <= 2, `written anew ${rewritten.length} times`);
  appendFileSync(folder.file("ck"), '{"written":299,"rej');
  assert.equal(parseCheckpoint(readFileSync(folder.file("ck"), "utf8")).written, 250);
  assertEnd(await run(), 0, { written: 300 });
  assert.deepEqual([...new Set(linesSent(server))], numbered(300));
  assert.equal(JSON.parse(readFileSync(folder.file("ck"), "utf8")).inputs.length, 300);
});

Deno.test("--follow sends what files and folders gain, through both kinds of rotation and a restart", async () => {
  await using server = await serveWrites();
  using folder = scratch({ "app.log": some(0, 10) });
  mkdirSync(folder.file("drop"));
  const log = folder.file("app.log");
  const follow = () => startWrite(server, [...FLAGS, "--follow", "app.log", "drop"], { cwd: folder.path });
  const arrival = (count) =>
    until(() => linesSent(server).length >= count, () => `${linesSent(server).length} of ${count}`);
  const first = follow();
  try {
    await arrival(10);
    appendFileSync(log, some(10, 20) + LINES[20].slice(0, -5));
    writeFileSync(folder.file("drop/a.lp"), some(30, 35));
    writeFileSync(folder.file("drop/b.lp.gz"), gzipSync(some(35, 40)));
    await arrival(30);
    appendFileSync(log, `${LINES[20].slice(-5)}\n${some(21, 25)}`);
    renameSync(log, `${log}.1`);
    appendFileSync(`${log}.1`, some(25, 30));
    writeFileSync(log, some(40, 50));
    await arrival(50);
    appendFileSync(log, some(50, 55));
    copyFileSync(log, `${log}.2`);
    writeFileSync(log, some(55, 75));
    await arrival(75);
  } finally {
    process.kill(first.child.pid, "SIGTERM");
  }
  assertEnd(await first.done, 0, { written: 75 });
  appendFileSync(log, some(75, 80));
  renameSync(log, `${log}.3`);
  writeFileSync(log, some(80, 90));
  appendFileSync(folder.file("drop/a.lp"), some(90, 100));
  const second = follow();
  await arrival(100).finally(() => process.kill(second.child.pid, "SIGTERM"));
  assertEnd(await second.done, 0, { written: 100 });
  assert.deepEqual(linesSent(server).sort(), LINES.toSorted());
});

Deno.test("--follow keeps a table's header, goes on past bad rows, and outlasts the server's faults", async () => {
  await using server = await serveWrites((_, number) => ({ status: number === 1 ? 503 : 204 }));
  using folder = scratch({ "in/tank.csv": "time,v\n2023-11-14T22:13:20Z,1.5\n" });
  const flags = ["--db", "d", "--follow", "in", "--skipRowOnError", "--errors-file", "in/bad"];
  const { child, done } = startWrite(server, flags, { cwd: folder.path });
  await until(() => server.writes.length === 1);
  appendFileSync(folder.file("in/tank.csv"), "2023-11-14T22:13:21Z,1,2\n2023-11-14T22:13:22Z,2.5\n");
  await Promise.race([done, until(() => server.writes.length >= 3)]).finally(() =>
    process.kill(child.pid, "SIGTERM")
  );
  assertEnd(await done, 0, { written: 2, rejected: 1 });
  assert.equal(linesSent(server).at(-1), `tank v=2.5 ${T0 + 2_000_000_000n}`);
});
