// Decides what a time that is written as a number counts.

import { guessPrecision, NANOSECONDS_IN, type Precision, UNIT_NAMES } from "../../../codec/time.ts";
import { epochSize } from "../../../core/time/epoch.ts";
import { readSerialTime, SERIAL_NAMES } from "../../../core/time/serial_times.ts";
import { type About, faultError, type Warn } from "../fault.ts";
import { isDate } from "./looks.ts";

/** The year of a number, in the unit that its size suggests. */
export function epochYear(text: string): number {
  const size = epochSize(text) ?? NaN;
  return 1970 + size * Number(NANOSECONDS_IN[guessPrecision(size)]) / 31_556_952e9;
}

/** Just past 10^8 seconds: with fewer than nine digits, a number is more likely a count or a date than a time. */
export const FIRST_EPOCH_YEAR = 1973.2;

/** The year of 5 × 10^9 seconds, from which a number is taken to count the next finer unit. */
export const LAST_EPOCH_YEAR = 2128;

/** Whether a number is a date such as 20240305. */
export function isCompactDate(text: string): boolean {
  return /^(19|20)(\d{6}|\d{10}|\d{12}(\.\d+)?)$/.test(text) && isDate(text);
}

/** A count from another day is a likely reading if it falls in these years. */
const LIKELY_YEARS = [1980, 2060] as const;

/** As seconds, YYMMDDhhmm lies past this year from 2021 on, where few logs have got to. */
const UNLIKELY_EPOCH_YEAR = 2036;

function isLikely(text: string, format: keyof typeof SERIAL_NAMES): boolean {
  const year = new Date((readSerialTime(text, format)?.local ?? NaN) * 1000).getUTCFullYear();
  return year >= LIKELY_YEARS[0] && year < LIKELY_YEARS[1];
}

/** What else the numbers are likely to be, and the format that reads them so. */
function otherReading(numbers: readonly string[]): readonly [name: string, format: string] | undefined {
  for (const format of ["filetime", "ticks"] as const) {
    if (numbers.every((text) => isLikely(text, format))) return [SERIAL_NAMES[format], format];
  }
  const areDates = (length: number): boolean =>
    numbers.every((text) => text.length === length && isDate(`20${text}`));
  if (areDates(12)) return ["a date as YYMMDDhhmmss", "060102150405"];
  return areDates(10) && epochYear(numbers[0]!) > UNLIKELY_EPOCH_YEAR
    ? ["a date as YYMMDDhhmm", "0601021504"]
    : undefined;
}

/** `isStated` says that a flag has called them numbers since 1970. */
export function decideUnit(texts: readonly string[], isStated: boolean, about: About, warn: Warn): Precision {
  const numbers = texts.filter((text) => epochSize(text) !== undefined);
  const middle = numbers.sort((a, b) => epochSize(a)! - epochSize(b)!)[numbers.length >> 1] ?? "0";
  const size = epochSize(middle)!;
  if (numbers.every((text) => /^(19|20)\d{8}$/.test(text) && isDate(`${text}00`))) {
    const help = "pass --time-format 2006010215 for the first, or --precision s for the second";
    throw faultError(about("ambiguous-date", "could be a date with its hour, or seconds since 1970", help));
  }
  if (epochYear(middle) > FIRST_EPOCH_YEAR) {
    const unit = guessPrecision(size);
    const [name, format] = (isStated ? undefined : otherReading(numbers)) ?? [];
    if (name === undefined) return unit;
    const cause = `is read as ${UNIT_NAMES[unit]} since 1970, and so falls in ${
      Math.floor(epochYear(middle))
    }, but it could be ${name}`;
    warn(
      about(
        "guessed-time",
        cause,
        `pass --time-format ${format} if it is that, or else --time-format number`,
      ),
    );
    return unit;
  }
  const help = isLikely(middle, "excel")
    ? "if it is a spreadsheet's day number, pass --time-format excel; otherwise name its unit with --precision"
    : size > 1677 && size < 2262
    ? "if it is a year, pass --time-format 2006; otherwise name its unit with --precision"
    : "if it counts from 1970, name its unit with --precision; otherwise name another column with --time";
  throw faultError(about("missing-time", "is too small to show its unit as a time since 1970", help));
}
