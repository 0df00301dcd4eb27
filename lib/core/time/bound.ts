// The times that --start and --end take.

import { parseDuration } from "../../codec/duration.ts";
import { quote } from "../../codec/quote.ts";
import {
  formatTime,
  guessPrecision,
  isStorableTime,
  likelierPrecision,
  NANOSECONDS_IN,
  type ReadPrecision,
  TIME_RANGE,
  toNanoseconds,
  UNIT_NAMES,
} from "../../codec/time.ts";
import { usageError } from "../report/failure.ts";
import type { Problem } from "../report/problem.ts";
import { TimeReader } from "./time_reader.ts";

export interface TimeBound {
  /** In nanoseconds. */
  readonly time: bigint;
  /** Set for a number that was likely meant in another way, and so keeps or drops everything. */
  readonly doubt?: readonly [message: string, help: string] | undefined;
}

const HELP = "write it as in 2024-03-05T08:00:00Z, 2024-03-05 or -30d";

/** 2024, 202403, 20240305 or 20240305080000. */
const DATE_DIGITS = /^(19[7-9]\d|20\d\d)(?:(0[1-9]|1[0-2])(?:([0-2]\d|3[01])(?:\d{6})?)?)?$/;

function doubtNumber(flag: string, digits: string, precision: ReadPrecision): TimeBound["doubt"] {
  const time = toNanoseconds(BigInt(digits), precision);
  const read = `--${flag} ${digits} is read as ${
    isStorableTime(time) ? formatTime(time).slice(0, 10) : `a time outside ${TIME_RANGE}`
  }`;
  const unit = likelierPrecision(Number(digits), precision);
  if (unit) {
    const meant = formatTime(toNanoseconds(BigInt(digits), unit));
    return [
      `${read}, but looks like ${UNIT_NAMES[unit]} for ${meant.slice(0, 10)}`,
      `a number counts in the unit of --precision; write --${flag} ${meant}`,
    ];
  }
  const [, year, month = "01", day = "01"] = DATE_DIGITS.exec(digits) ?? [];
  const isRecent = guessPrecision(Number(time)) === "ns" && isStorableTime(time);
  if (!year || isRecent) return undefined;
  return [`${read}, but looks like a date`, `write --${flag} ${year}-${month}-${day}`];
}

function dateReader(zone: string): TimeReader {
  return new TimeReader({
    format: undefined,
    zone,
    precision: "ns",
    isInferred: false,
    fractions: false,
    help: HELP,
  });
}

/** Reads a date, a number in the unit of `precision`, or a time ago. `flag` names it in messages. */
export function readTimeBound(flag: string, text: string, precision: ReadPrecision): TimeBound {
  if (/^-?\d{1,20}$/.test(text)) {
    return { time: toNanoseconds(BigInt(text), precision), doubt: doubtNumber(flag, text, precision) };
  }
  const ago = text.startsWith("-") ? parseDuration(text, true) : undefined;
  if (ago) return { time: BigInt(Date.now()) * NANOSECONDS_IN.ms + ago.nanoseconds };
  const doubts: Problem[] = [];
  const time = dateReader("UTC").read(text, doubts);
  if (typeof time === "bigint" && doubts.length === 0) return { time };
  throw usageError(`--${flag} ${quote(text)} ${(typeof time === "bigint" ? doubts[0]! : time).cause}`, HELP);
}

/** The warning about a bound with no zone beside `--timezone`, which is for the input's times alone. */
export function doubtZone(flag: string, text: string, timezone: string): TimeBound["doubt"] {
  const timeIn = (zone: string): bigint | Problem => dateReader(zone).read(text, []);
  const [utc, local] = /^-|^\d+$/.test(text) ? [] : [timeIn("UTC"), timeIn(timezone)];
  if (typeof utc !== "bigint" || typeof local !== "bigint" || utc === local) return undefined;
  return [
    `--${flag} ${quote(text)} has no zone, so it is in UTC, and not in ${timezone} as the input's times are`,
    `write --${flag} ${formatTime(local)} for that time in ${timezone}, or ${formatTime(utc)} to confirm UTC`,
  ];
}
