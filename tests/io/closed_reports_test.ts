import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { goodLines } from "../support/hosts.ts";
import { scratch, shell } from "../support/run.ts";

const WARNINGS = "m,_a=1 f=1\n".repeat(20_000);
const HALF_BAD = goodLines(30_000).replaceAll("\n", "\ntank state=idle\n");
const MANY_NAMES = Array.from({ length: 4000 }, (_, i) => `m${i},a=1 a=1 1709596800000000000\n`).join("");

Deno.test("verify gives its true verdict after the reader of its report has gone", async () => {
  using folder = scratch({ "bad.lp": `${WARNINGS}tank state=idle\n`, "fine.lp": WARNINGS });
  const whole = await shell("lpkit verify fine.lp --report json | wc -l", folder);
  assert.ok(Number(whole.stdout) >= 20_000, "the report would fit into the pipe");
  assert.equal((await shell("lpkit verify bad.lp --report json | head -1", folder)).status, 1);
  assert.equal((await shell("lpkit verify fine.lp --report json | head -1", folder)).status, 0);
});

Deno.test("verify of an endless pipe ends with the reader of its report, and does not say fine", async () => {
  using folder = scratch();
  const script =
    `timeout 20 yes 'm,_a=1 f=1' | lpkit verify --report json | head -1; echo "\${PIPESTATUS[1]}"`;
  const { stdout, stderr } = await shell(script, folder);
  assert.match(stdout, /\n2\n$/);
  assert.match(stderr, /the check is unfinished/);
});

for (const command of ["convert", "transform --sort-tags"]) {
  Deno.test(`${command} finishes its file after the reader of its messages has gone`, async () => {
    using folder = scratch({ "in.lp": HALF_BAD, "x.lp": "old f=1\n" });
    const { status } = await shell(`lpkit ${command} in.lp --skipRowOnError -o x.lp 2>&1 | head -1`, folder);
    assert.equal(status, 0);
    assert.ok(readFileSync(folder.file("x.lp"), "utf8") === goodLines(30_000));
  });
}

Deno.test("migrate and inspect finish their files after the reader of their report has gone", async () => {
  using folder = scratch({ "in.lp": MANY_NAMES });
  const script = "lpkit migrate in.lp --target v3 --max-tables 9000 --output-dir out | head -1 &&" +
    "lpkit inspect in.lp --schema-file s.json | head -1";
  assert.equal((await shell(script, folder)).status, 0);
  assert.equal(readFileSync(folder.file("out/points.lp"), "utf8"), MANY_NAMES.replaceAll(",a=", ",a_tag="));
  assert.equal(Object.keys(JSON.parse(readFileSync(folder.file("s.json"), "utf8"))).length, 4000);
});

Deno.test("no errors file is left when the reader of the data has gone", async () => {
  using folder = scratch({ "in.lp": `bad\n${goodLines(300_000)}bad\n` });
  await shell("lpkit convert in.lp --errors-file bad.lp | head -1", folder);
  assert.deepEqual(readdirSync(folder.path), ["in.lp"]);
});

Deno.test("the errors file of a dry run whose reader has gone says that it is incomplete", async () => {
  using folder = scratch({ "in.lp": `bad\n${goodLines(300_000)}bad\n` });
  await shell("lpkit write dryrun in.lp --skipRowOnError --errors-file bad.lp | head -1", folder);
  assert.match(readFileSync(folder.file("bad.lp"), "utf8"), /\nbad\n# lpkit incomplete: .*\n$/);
});

for (
  const [words, file, status] of [
    ["verify --fix -o x.lp", "x.lp", 1],
    ["convert --skipRowOnError --to csv --output-dir x", "x/tank.csv", 0],
    ["inspect --skipRowOnError --plot --html x.html", "x.html", 0],
  ]
) {
  Deno.test(`${words} finishes its file after the reader of its report has gone`, async () => {
    using folder = scratch({ "in.lp": HALF_BAD });
    assert.equal((await shell(`lpkit ${words} in.lp --report json 2>&1 | head -1`, folder)).status, status);
    assert.match(readFileSync(folder.file(file), "utf8"), /29,?999/);
  });
}
