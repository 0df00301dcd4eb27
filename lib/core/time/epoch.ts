// Times that are written as a number of units since 1970.

import {
  formatTime,
  guessPrecision,
  isStorableTime,
  likelierPrecision,
  NANOSECONDS_IN,
  type Precision,
  type ReadPrecision,
  TIME_RANGE,
  UNIT_NAMES,
} from "../../codec/time.ts";
import { Problem } from "../report/problem.ts";

export interface EpochOptions {
  readonly precision: ReadPrecision;
  /** The unit was decided from the first rows, so a number that looks like another is an error. */
  readonly isInferred: boolean;
}

export const OUT_OF_RANGE: Problem = new Problem(
  "time-out-of-range",
  `is outside the times that InfluxDB stores, ${TIME_RANGE}`,
  "correct the date, or keep it in a string field",
);

export const FINER_THAN_NANOSECONDS: Problem = new Problem(
  "precision-loss",
  "has digits past the nanosecond, which are cut off",
);

const EPOCH = /^([+-]?)(\d{1,30})(?:[.,](\d{1,40}))?(?:e\+?(\d\d?))?$/i;

function unitOf(size: number, precision: ReadPrecision): Precision {
  return precision === "auto" ? guessPrecision(size) : precision;
}

/** The value of a number that could be a time, to the precision of a float. */
export function epochSize(text: string): number | undefined {
  return EPOCH.test(text) ? Number(text.replace(",", ".")) : undefined;
}

/** Reads such a number exactly, or returns undefined for any other text. */
export function readEpoch(
  text: string,
  { precision, isInferred }: EpochOptions,
  doubts: Problem[],
): bigint | Problem | undefined {
  const [, sign, whole, fraction = "", exponent] = EPOCH.exec(text) ?? [];
  if (whole === undefined) return undefined;
  if (exponent !== undefined && whole.length + fraction.length < 8) {
    const help = "a spreadsheet shortens long numbers when it saves them: use the original file";
    return new Problem("invalid-time", "has too few digits left to be a time", help);
  }
  const size = epochSize(text)!;
  const scale = 10n ** BigInt(fraction.length);
  const scaledIn = (unit: Precision): bigint =>
    BigInt(sign + whole + fraction) * 10n ** BigInt(exponent ?? 0) * NANOSECONDS_IN[unit];
  const unit = unitOf(size, precision);
  const time = scaledIn(unit) / scale;
  const likelier = likelierPrecision(size, precision);
  if (likelier === undefined && !isStorableTime(time)) return OUT_OF_RANGE;
  if (likelier !== undefined) {
    const looks = `looks like ${UNIT_NAMES[likelier]} for ${
      formatTime(scaledIn(likelier) / scale).slice(0, 10)
    }`;
    const help = `if it counts ${UNIT_NAMES[likelier]}, pass --precision ${likelier}`;
    if (isInferred) {
      const cause = `${looks}, but the first rows count ${UNIT_NAMES[unit]}`;
      return new Problem("wrong-precision", cause, "to judge each number by its size, pass --precision auto");
    }
    if (!isStorableTime(time)) {
      return new Problem("time-out-of-range", `is out of range in ${UNIT_NAMES[unit]}, but ${looks}`, help);
    }
    doubts.push(
      new Problem("wrong-precision", `is read as ${formatTime(time).slice(0, 10)}, but ${looks}`, help),
    );
  }
  if (scaledIn(unit) % scale !== 0n) doubts.push(FINER_THAN_NANOSECONDS);
  return time;
}

/**
 * The zeros that turn a whole number of this length and first digit into nanoseconds, if that is all there
 * is to do for every such number.
 */
export function zerosAfter(length: number, firstDigit: number, precision: ReadPrecision): number | undefined {
  const least = firstDigit * 10 ** (length - 1);
  const most = least + 10 ** (length - 1) * (1 - 1e-12);
  const unit = unitOf(least, precision);
  const zeros = ["ns", "us", "ms", "s"].indexOf(unit) * 3;
  const isDoubtful =
    (likelierPrecision(least, precision) ?? likelierPrecision(most, precision)) !== undefined;
  return zeros < 0 || isDoubtful || most * 10 ** zeros > 9e18 ? undefined : zeros;
}
