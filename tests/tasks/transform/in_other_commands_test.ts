import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { goodLines } from "../../support/hosts.ts";
import { lpkit, scratch } from "../../support/run.ts";

const CSV = "time,site,level\n2024-03-05,a,1.5\n2024-03-06,b,2\n2024-03-07,b,3\n";
const STEPS = "--add-tag plant=north --drop-where site=a --cast level=integer --end 2024-03-07".split(" ");

Deno.test("convert and write give what a pipe from transform would", async () => {
  const run = (...words) =>
    lpkit([...words, "--measurement", "tank", "--tag", "site", ...STEPS], { input: CSV });
  const expected = "tank,plant=north,site=b level=2i 1709683200000000000\n";
  for (const command of [["transform"], ["convert"], ["write", "dryrun"]]) {
    const { status, stdout, stderr } = await run(...command);
    assert.deepEqual([status, stdout], [0, expected], stderr);
    assert.equal(stderr.match(/^--drop-where site=a: /gm)?.length, 1, stderr);
  }
  assert.deepEqual(JSON.parse((await run("convert", "--to", "json")).stdout).tags, {
    plant: "north",
    site: "b",
  });
});

Deno.test("convert joins lines, and runs a plugin", async () => {
  const plugin =
    "export function processWrites(api, [{ points }]) { api.write(`count n=${points.length}i`); }";
  using folder = scratch({ "count.mjs": plugin });
  const input = "m a=1 1709683200000000000\nm b=2 1709683200000000000\n";
  const { stdout, stderr } = await lpkit(["convert", "--join", "--plugin", "count.mjs"], {
    cwd: folder.path,
    input,
  });
  assert.equal(stdout, "count n=1i\n", stderr);
});

Deno.test("write checks the result of its steps in the whole file before it sends any of it", async () => {
  using folder = scratch({ "a.lp": `${goodLines(20_000)}tank level=1.5 1709683200000000000\n` });
  const words = ["write", "dryrun", "a.lp", "--cast", "level=integer"];
  const { status, stdout, stderr } = await lpkit(words, { cwd: folder.path });
  assert.deepEqual([status, stdout], [1, ""]);
  assert.match(stderr, /^a.lp:20001:6: error.*nothing was sent/s);
});

Deno.test("a record that is refused after the steps is saved as it was written, for the same command", async () => {
  using folder = scratch({
    "a.json": `[{"measurement":"m","fields":{"f":1}},{"measurement":"m","fields":{"site":2}}]`,
  });
  const run = (file) =>
    lpkit([
      "write",
      "dryrun",
      file,
      "--target=v3",
      "--add-tag=site=a",
      "--skipRowOnError",
      `--errors-file=${file}.bad`,
    ], {
      cwd: folder.path,
    });
  assert.equal((await run("a.json")).stdout, "m,site=a f=1\n");
  const saved = readFileSync(folder.file("a.json.bad"), "utf8");
  assert.ok(saved.endsWith('\n{"measurement":"m","fields":{"site":2}}\n'), saved);
  writeFileSync(folder.file("mended"), saved.replace('"site":2', '"g":2'));
  assert.equal((await run("mended")).stdout, "m,site=a g=2\n");
});
