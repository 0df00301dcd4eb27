import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { closeSync, existsSync, openSync, readdirSync, readFileSync } from "node:fs";
import process from "node:process";
import { goodLines, testOnEachHost } from "../support/hosts.ts";
import { BINARY, scratch, start } from "../support/run.ts";
import { until } from "../support/tmux.ts";
import { serveWrites, startWrite } from "../tasks/write/support.ts";

const STATUSES = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const hasPartFile = (folder) => readdirSync(folder.path).some((name) => name.endsWith(".part"));

/** Sends the signal, and checks that the run ends by it and leaves the folder with these files alone. */
async function assertEnds({ child }, signal, folder, files) {
  const exit = new Promise((resolve) =>
    child.on("exit", (status, killer) => resolve(status ?? STATUSES[killer]))
  );
  const timer = setTimeout(() => process.kill(child.pid, "SIGKILL"), 10_000);
  process.kill(child.pid, signal);
  const status = await exit.finally(() => clearTimeout(timer));
  for (const stream of [child.stdin, child.stdout, child.stderr]) stream.destroy();
  // Another process removes the folders of a run that has a plugin.
  await until(() => !readdirSync(folder.path).some((name) => name.endsWith(".lock") || name === "out"));
  assert.deepEqual([status, readdirSync(folder.path).sort()], [STATUSES[signal], files], signal);
}

/** Stops reading a stream at its first bytes, and waits for its pipe to fill. */
async function stall(stream) {
  await new Promise((resolve) => stream.once("data", () => resolve(stream.pause())));
  await pause(300);
}

testOnEachHost("SIGHUP leaves no part of an output file, an errors file or a lock", async ({ start }) => {
  using folder = scratch();
  const run = start(["convert", "-o", "out.lp", "--errors-file", "bad.lp"], { cwd: folder.path });
  run.child.stdin.write(`${goodLines(10)}bad\n`);
  await new Promise((resolve) => run.child.stderr.once("data", resolve));
  await assertEnds(run, "SIGHUP", folder, []);
});

Deno.test("under nohup, SIGHUP leaves the run alone", async () => {
  using folder = scratch();
  const { child, done } = start("nohup", [BINARY, "convert", "-o", "out.lp"], { cwd: folder.path });
  await until(() => hasPartFile(folder), () => "no part file");
  process.kill(child.pid, "SIGHUP");
  await pause(100);
  child.stdin.end("m f=1\n");
  assert.deepEqual([(await done).status, readFileSync(folder.file("out.lp"), "utf8")], [0, "m f=1\n"]);
});

testOnEachHost("a signal ends a run whose output nobody reads", async ({ start }) => {
  using folder = scratch({ "a.lp": goodLines(200_000) });
  const run = start(["convert", "a.lp", "--errors-file", "bad.lp"], { cwd: folder.path });
  await stall(run.child.stdout);
  await assertEnds(run, "SIGTERM", folder, ["a.lp"]);
});

testOnEachHost("a signal ends a run whose messages nobody reads", async ({ start }) => {
  using folder = scratch({ "a.lp": "tank state=idle\n".repeat(100_000) });
  const run = start(["convert", "a.lp", "--skipRowOnError", "-o", "out.lp"], { cwd: folder.path });
  await stall(run.child.stderr);
  await assertEnds(run, "SIGINT", folder, ["a.lp"]);
});

testOnEachHost("a signal ends a run that waits for the other end of a FIFO", async ({ start }) => {
  using folder = scratch({ "a.lp": goodLines(200_000) });
  execFileSync("mkfifo", [folder.file("fifo")]);
  for (const words of ["fifo -o out.lp", "a.lp -o fifo --errors-file bad.lp"]) {
    const run = start(["convert", ...words.split(" ")], { cwd: folder.path });
    await until(() => hasPartFile(folder), () => "no part file");
    await pause(200);
    await assertEnds(run, "SIGTERM", folder, ["a.lp", "fifo"]);
  }
});

Deno.test("a signal ends a run that waits at a FIFO for its settings, or to save a reject", async () => {
  using folder = scratch({ "a.lp": "m f=1\nbad\n" });
  execFileSync("mkfifo", [folder.file("fifo")]);
  await using server = await serveWrites();
  const runs = [
    "verify a.lp --schema m=fifo",
    "inspect --merge fifo",
    "migrate a.lp --plan fifo --output-dir out",
    "run p.py --trigger request:a --body-file fifo",
  ].map((words) => start(BINARY, words.split(" "), { cwd: folder.path }));
  await pause(1000);
  for (const run of runs) await assertEnds(run, "SIGTERM", folder, ["a.lp", "fifo"]);
  const run = startWrite(server, "--db d a.lp --skipRowOnError --errors-file fifo".split(" "), {
    cwd: folder.path,
  });
  await until(() => server.requests.length > 0);
  await pause(300);
  await assertEnds(run, "SIGINT", folder, ["a.lp", "fifo"]);
});

Deno.test("a signal ends a write whose rejects go to a pipe that nobody reads", async () => {
  using folder = scratch({ "a.lp": "m f=1\n" + "tank state=idle\n".repeat(50_000) });
  execFileSync("mkfifo", [folder.file("fifo")]);
  const pipe = openSync(folder.file("fifo"), "r+");
  await using server = await serveWrites();
  const words = "--db d a.lp --skipRowOnError --errors-file fifo";
  const run = startWrite(server, words.split(" "), { cwd: folder.path });
  await until(() => server.requests.length > 0);
  await pause(1000);
  await assertEnds(run, "SIGTERM", folder, ["a.lp", "fifo"]).finally(() => closeSync(pipe));
});

Deno.test("a Python plugin waits for the reader of what it prints", async () => {
  const plugin = `def process_writes(api, batches, args):
    for _ in range(5000): print("x" * 1000)
    open("printed", "w").close()`;
  using folder = scratch({ "a.lp": goodLines(1), "p.py": plugin });
  const { child, done } = start(BINARY, ["run", "p.py", "a.lp"], { cwd: folder.path });
  await stall(child.stderr);
  await pause(1000);
  const wasHeld = !existsSync(folder.file("printed"));
  child.stderr.resume();
  const { status, stderr } = await done;
  assert.deepEqual([wasHeld, status, stderr.match(/^x{1000}$/gm).length], [true, 0, 5000]);
});

testOnEachHost("each signal ends a plugin that loops", async ({ start }) => {
  const plugin = `import { writeFileSync } from "node:fs";
    export async function processWrites() { await 0; writeFileSync("looping", ""); for (;;); }`;
  for (
    const [signal, command] of [
      ["SIGHUP", "transform -o out.lp"],
      ["SIGINT", "convert -o out.parquet"],
      ["SIGTERM", "convert --to csv --output-dir out"],
    ]
  ) {
    using folder = scratch({ "a.lp": goodLines(10), "loop.mjs": plugin });
    const words = `${command} a.lp --plugin loop.mjs --errors-file bad.lp`;
    const run = start(words.split(" "), { cwd: folder.path });
    await until(() => existsSync(folder.file("looping")), () => "the plugin did not start");
    await assertEnds(run, signal, folder, ["a.lp", "loop.mjs", "looping"]);
  }
});
