import assert from "node:assert/strict";
import { RULES } from "../../../lib/core/rules/catalog.ts";
import { jsonLines, lpkit } from "../../support/run.ts";

/** A lone surrogate stands for the byte 0xff. */
function bytesOf(text) {
  const parts = text.split(/\p{Surrogate}/u).map((part) => [...new TextEncoder().encode(part)]);
  return Uint8Array.from(parts.reduce((bytes, part) => [...bytes, 0xff, ...part]));
}

async function run([command, ...flags], example) {
  const { status, stdout, stderr } = await lpkit([command, "--report", "json", ...flags], {
    input: bytesOf(example),
  });
  const lines = (command === "verify" ? stdout : stderr).split("\n").filter((line) => line.startsWith("{"));
  return { status, rules: jsonLines(lines.join("\n")).map(({ rule }) => rule), said: stdout + stderr };
}

for (const [rule, { wrong, right, args = ["verify"], rightArgs = args, isSketch }] of Object.entries(RULES)) {
  if (isSketch) continue;
  Deno.test(`explain ${rule}: the wrong example draws the rule, and the right one nothing`, async () => {
    const [bad, good] = await Promise.all([run(args, wrong), run(rightArgs, right)]);
    assert.ok(bad.rules.includes(rule), bad.said);
    assert.deepEqual([good.status, good.rules], [0, []], good.said);
  });
}
