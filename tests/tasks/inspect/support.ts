import assert from "node:assert/strict";
import { Point } from "../../../mod.ts";
import { lpkit } from "../../support/run.ts";

export async function summaryOf(args, input = "") {
  const { status, stdout, stderr } = await lpkit(["inspect", "--json", ...args], { input });
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

const VALUES = { float: 1.5, integer: 2n, string: 'a "b"\nc', boolean: true };

/** Points whose names need escapes, and whose tags come in any order. Each field has one type, but for `mixed`. */
export function randomPoints(random, count, { mixes = false } = {}) {
  const some = (items) => items.filter(() => random.oneIn(2));
  return Array.from({ length: count }, () => {
    const tags = some(["site", "a b", "é=,"]).map((
      key,
    ) => [key, `v ${random.below(key === "site" ? 40 : 3)}`]);
    const fields = some(Object.entries(VALUES)).map(([type, value]) => [`${type} field`, value]);
    fields.push(["mixed", mixes && random.oneIn(50) ? random.pick(Object.values(VALUES)) : 0]);
    const point = new Point({
      measurement: random.pick(["pump", "air, wet", "β"]),
      tags: Object.fromEntries(tags),
      fields: Object.fromEntries(fields),
      time: BigInt(1_700_000_000 + random.below(9_000_000)) * 1_000_000_000n + BigInt(random.below(1000)),
    });
    const [measurement, ...pairs] = point.key().split(/(?<!\\),/);
    const key = [measurement, ...random.oneIn(2) ? pairs : pairs.reverse()].join();
    return { point, line: key + String(point).slice(key.length) };
  });
}
