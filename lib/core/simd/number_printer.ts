import { Machine } from "./machine.ts";
import { NumberArea, NumberText, Power } from "./number_layout.ts";
import code from "./numbers.json" with { type: "json" };

interface Exports {
  printFloats(values: number, count: number, ends: number, text: number): void;
  printIntegers(values: number, count: number, ends: number, text: number, isSigned: boolean): void;
  printTimes(
    values: number,
    count: number,
    ends: number,
    text: number,
    perSecond: number,
    isUtc: boolean,
  ): number;
}

type Places = readonly [values: number, count: number, ends: number, text: number];

/** Number `i` is `text` from `ends[i - 1]`, or 0, to `ends[i]`. Both are valid until the next call. */
export interface PrintedNumbers {
  readonly text: Uint8Array;
  readonly ends: Int32Array;
}

/** As in `-0.0000012345678901234567`. */
const LONGEST_NUMBER = 25;

/** As in `2024-02-29T08:00:07.123456789Z`. */
const LONGEST_TIME = 30;

/** The first 128 bits of each power of ten, rounded up. */
function loadPowersOfTen(memory: Uint8Array): void {
  const table = new BigUint64Array(memory.buffer, NumberArea.Powers);
  const put = (exponent: number, dividend: bigint, divisor: bigint): void => {
    const bits = (dividend + divisor - 1n) / divisor;
    table[(exponent - Power.Least) * 2] = bits;
    table[(exponent - Power.Least) * 2 + 1] = bits >> 64n;
  };
  for (let exponent = 0, power = 1n; exponent <= Power.Most; exponent++, power *= 10n) {
    const length = BigInt(Math.floor(exponent * Math.log2(10)) + 1);
    put(exponent, power << 128n, 1n << length);
    if (exponent > 0 && -exponent >= Power.Least) put(-exponent, 1n << (length + 127n), power);
  }
}

/** Fills the tables that assembly/number_text.ts needs. */
export function loadNumberTables(memory: Uint8Array): void {
  loadPowersOfTen(memory);
  const pairs = new Uint16Array(memory.buffer, NumberArea.Digits);
  const pairOf = (value: number): number => 0x3030 + (value / 10 | 0) + (value % 10 << 8);
  for (let value = 0; value < 10_000; value++) {
    pairs[value * 2] = pairOf(value / 100 | 0);
    pairs[value * 2 + 1] = pairOf(value % 100);
  }
}

/** Prints whole arrays of numbers, with no string or BigInt for any of them. */
export class NumberPrinter {
  readonly #machine = new Machine<Exports>(code.wasm, NumberArea.End);

  constructor() {
    loadNumberTables(this.#machine.bytes);
  }

  /** Floats are spelt as by `formatFloat`, but NaN and the infinities get no text. Integers get no suffix. */
  print(values: Float64Array | BigInt64Array | BigUint64Array): PrintedNumbers {
    const { exports } = this.#machine;
    const places = this.#load(values, LONGEST_NUMBER);
    const [at, count, ends, text] = places;
    if (values instanceof Float64Array) exports.printFloats(at, count, ends, text);
    else exports.printIntegers(at, count, ends, text, values instanceof BigInt64Array);
    return this.#printed(places);
  }

  /** Spells ticks since 1970 as `Rfc3339Writer` does. Undefined if any lies outside the years 1 to 9999. */
  printTimes(ticks: BigInt64Array, perSecond: number, isUtc: boolean): PrintedNumbers | undefined {
    const places = this.#load(ticks, LONGEST_TIME);
    const [at, count, ends, text] = places;
    const isPrinted = this.#machine.exports.printTimes(at, count, ends, text, perSecond, isUtc);
    return isPrinted ? this.#printed(places) : undefined;
  }

  #load(values: Float64Array | BigInt64Array | BigUint64Array, longest: number): Places {
    const machine = this.#machine;
    const endsAt = NumberArea.End + values.byteLength;
    const textAt = endsAt + values.length * 4;
    machine.reserve(textAt + values.length * longest + NumberText.Room);
    machine.bytes.set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength), NumberArea.End);
    return [NumberArea.End, values.length, endsAt, textAt];
  }

  #printed([, count, endsAt, textAt]: Places): PrintedNumbers {
    const ends = this.#machine.words.subarray(endsAt / 4, textAt / 4);
    return { text: this.#machine.bytes.subarray(textAt, textAt + (ends[count - 1] ?? 0)), ends };
  }
}
