/**
 * The unit of a timestamp.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Point } from "../../mod.ts";
 * const unit: Precision = "ms";
 * assert.equal(Point.parse("tank level=1 7", { precision: unit }).time, 7_000_000n);
 * ```
 */
export type Precision = "ns" | "us" | "ms" | "s" | "m" | "h";

/** A unit, or `auto` to judge each timestamp by its size as InfluxDB 3 does. */
export type ReadPrecision = Precision | "auto";

export const PRECISIONS: readonly Precision[] = ["ns", "us", "ms", "s", "m", "h"];

/**
 * The latest time that every InfluxDB stores, in nanoseconds since 1970. It falls in 2262.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * assert.equal(new Date(Number(MAX_TIME / 1_000_000n)).toISOString(), "2262-04-11T23:47:16.854Z");
 * ```
 */
export const MAX_TIME = 9223372036854775806n;

/**
 * The earliest time that every InfluxDB stores, in nanoseconds since 1970. It falls in 1677.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * assert.equal(new Date(Number(MIN_TIME / 1_000_000n)).toISOString(), "1677-09-21T00:12:43.146Z");
 * ```
 */
export const MIN_TIME = -9223372036854775806n;

export const TIME_RANGE = "1677-09-21 to 2262-04-11";

export const NANOSECONDS_IN: Readonly<Record<Precision, bigint>> = {
  ns: 1n,
  us: 1_000n,
  ms: 1_000_000n,
  s: 1_000_000_000n,
  m: 60_000_000_000n,
  h: 3_600_000_000_000n,
};

export const UNIT_NAMES: Readonly<Record<Precision, string>> = {
  ns: "nanoseconds",
  us: "microseconds",
  ms: "milliseconds",
  s: "seconds",
  m: "minutes",
  h: "hours",
};

/** Guards the library against callers without types. */
export function checkPrecision(precision: Precision): Precision {
  if (PRECISIONS.includes(precision)) return precision;
  throw new TypeError(`Cannot use the precision "${precision}": it must be one of ${PRECISIONS.join(", ")}`);
}

export function isStorableTime(time: bigint): boolean {
  return time >= MIN_TIME && time <= MAX_TIME;
}

/** The digits of the greatest positive and negative timestamps whose nanoseconds fit in 64 bits. */
export function timestampLimits(precision: ReadPrecision): readonly [string, string] {
  const unit = NANOSECONDS_IN[precision === "auto" ? "ns" : precision];
  return [String((2n ** 63n - 1n) / unit), String(2n ** 63n / unit)];
}

/** The unit in which a timestamp falls before the year 2128. */
export function guessPrecision(timestamp: number): Precision {
  const size = Math.abs(timestamp);
  return size < 5e9 ? "s" : size < 5e12 ? "ms" : size < 5e15 ? "us" : "ns";
}

/**
 * The unit that a timestamp was more likely written in: one that puts it between 1990 and 2128, when the
 * stated unit does not. Small counters such as 0, 1, 2 fit no unit and so raise no doubt.
 */
export function likelierPrecision(timestamp: number, stated: ReadPrecision): Precision | undefined {
  const guess = guessPrecision(timestamp);
  if (stated === "auto" || guess === stated) return undefined;
  const seconds = timestamp * Number(NANOSECONDS_IN[guess]) / 1e9;
  const statedSeconds = timestamp * Number(NANOSECONDS_IN[stated]) / 1e9;
  const isRecent = (value: number): boolean => value >= 631_152_000 && value < 5e9;
  return isRecent(seconds) && !isRecent(statedSeconds) ? guess : undefined;
}

export function toNanoseconds(timestamp: bigint, precision: ReadPrecision): bigint {
  return timestamp * NANOSECONDS_IN[precision === "auto" ? guessPrecision(Number(timestamp)) : precision];
}

/** Divides towards the past, so that a time before 1970 stays within its own second. */
export function floorDivide(time: bigint, unit: bigint): bigint {
  const quotient = time / unit;
  return time % unit < 0n ? quotient - 1n : quotient;
}

/** Writes nanoseconds since 1970 as RFC 3339 in UTC, with no needless digits. */
export function formatTime(time: bigint): string {
  const seconds = floorDivide(time, NANOSECONDS_IN.s);
  const fraction = String(time - seconds * NANOSECONDS_IN.s).padStart(9, "0").replace(/0+$/, "");
  return `${new Date(Number(seconds) * 1000).toISOString().slice(0, -5)}${fraction && "."}${fraction}Z`;
}
