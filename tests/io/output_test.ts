import assert from "node:assert/strict";
import { chmodSync, existsSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import process from "node:process";
import { gunzipSync } from "node:zlib";
import { goodLines, testOnEachHost } from "../support/hosts.ts";
import { lpkit, scratch } from "../support/run.ts";
import { until } from "../support/tmux.ts";

const LINES = goodLines(60_000);
const OLD = { "out.lp": "old f=1\n" };

const contents = ({ path, file }) =>
  Object.fromEntries(readdirSync(path).map((name) => [name, readFileSync(file(name), "utf8")]));

testOnEachHost("--output writes a file, gzipped if its name says so", async ({ shell }) => {
  using folder = scratch({ "in.lp": LINES, ...OLD });
  const script = "lpkit convert in.lp -o out.lp && lpkit convert in.lp -o out.gz && lpkit convert -o none.gz";
  const { status, stdout, stderr } = await shell(script, { cwd: folder.path });
  assert.deepEqual([status, stdout, stderr], [0, "", ""]);
  assert.deepEqual(readdirSync(folder.path).sort(), ["in.lp", "none.gz", "out.gz", "out.lp"]);
  assert.ok(readFileSync(folder.file("out.lp"), "utf8") === LINES);
  assert.ok(String(gunzipSync(readFileSync(folder.file("out.gz")))) === LINES);
  assert.equal(gunzipSync(readFileSync(folder.file("none.gz"))).length, 0);
});

Deno.test("bad data leaves an earlier --output as it was", async () => {
  using folder = scratch(OLD);
  const { status } = await lpkit(["convert", "-o", "out.lp"], { cwd: folder.path, input: `${LINES}bad\n` });
  assert.deepEqual([status, contents(folder)], [1, OLD]);
});

Deno.test("--output can replace its own input, through a link, and keeps the file's mode", async () => {
  using folder = scratch({ "a.lp": "m f=1 1\n" });
  chmodSync(folder.file("a.lp"), 0o660);
  symlinkSync("a.lp", folder.file("link.lp"));
  await lpkit(["convert", "a.lp", "-p", "us", "-o", "link.lp"], { cwd: folder.path });
  assert.equal(readFileSync(folder.file("a.lp"), "utf8"), "m f=1 1000\n");
  assert.equal(statSync(folder.file("a.lp")).mode & 0o777, 0o660);
  assert.ok(lstatSync(folder.file("link.lp")).isSymbolicLink());
});

testOnEachHost("--output writes into a named pipe, and takes - for standard output", async ({ shell }) => {
  using folder = scratch({ "a.lp": "m f=1\n" });
  const script =
    "mkfifo pipe; cat pipe & lpkit convert a.lp -o pipe; wait; test -p pipe && lpkit convert a.lp -o -";
  assert.equal((await shell(script, { cwd: folder.path })).stdout, "m f=1\nm f=1\n");
});

Deno.test("an --output that cannot be a file gets one line", async () => {
  using folder = scratch({ "data/a": "" });
  for (
    const [path, reason] of [
      ["data", "it is a folder, not a file"],
      ["none/", "it is a folder, not a file"],
      ["none/a.lp", "there is no such file or folder"],
    ]
  ) {
    const { status, stderr } = await lpkit(["convert", "-o", path], { cwd: folder.path, input: "m f=1\n" });
    assert.deepEqual([status, stderr], [2, `lpkit: cannot write ${path}: ${reason}\n`]);
  }
  assert.deepEqual(readdirSync(folder.path), ["data"]);
});

if (existsSync("/dev/full")) {
  testOnEachHost("a full disk gets one line", async ({ shell }) => {
    for (const name of ["convert", "verify"]) {
      const { status, stderr } = await shell(`echo 'm f=1' | lpkit ${name} > /dev/full`);
      assert.deepEqual([status, stderr], [
        2,
        "lpkit: cannot write standard output: no space is left on the device\n",
      ]);
    }
  });
}

testOnEachHost("a write that fails halfway leaves an earlier --output as it was", async ({ shell }) => {
  using input = scratch({ "in.lp": LINES.repeat(8) });
  using folder = scratch(OLD);
  const script = `trap '' XFSZ; ulimit -f 16000; lpkit convert '${input.file("in.lp")}' -o out.lp`;
  const { status, stderr } = await shell(script, { cwd: folder.path });
  assert.match(stderr, /^lpkit: cannot write out.lp: .*too large.*\n$/);
  assert.deepEqual([status, contents(folder)], [2, OLD]);
});

for (const [signal, expected] of [["SIGINT", 130], ["SIGTERM", 143]]) {
  testOnEachHost(`${signal} gets one line, and leaves an earlier --output as it was`, async ({ start }) => {
    using folder = scratch(OLD);
    const { child, done } = start(["convert", "-o", "out.lp"], { cwd: folder.path });
    child.stdin.write("m f=1\n");
    await until(() => Object.values(contents(folder)).includes("m f=1\n"));
    process.kill(child.pid, signal);
    // In a pipeline the same Ctrl-C ends the program before, which must not pass for the end of the data.
    child.stdin.end();
    const { status, stderr } = await done;
    assert.deepEqual([status, stderr, contents(folder)], [expected, "lpkit: interrupted\n", OLD]);
  });
}

Deno.test("a second run into one --output-dir says which tables it has replaced", async () => {
  using folder = scratch();
  const run = async (input) =>
    (await lpkit(["convert", "--to", "csv", "--output-dir", "out"], { cwd: folder.path, input })).stderr;
  assert.doesNotMatch(await run("a f=1\nb f=1\n"), /replaced/);
  assert.match(await run("a f=2\nb f=2\nc f=2\n"), /^replaced the earlier out\/a.csv and 1 other table$/m);
});
