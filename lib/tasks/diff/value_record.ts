// A value as diff holds it: seven 32-bit words, whatever its type and however long its names are.

import { Kind } from "../../codec/grammar.ts";

export const enum Word {
  /** A hash of the measurement and the tags, in whatever order and spelling. */
  SeriesLow,
  SeriesHigh,
  /** Nanoseconds, as a 64-bit integer. */
  TimeLow,
  TimeHigh,
  /** The field's number, then the side, then the `Kind`: see {@link Label}. */
  Label,
  /** The 64 bits of a number, 0 or 1 for a boolean, or a hash of a string. */
  ValueLow,
  ValueHigh,
  Width,
}

export const enum Label {
  KindMask = 7,
  /** Set for the second source. */
  SideB = 8,
  FieldShift = 4,
}

/** No value has this kind, so it marks a side that has none. */
export const ABSENT: Kind = Kind.Tag;

/** The high word, beside a low one of 0, of a point with no timestamp: -2^63, which no server stores. */
export const NO_TIME = 1 << 31;

export function joinWords(low: number, high: number): bigint {
  return BigInt(high) << 32n | BigInt(low >>> 0);
}

/** Spreads a series and time over 32 bits. All the fields of a point get the same bits. */
export function pointHash(seriesLow: number, timeLow: number, timeHigh: number): number {
  let hash = Math.imul(seriesLow ^ timeLow, 0x9e3779b1);
  hash = Math.imul(hash ^ hash >>> 15 ^ timeHigh, 0x85ebca77);
  return hash ^ hash >>> 13;
}
