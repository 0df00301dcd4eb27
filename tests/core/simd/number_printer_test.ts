import assert from "node:assert/strict";
import { formatFloat } from "../../../lib/codec/values.ts";
import { NumberPrinter } from "../../../lib/core/simd/number_printer.ts";

const printer = new NumberPrinter();

function printed(values) {
  return textsOf(printer.print(values));
}

function textsOf({ text, ends }) {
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

Deno.test("times are spelt as by a Date, in each unit and with all their digits", () => {
  const [first, last] = ["0001-01-01T00:00:00Z", "9999-12-31T23:59:59Z"].map((text) =>
    BigInt(Date.parse(text) / 1000)
  );
  for (const places of [3, 6, 9]) {
    const unit = 10n ** BigInt(places);
    const spelt = (ticks) => {
      const rest = (ticks % unit + unit) % unit;
      const fraction = `.${String(rest).padStart(places, "0")}`.replace(/\.?0*$/, "");
      return new Date(Number((ticks - rest) / unit) * 1000).toISOString().replace(".000", fraction);
    };
    const [least, most] = places === 9
      ? [-(2n ** 63n), 2n ** 63n - 1n]
      : [first * unit, (last + 1n) * unit - 1n];
    const ticks = BigInt64Array.from([
      ...[least, most, -1n, 0n, 1n, unit / 2n, -unit],
      ...Array.from(randomBits(5000), (bits) => least + bits % (most - least)),
      // Each day around 1900, 2000 and 2100, of which only one is a leap year.
      ...[-26_000, 10_500, 47_000].flatMap((day) =>
        Array.from({ length: 1000 }, (_, i) => BigInt((day + i) * 86_400) * unit)
      ),
    ]);
    const expected = Array.from(ticks, spelt);
    assert.deepEqual(textsOf(printer.printTimes(ticks, Number(unit), true)), expected);
    assert.deepEqual(
      textsOf(printer.printTimes(ticks, Number(unit), false)),
      expected.map((text) => text.slice(0, -1)),
    );
    for (const beyond of places === 9 ? [] : [least - 1n, most + 1n, 2n ** 63n - 1n, -(2n ** 63n)]) {
      assert.equal(printer.printTimes(BigInt64Array.of(0n, beyond), Number(unit), true), undefined);
    }
  }
});
