import assert from "node:assert/strict";
import {
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { gzipSync } from "node:zlib";
import { goodLines } from "../support/hosts.ts";
import { BINARY, lpkit, scratch, shell, start } from "../support/run.ts";

const CORRECTED = "# lpkit errors file: version 1 format lp\n# lpkit refused a.lp line 1\ntank state=1\n";

const contents = (folder) =>
  Object.fromEntries(
    readdirSync(folder.path, { withFileTypes: true }).filter((entry) => !entry.isDirectory())
      .map(({ name }) => [name, readFileSync(folder.file(name), "utf8")]),
  );

Deno.test("no output replaces an input, by any spelling, link or descriptor", async () => {
  using folder = scratch({ "in.lp": "m f=1\nbad\n", "bad.lp": CORRECTED, "data/a.lp": "m f=1\n" });
  symlinkSync("in.lp", folder.file("soft.lp"));
  linkSync(folder.file("in.lp"), folder.file("hard.lp"));
  const before = contents(folder);
  for (
    const words of [
      "convert in.lp --errors-file ./data/../in.lp",
      "convert in.lp --errors-file soft.lp",
      "transform soft.lp --errors-file hard.lp",
      "convert --errors-file in.lp < in.lp",
      "convert /dev/stdin --errors-file in.lp < in.lp",
      "convert /dev/fd/3 --errors-file in.lp 3< in.lp",
      "convert in.lp --skipRowOnError >> hard.lp",
      "convert data -o data/a.lp",
      "inspect -o in.lp < in.lp",
      "inspect --schema-file soft.lp < hard.lp",
      "inspect bad.lp --errors-file bad.lp",
      "write dryrun bad.lp --errors-file bad.lp",
      "write dryrun --errors-file bad.lp < bad.lp",
    ]
  ) {
    const { status, stderr } = await shell(`lpkit ${words}`, folder);
    assert.deepEqual([status, contents(folder)], [2, before], words);
    assert.match(stderr, /would (replace|be written into) the input/, words);
  }
});

Deno.test("two outputs may not be one file, even through a link to a file that is yet to be", async () => {
  using folder = scratch({ "in.lp": "m f=1\n" });
  symlinkSync("out.lp", folder.file("link.lp"));
  for (const words of ["-o out.lp --errors-file link.lp", "--errors-file x.lp > x.lp"]) {
    const { status, stderr } = await shell(`lpkit convert in.lp ${words}`, folder);
    assert.deepEqual([status, /name the same file/.test(stderr)], [2, true], stderr);
  }
});

Deno.test("an input that --output replaces is kept beside it", async () => {
  using folder = scratch({ "a.lp": "m f=1\nbad\n" });
  const { status, stderr } = await shell("lpkit convert --skipRowOnError -o a.lp < a.lp", folder);
  assert.deepEqual([status, contents(folder)], [0, { "a.lp": "m f=1\n", "a.lp.1": "m f=1\nbad\n" }]);
  assert.match(stderr, /the input a.lp is now a.lp.1/);
});

Deno.test("the rejects of earlier runs are moved aside, and a run that fails leaves them alone", async () => {
  using folder = scratch();
  const run = (input, ...flags) =>
    lpkit(["convert", "--errors-file", "bad.lp", ...flags], { cwd: folder.path, input });
  await run("monday\n", "--format=lp");
  const { stderr } = await run("tuesday\n", "--format=lp");
  assert.match(stderr, /^the earlier bad.lp is now bad.lp.1$/m);
  const before = contents(folder);
  assert.equal((await run("m f=1\n", "-o", "none/out.lp")).status, 2);
  assert.equal((await run(gzipSync("m f=1\n").subarray(0, -4))).status, 1);
  assert.deepEqual(contents(folder), before);
  await run("m f=1\n");
  await run("m f=1\n");
  const lastLines = Object.entries(contents(folder)).map((
    [name, text],
  ) => [name, text.trim().split("\n").at(-1)]);
  assert.deepEqual(lastLines.sort(), [["bad.lp", ""], ["bad.lp.1", "monday"], ["bad.lp.2", "tuesday"]]);
});

Deno.test("a corrected errors file is replaced only once its records are in a file", async () => {
  using stored = scratch({ "bad.lp": CORRECTED });
  await shell("lpkit convert bad.lp --errors-file bad.lp -o good.lp", stored);
  assert.deepEqual(contents(stored), { "bad.lp": "", "good.lp": "tank state=1\n" });
  using piped = scratch({ "bad.lp": CORRECTED });
  await shell("lpkit convert bad.lp --errors-file bad.lp > /dev/null", piped);
  assert.deepEqual(contents(piped), { "bad.lp": "", "bad.lp.1": CORRECTED });
});

Deno.test("the errors file of a run that stopped says so", async () => {
  using folder = scratch({ "a.lp.gz": gzipSync(`bad\n${goodLines(100)}`).subarray(0, -4) });
  assert.equal((await shell("lpkit convert a.lp.gz --errors-file bad.lp", folder)).status, 1);
  assert.match(contents(folder)["bad.lp"], /\nbad\n# lpkit incomplete: .*\n$/);
});

Deno.test("a second run on one errors file is refused, and kill -9 blocks no later one", async () => {
  using folder = scratch();
  const first = start(BINARY, ["convert", "--errors-file", "bad.lp"], { cwd: folder.path });
  first.child.stdin.write("m f=1\n");
  await new Promise((resolve) => first.child.stdout.once("data", resolve));
  const again = () => lpkit(["convert", "--errors-file", folder.file("bad.lp")], { input: "m f=1\nbad\n" });
  const second = await again();
  assert.equal(second.status, 2);
  assert.match(second.stderr, new RegExp(`in use by another run of lpkit, process ${first.child.pid}`));
  first.child.kill("SIGKILL");
  await first.done;
  assert.equal((await again()).status, 0);
  assert.ok(!readdirSync(folder.path).includes(".bad.lp.lock"));
});

Deno.test("a lock from another machine holds only while it is touched", async () => {
  using folder = scratch();
  mkdirSync(folder.file(".bad.lp.lock"));
  const entry = folder.file(".bad.lp.lock/elsewhere-1-1-x");
  writeFileSync(entry, "");
  const run = () => lpkit(["convert", "--errors-file", "bad.lp"], { cwd: folder.path, input: "m f=1\n" });
  const beat = setInterval(() => utimesSync(entry, new Date(), new Date()), 20);
  assert.equal((await run().finally(() => clearInterval(beat))).status, 2);
  utimesSync(entry, 0, 0);
  assert.equal((await run()).status, 0);
});
