// On an input with very many shapes, steps see each record's outline. The judge is the same steps without it.

import assert from "node:assert/strict";
import { pathCounts } from "../../../lib/core/path_counts.ts";
import { MAKERS } from "../../../lib/tasks/transform/step_makers.ts";
import { Random } from "../../fuzz/random.ts";
import { inProcess } from "../../support/run.ts";

const TAGS = ["a", "b", "b\\ c", "b!", "d", "é", "z", "f1"];
const STEPS = [
  ["--rename-tag", "b=d"],
  ["--rename-tag", "a=y", "--in", "m1"],
  ["--rename-field", "f1=f2"],
  ["--rename-measurement", "m1=m\\ 2"],
  ["--drop-measurement", "m3"],
  ["--keep-where", "a=1"],
  ["--drop-tag", "z"],
  ["--drop-field", "f3"],
  ["--add-tag", "c=x"],
  ["--add-tag", "b=1"],
  ["--replace-tag", "d==none"],
  ["--tag-to-field", "b c"],
  ["--field-to-tag", "f1"],
  ["--cast", "f2=integer"],
  ["--round-time", "10s"],
  ["--shard", "1/2"],
  ["--sanitize"],
  ["--sort-tags"],
  ["--sort-tags", "--in", "m1"],
];

function randomLines(random) {
  const some = (
    names,
    least,
  ) => [...new Set(Array.from({ length: least + random.below(5) }, () => random.pick(names)))];
  const fields = Array.from({ length: 12 }, (_, i) => `f${i}`).concat("g\u200b");
  return Array.from({ length: 2200 }, (_, i) => {
    const measurement = random.pick(["m1", "m1", "m3", "x\\,y", `e${random.below(90)}`]);
    const tags = some(TAGS, 0).map((key) => `,${key}=${random.pick([1, 1, "x\\ y"])}`).join("");
    const values = some(fields, 1).map((key) => `${key}=${random.pick([1, 2.5, '"s, t"'])}`);
    return `${measurement}${tags} ${values}${
      random.oneIn(20) ? "" : ` ${1_700_000_000 + i % 40}000000000`
    }\n`;
  }).join("");
}

async function withoutOutlines(run) {
  const makers = { ...MAKERS };
  for (const [name, make] of Object.entries(makers)) {
    MAKERS[name] = (...args) => ({ ...make(...args), focus: undefined });
  }
  try {
    return await run();
  } finally {
    Object.assign(MAKERS, makers);
  }
}

Deno.test("outlines change neither the output of steps nor their findings and counts", async () => {
  const random = new Random(12);
  const input = randomLines(random);
  const chains = [...STEPS, ...Array.from({ length: 20 }, () => [1, 2, 3].flatMap(() => random.pick(STEPS)))];
  chains.push(["--sort-tags", "--rename-tag", "a=zz", "--add-tag", "c=x"]);
  for (const steps of chains) {
    const args = ["transform", "--skipRowOnError", "--max-repeats=0", "--block-size=20000", ...steps];
    const before = pathCounts.outlinedRecords;
    const outlined = await inProcess(args, input);
    const after = pathCounts.outlinedRecords;
    assert.ok(
      after - before > 300 && outlined.stdout.length > 5000,
      `${steps}: ${after - before}\n${outlined.stderr.slice(-500)}`,
    );
    assert.deepEqual(outlined, await withoutOutlines(() => inProcess(args, input)), steps.join(" "));
    assert.equal(pathCounts.outlinedRecords, after);
  }
});
