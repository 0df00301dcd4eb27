import assert from "node:assert/strict";
import { formatFloat } from "../../../lib/codec/values.ts";
import { NumberPrinter } from "../../../lib/core/simd/number_printer.ts";

const printer = new NumberPrinter();

function printed(values) {
  const { text, ends } = printer.print(values);
  const whole = new TextDecoder().decode(text);
  return Array.from(ends, (end, i) => whole.slice(ends[i - 1] ?? 0, end));
}

function randomBits(count) {
  let state = 1n;
  return BigUint64Array.from({ length: count }, () => {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
    return state ^ (state >> 29n);
  });
}

Deno.test("floats are printed as JavaScript prints them", () => {
  const random = new Float64Array(randomBits(100_000).buffer);
  const powersOfTwo = Array.from({ length: 2098 }, (_, i) => 2 ** (i - 1074));
  const edges = [...powersOfTwo, ...Array.from({ length: 632 }, (_, i) => Number(`1e${i - 323}`))]
    .flatMap((value) => [value, -value, value * (1 + 2 ** -52), value * (1 - 2 ** -53), value * 3]);
  const decimals = Array.from({ length: 50_000 }, (_, i) => Number(`${i * 7919}e${i % 50 - 25}`));
  const values = Float64Array.from(
    [0, -0, NaN, Infinity, Number.MAX_VALUE, ...edges].concat(decimals, [...random]),
  );
  const texts = printed(values);
  const wrong = [...values].filter((value, i) =>
    texts[i] !== (Number.isFinite(value) ? formatFloat(value) : "")
  );
  assert.deepEqual(wrong, []);
});

Deno.test("integers are printed with all 64 bits", () => {
  const edges = Array.from({ length: 20 }, (_, i) => 10n ** BigInt(i)).flatMap((
    power,
  ) => [power - 1n, power, -power]);
  const values = [2n ** 63n, -1n, ...edges, ...randomBits(6400).map((bits, i) => bits >> BigInt(i % 64))];
  for (const array of [BigInt64Array.from(values), BigUint64Array.from(values)]) {
    assert.deepEqual(printed(array), Array.from(array, String));
  }
});
