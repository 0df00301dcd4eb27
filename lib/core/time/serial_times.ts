// Times that are written as a count from some other day than 1 January 1970.

import { DAY } from "./calendar.ts";
import type { WallTime } from "./wall_time.ts";

export const SERIAL_FORMATS = ["excel", "filetime", "ticks"] as const;

export type SerialFormat = typeof SERIAL_FORMATS[number];

export const SERIAL_NAMES: Readonly<Record<SerialFormat, string>> = {
  excel: "a spreadsheet's day number",
  filetime: "a Windows file time",
  ticks: "a count of .NET ticks",
};

/** The days from each format's day 0 to 1970: 1899-12-30, 1601-01-01 and 0001-01-01. */
const DAYS_TO_1970: Readonly<Record<SerialFormat, number>> = {
  excel: 25_569,
  filetime: 134_774,
  ticks: 719_162,
};

/** Excel counts a 29 February 1900, so earlier days differ from one spreadsheet to another. */
const FIRST_EXCEL_DAY = 61;

const TICKS_IN_A_SECOND = 10_000_000n;

/** The day may have its fraction, or its clock, in a column of its own. */
const EXCEL =
  /^(\d{1,7}(?:[.,]\d+)?)(?: +(?:(0?[.,]\d+|0|\d[.,]\d+e-\d+)|(\d\d?):([0-5]\d)(?::([0-5]\d))?))?$/i;

function readExcel(text: string): WallTime | undefined {
  const [, day, part = "0", hours = 0, minutes = 0, seconds = 0] = EXCEL.exec(text) ?? [];
  const days = Number(day?.replace(",", ".")) + Number(part.replace(",", "."));
  if (!(days >= FIRST_EXCEL_DAY) || Number(hours) > 24) return undefined;
  // A float holds such a number to under a microsecond, and a spreadsheet shows it to the millisecond.
  const milliseconds = Math.round((days - DAYS_TO_1970.excel) * DAY * 1000);
  const whole = Math.floor(milliseconds / 1000);
  return {
    local: whole + Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds),
    fraction: String(milliseconds - whole * 1000).padStart(3, "0"),
    offset: undefined,
    abbreviation: undefined,
  };
}

/** A file time is in UTC. The others show a clock, whose zone they do not say. */
export function readSerialTime(text: string, format: SerialFormat): WallTime | undefined {
  if (format === "excel") return readExcel(text);
  if (!/^\d{1,20}$/.test(text)) return undefined;
  return {
    local: Number(BigInt(text) / TICKS_IN_A_SECOND) - DAYS_TO_1970[format] * DAY,
    fraction: text.slice(-7).padStart(7, "0"),
    offset: format === "filetime" ? 0 : undefined,
    abbreviation: undefined,
  };
}
