import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { BINARY, lpkit, scratch, start } from "../../support/run.ts";

const exportOf = (database, lines) =>
  `# DML\n# CONTEXT-DATABASE:${database}\n# CONTEXT-RETENTION-POLICY:r\n${lines}`;

function migrations(files) {
  const folder = scratch(files);
  return {
    ...folder,
    run: (words) => lpkit(["migrate", "--output-dir", "out", ...words.split(" ")], { cwd: folder.path }),
    read: (name) => readFileSync(folder.file(`out/${name}`), "utf8"),
  };
}

Deno.test("the result of one input is not replaced by that of another, unless that is asked for", async () => {
  using folder = migrations({ "a.lp": exportOf("d", "m f=1 1\n"), "b.lp": exportOf("d", "m f=2 2\n") });
  const { run, read } = folder;
  assert.equal((await run("a.lp --target v3")).status, 0);
  assert.equal((await run("a.lp --target v2")).status, 0);
  const { status, stderr } = await run("b.lp --plan out/plan.json");
  assert.deepEqual([status, read("d.r.lp")], [2, exportOf("d", "m f=1 1\n")]);
  assert.match(stderr, /d.r.lp holds the result of other input.*--replace/);
  assert.equal((await run("b.lp --plan out/plan.json --replace")).status, 0);
  assert.equal(read("d.r.lp"), exportOf("d", "m f=2 2\n"));
});

Deno.test("inputs of different databases add up under one plan", async () => {
  const files = { "a.lp": exportOf("a", "m f=1 1\n"), "b.lp": exportOf("b", "m f=2 2\n") };
  using folder = migrations(files);
  await folder.run("a.lp b.lp --target v3 --dry-run");
  for (const name of Object.keys(files)) {
    assert.equal((await folder.run(`${name} --plan out/plan.json`)).status, 0);
  }
  assert.deepEqual([folder.read("a.r.lp"), folder.read("b.r.lp")], Object.values(files));
});

Deno.test("a migration that fails leaves the earlier migration.rejected as it was", async () => {
  using folder = migrations({ "a.lp": "m f=1 1\nbad\n", "cut.lp.gz": gzipSync("m f=1 1\n").subarray(0, -4) });
  await folder.run("a.lp --target v3");
  const before = folder.read("migration.rejected");
  assert.match(before, /\nbad\n$/);
  assert.equal((await folder.run("cut.lp.gz --plan out/plan.json --replace")).status, 1);
  assert.equal(folder.read("migration.rejected"), before);
});

Deno.test("2,000 databases are migrated with few file handles", async () => {
  const once = Array.from({ length: 2000 }, (_, i) => exportOf(`d${i}`, `m f=${i} 1\n`)).join("");
  using folder = migrations({ "a.lp": once + once.replaceAll(" 1\n", " 2\n") });
  const script = 'ulimit -n 100; "$0" migrate a.lp --target v1 --output-dir out -q';
  const { status, stderr } = await start("bash", ["-c", script, BINARY], { cwd: folder.path }).done;
  assert.equal(status, 0, stderr);
  assert.equal(readdirSync(folder.file("out")).filter((name) => name.endsWith(".lp")).length, 2000);
  assert.equal(folder.read("d1999.r.lp"), exportOf("d1999", "m f=1999 1\nm f=1999 2\n"));
});
