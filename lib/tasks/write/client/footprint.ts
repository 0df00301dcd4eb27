// The points that a batch writes, as hashes of series and time in an open-addressed table.
//
// Equal points always get equal hashes, however their tags are ordered or escaped. Different points seldom do,
// and that only makes one batch wait for another. Whoever joins lines must compare their bytes as well.

import { Byte } from "../../../codec/bytes.ts";
import { Line } from "./line_row.ts";

const enum Point {
  Series,
  /** The lowest 32 bits of the whole seconds, and the nanoseconds, which are inverted before 1970. */
  Second,
  Fraction,
  /** The field bits of this record and of the earlier ones of its point. */
  Fields,
  /** The record before it with the same series and time, or -1. */
  Previous,
  Width,
}

const FRACTION_DIGITS = 9;
const SERIES_WORDS = 512;

/** Odd numbers whose bits are spread evenly, from MurmurHash3 and the golden ratio. */
const MIX_A = 0x85ebca6b | 0;
const MIX_B = 0x9e3779b1 | 0;

function spread(value: number): number {
  const product = Math.imul(value ^ value >>> 16, MIX_A);
  return product ^ product >>> 15;
}

/** A sum over the key's parts, so that the order of the tags makes no difference. */
function hashSeries(bytes: Uint8Array, start: number, end: number): number {
  let sum = 0;
  let part = 0;
  for (let i = start; i < end; i++) {
    const byte = bytes[i]!;
    if (byte === Byte.Comma) {
      sum = sum + spread(part) | 0;
      part = 0;
    } else if (byte !== Byte.Backslash) part = Math.imul(part + byte | 0, MIX_B);
  }
  return sum + spread(part) | 0;
}

/** Leaves out a minus sign. */
function readDigits(bytes: Uint8Array, start: number, end: number): number {
  let value = 0;
  for (let i = bytes[start] === Byte.Minus ? start + 1 : start; i < end; i++) {
    value = Math.imul(value, 10) + bytes[i]! - Byte.Zero | 0;
  }
  return value;
}

export class Footprint {
  /** Whether any two of its records are of one point. */
  hasRepeats = false;
  #count = 0;
  #points = new Int32Array(0);
  /** The latest record of each point, counted from 1. */
  #slots = new Int32Array(0);
  /** A bit for each series, by its hash. Batches of a few series each are told apart by these alone. */
  readonly #series = new Int32Array(SERIES_WORDS);
  #mask = 0;
  #lowestSecond = 0;
  #highestSecond = 0;

  trace(bytes: Uint8Array, rows: Int32Array, count: number): void {
    this.#reset(count);
    const points = this.#points;
    const slots = this.#slots;
    const seriesBits = this.#series.fill(0);
    let lowest = 2 ** 31 - 1;
    let highest = -(2 ** 31);
    for (let record = 0, start = 0; record < count; record++) {
      const row = record * Line.Width;
      const at = record * Point.Width;
      const time = rows[row + Line.Time]!;
      const end = rows[row + Line.End]!;
      const fractionStart = Math.max(time, end - 1 - FRACTION_DIGITS);
      const series = points[at + Point.Series] = hashSeries(bytes, start, rows[row + Line.KeyEnd]!);
      const second = points[at + Point.Second] = readDigits(bytes, time, fractionStart);
      let fraction = readDigits(bytes, fractionStart, end - 1);
      if (bytes[time] === Byte.Minus && (second | fraction) !== 0) fraction = ~fraction;
      points[at + Point.Fraction] = fraction;
      seriesBits[series >>> 5 & SERIES_WORDS - 1]! |= 1 << series;
      const slot = this.#find(series, second, fraction);
      const previous = points[at + Point.Previous] = slots[slot]! - 1;
      let fields = rows[row + Line.Fields]!;
      if (previous >= 0) {
        fields |= points[previous * Point.Width + Point.Fields]!;
        this.hasRepeats = true;
      }
      points[at + Point.Fields] = fields;
      slots[slot] = record + 1;
      if (second < lowest) lowest = second;
      if (second > highest) highest = second;
      start = end;
    }
    this.#lowestSecond = lowest;
    this.#highestSecond = highest;
  }

  /** The latest record before this one that seems to be of the same series and time, or -1. */
  previous(record: number): number {
    return this.#points[record * Point.Width + Point.Previous]!;
  }

  /** Whether both may write one field of one series at one time. */
  overlaps(other: Footprint): boolean {
    const points = this.#points;
    const lowest = other.#lowestSecond;
    const highest = other.#highestSecond;
    if (this.#highestSecond < lowest || this.#lowestSecond > highest) return false;
    const seriesBits = other.#series;
    if (!this.#series.some((word, at) => word & seriesBits[at]!)) return false;
    for (let at = 0, end = this.#count * Point.Width; at < end; at += Point.Width) {
      const second = points[at + Point.Second]!;
      if (second < lowest || second > highest) continue;
      const series = points[at + Point.Series]!;
      if ((seriesBits[series >>> 5 & SERIES_WORDS - 1]! & 1 << series) === 0) continue;
      const slot = other.#find(series, second, points[at + Point.Fraction]!);
      const record = other.#slots[slot]! - 1;
      if (record < 0) continue;
      if (other.#points[record * Point.Width + Point.Fields]! & points[at + Point.Fields]!) return true;
    }
    return false;
  }

  #reset(count: number): void {
    // At most half of the slots are taken.
    const size = 2 << 32 - Math.clz32(count);
    if (this.#slots.length < size) {
      this.#slots = new Int32Array(size);
      this.#points = new Int32Array(size / 2 * Point.Width);
    } else this.#slots.fill(0, 0, size);
    this.#mask = size - 1;
    this.#count = count;
    this.hasRepeats = false;
  }

  /** The slot that holds a point, or the free one where it belongs. */
  #find(series: number, second: number, fraction: number): number {
    const slots = this.#slots;
    const points = this.#points;
    const mask = this.#mask;
    let slot = spread(series + Math.imul(second, MIX_B) + spread(fraction) | 0) & mask;
    for (; slots[slot] !== 0; slot = slot + 1 & mask) {
      const at = (slots[slot]! - 1) * Point.Width;
      if (
        points[at + Point.Series] === series && points[at + Point.Second] === second &&
        points[at + Point.Fraction] === fraction
      ) break;
    }
    return slot;
  }
}
