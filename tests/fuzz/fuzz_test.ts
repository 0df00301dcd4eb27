import assert from "node:assert/strict";
import { checkConvert, checkMatcher, checkParser } from "./checks.ts";
import { shrink } from "./mutate.ts";
import { attempt, describeTrial, SUBJECTS, trialOf } from "./subjects.ts";

const TRIALS = 150;

for (const subject of Object.keys(SUBJECTS)) {
  Deno.test(`fuzzing finds no fault in ${subject}`, async () => {
    const counts = { accepted: 0, refused: 0 };
    for (let seed = 0; seed < TRIALS; seed++) {
      const trial = trialOf(subject, seed);
      const { outcome, fault } = await attempt(subject, trial);
      assert.equal(fault, undefined, `${describeTrial(trial)}\n${fault}`);
      counts[outcome]++;
    }
    assert.ok(counts.accepted > 0 && counts.refused > 0, `one-sided trials: ${JSON.stringify(counts)}`);
  });
}

Deno.test("a record over the limit does not inherit the line count of a string before it", () => {
  const input = new TextEncoder().encode(`m s=""\nm s="\n"\nm s="${"x".repeat(40)}"\n`);
  assert.ok(checkMatcher({ options: { dialect: "go", maxLength: 20, isFinal: true }, input }));
});

Deno.test("the fuzzer notices a crash and output that is no line protocol, and shrinks a find", async () => {
  const input = new TextEncoder().encode("m f=1\n");
  assert.throws(() => checkParser(JSON.parse)({ input }), SyntaxError);
  await assert.rejects(checkConvert({ args: ["convert", "--to", "json"], input }), /verify refuses/);
  assert.deepEqual(await shrink(input, (bytes) => bytes.includes(0x3d)), Uint8Array.of(0x3d));
});
