import assert from "node:assert/strict";
import fc from "fast-check";
import { toBytes } from "../../lib/codec/bytes.ts";
import { parseFloatBytes, parseInt64Bytes } from "../../lib/core/number_parsing.ts";

const parse = (text) => parseFloatBytes(toBytes(`=${text},`), 1, text.length + 1);

Deno.test("floats are parsed as Number parses them, also halfway between two", () => {
  const decimal = fc.tuple(fc.boolean(), fc.bigInt(0n, 10n ** 21n), fc.nat(21), fc.nat(21)).map(
    ([isNegative, big, cut, point]) => {
      const digits = String(big).slice(0, cut + 1);
      return `${isNegative ? "-" : ""}${digits.slice(0, point)}.${digits.slice(point)}`;
    },
  );
  const halfway = fc.bigInt(2n ** 52n, 2n ** 53n - 1n).chain((whole) =>
    fc.constantFrom(`${whole}.5`, `${whole * 2n + 1n}`, `${whole}.5001`)
  );
  const texts = fc.oneof(decimal, halfway, fc.double({ noNaN: true, noDefaultInfinity: true }).map(String));
  for (const text of fc.sample(texts, { seed: 18, numRuns: 60_000 })) {
    assert.equal(parse(text), Number(text), text);
  }
  assert.equal(parse("-0"), -0);
});

Deno.test("integers keep all 64 bits", () => {
  const view = new DataView(new ArrayBuffer(8));
  for (
    const value of [
      -(2n ** 63n),
      2n ** 64n - 1n,
      0n,
      ...fc.sample(fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n), { seed: 18, numRuns: 20_000 }),
    ]
  ) {
    const bytes = toBytes(String(value));
    parseInt64Bytes(bytes, 0, bytes.length, view, 0);
    assert.equal(view.getBigUint64(0, true), BigInt.asUintN(64, value));
  }
});
