import assert from "node:assert/strict";
import { mkdirSync, symlinkSync } from "node:fs";
import { lpkit, scratch } from "../support/run.ts";

const section = (database, policy, lines) =>
  `# CONTEXT-DATABASE:${database}\n# CONTEXT-RETENTION-POLICY:${policy}\n${lines}`;
const EXPORT = `# DML\n${section("a", "x", "ax f=1\n")}${section("a", "y", "ay f=1\n")}${
  section("b", "x", "bad\n")
}`;

Deno.test("a folder is read in name order, at any depth, without its hidden files", async () => {
  using folder = scratch({
    "d/b.lp": "b f=1\n",
    "d/a/z.csv": "time,f\n2024-03-05,1\n",
    "d/.DS_Store": "\0\0\0\0",
    "d/.git/HEAD": "ref",
  });
  symlinkSync("..", folder.file("d/a/up"));
  mkdirSync(folder.file("empty"));
  const { status, stdout } = await lpkit(["convert", "d"], { cwd: folder.path });
  assert.deepEqual([status, stdout], [0, "z f=1 1709596800000000000\nb f=1\n"]);
  const empty = await lpkit(["convert", "empty"], { cwd: folder.path });
  assert.deepEqual([empty.status, empty.stderr], [2, "lpkit: empty holds no file to read\n"]);
});

Deno.test("--from-db and --from-rp choose a part of an export, and a name that it lacks is an error", async () => {
  const run = (flags) => lpkit(["convert", "-q", ...flags.split(" ")], { input: EXPORT });
  assert.deepEqual(await run("--from-db a"), {
    status: 0,
    signal: null,
    stdout: "ax f=1\nay f=1\n",
    stderr: "",
  });
  assert.equal((await run("--from-db a --from-rp y")).stdout, "ay f=1\n");
  assert.equal((await run("--from-db b")).status, 1);
  const { status, stderr } = await run("--from-db c");
  assert.equal(status, 2);
  assert.match(stderr, /no points in the database "c"; it has "a" and "b"/);
});
