import assert from "node:assert/strict";
import { goodLines } from "../support/hosts.ts";
import { jsonLines, lpkit } from "../support/run.ts";

/** One record that the reader refuses and one that a check does, among 200. */
const INPUT = `${goodLines(198)}tank state=idle\ntank,a=1,a=2 level=1\n`;

for (const command of [["convert"], ["transform", "--sort-tags"], ["write", "dryrun"]]) {
  Deno.test(`${command[0]} --max-errors goes on past bad records, and fails beyond its count or share`, async () => {
    for (const [budget, expected] of [["2", 0], ["1", 1], ["1%", 0], ["0.99%", 1], ["0", 1]]) {
      const { status, stdout, stderr } = await lpkit([...command, "--max-errors", budget], { input: INPUT });
      assert.deepEqual([status, stdout], [expected, goodLines(198)], budget);
      assert.equal(/2 bad records of 200: more than/.test(stderr), expected === 1, stderr);
    }
  });

  Deno.test(`${command[0]} --strict fails for a skipped record, and for an input with no points`, async () => {
    const statusOf = async (input, ...flags) => (await lpkit([...command, ...flags], { input })).status;
    assert.equal(await statusOf(INPUT, "--skipRowOnError"), 0);
    assert.equal(await statusOf(INPUT, "--skipRowOnError", "--strict"), 1);
    assert.equal(await statusOf(goodLines(1), "--skipRowOnError", "--strict"), 0);
    for (const input of ["", "# a comment\n", "time,level\n"]) {
      const table = input.includes(",") ? ["--measurement", "m"] : [];
      assert.deepEqual(
        [await statusOf(input, ...table), await statusOf(input, ...table, "--strict")],
        [0, 1],
        input,
      );
    }
  });
}

Deno.test("--report github folds repeats as text does, and ends with their count", async () => {
  const run = async (...flags) =>
    (await lpkit(["verify", "--report", "github", ...flags], { input: "m f=idle\n".repeat(500) })).stdout
      .trim().split("\n");
  const folded = await run();
  assert.equal(folded.length, 21);
  assert.match(folded[20], /^::notice title=lpkit::480 repeats not shown.*500 error unquoted-string$/);
  assert.equal((await run("--max-repeats", "0")).length, 500);
});

Deno.test("under --report json, even a flag that does not parse is a JSON line", async () => {
  const { status, stderr } = await lpkit(["convert", "--report=json", "--stirct"]);
  const [{ rule, help }] = jsonLines(stderr);
  assert.deepEqual([status, rule, help], [2, "run-failed", "did you mean --strict?"]);
});
