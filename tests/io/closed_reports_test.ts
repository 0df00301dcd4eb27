import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { goodLines } from "../support/hosts.ts";
import { BINARY, scratch, start } from "../support/run.ts";

const WARNINGS = "m,_a=1 f=1\n".repeat(20_000);
const HALF_BAD = goodLines(30_000).replaceAll("\n", "\ntank state=idle\n");
const MANY_NAMES = Array.from({ length: 4000 }, (_, i) => `m${i},a=1 a=1 1709596800000000000\n`).join("");

/** Runs a pipeline, and gives the status of lpkit in it. */
async function piped(script, folder) {
  const { child, done } = start(
    "bash",
    ["-c", `set -o pipefail; lpkit() { "$0" "$@"; }; ${script}`, BINARY],
    {
      cwd: folder.path,
    },
  );
  child.stdin.end();
  return await done;
}

Deno.test("verify gives its true verdict after the reader of its report has gone", async () => {
  using folder = scratch({ "bad.lp": `${WARNINGS}tank state=idle\n`, "fine.lp": WARNINGS });
  const whole = await piped("lpkit verify fine.lp --report json | wc -l", folder);
  assert.ok(Number(whole.stdout) >= 20_000, "the report would fit into the pipe");
  assert.equal((await piped("lpkit verify bad.lp --report json | head -1", folder)).status, 1);
  assert.equal((await piped("lpkit verify fine.lp --report json | head -1", folder)).status, 0);
});

Deno.test("verify of an endless pipe ends with the reader of its report, and does not say fine", async () => {
  using folder = scratch();
  const script =
    `timeout 20 yes 'm,_a=1 f=1' | lpkit verify --report json | head -1; echo "\${PIPESTATUS[1]}"`;
  const { stdout, stderr } = await piped(script, folder);
  assert.match(stdout, /\n2\n$/);
  assert.match(stderr, /the check is unfinished/);
});

for (const command of ["convert", "transform --sort-tags"]) {
  Deno.test(`${command} finishes its file after the reader of its messages has gone`, async () => {
    using folder = scratch({ "in.lp": HALF_BAD, "x.lp": "old f=1\n" });
    const { status } = await piped(`lpkit ${command} in.lp --skipRowOnError -o x.lp 2>&1 | head -1`, folder);
    assert.equal(status, 0);
    assert.ok(readFileSync(folder.file("x.lp"), "utf8") === goodLines(30_000));
  });
}

Deno.test("migrate and inspect finish their files after the reader of their report has gone", async () => {
  using folder = scratch({ "in.lp": MANY_NAMES });
  const script = "lpkit migrate in.lp --target v3 --max-tables 9000 --output-dir out | head -1 &&" +
    "lpkit inspect in.lp --schema-file s.json | head -1";
  assert.equal((await piped(script, folder)).status, 0);
  assert.equal(readFileSync(folder.file("out/points.lp"), "utf8"), MANY_NAMES.replaceAll(",a=", ",a_tag="));
  assert.equal(Object.keys(JSON.parse(readFileSync(folder.file("s.json"), "utf8"))).length, 4000);
});

Deno.test("no errors file is left when the reader of the data has gone", async () => {
  using folder = scratch({ "in.lp": `bad\n${goodLines(300_000)}bad\n` });
  await piped("lpkit convert in.lp --errors-file bad.lp | head -1", folder);
  assert.deepEqual(readdirSync(folder.path), ["in.lp"]);
});
