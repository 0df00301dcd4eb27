// Decides how the cells of a plain table's time are read.

import { quote } from "../../../codec/quote.ts";
import { guessPrecision } from "../../../codec/time.ts";
import { daysInMonth, daysSince1970 } from "../../../core/time/calendar.ts";
import { epochSize } from "../../../core/time/epoch.ts";
import { DATE_ORDERS, type DateOrder, findForm } from "../../../core/time/free_form.ts";
import { layoutOf } from "../../../core/time/time_reader.ts";
import type { TableSettings } from "../options.ts";
import { type Fault, faultError, type Warn } from "../fault.ts";
import { isDate } from "./looks.ts";
import type { Sample } from "./sample.ts";
import { epochYear, FIRST_EPOCH_YEAR, fitsLayout, isCompactDate, most } from "./time_columns.ts";

const PROBE_ROWS = 50;

type TimeSettings = Pick<TableSettings, "timeFormat" | "inferredPrecision">;

/** Builds a finding about the first time in the sample. */
type About = (rule: Fault["rule"], cause: string, help: string) => Fault;

const THREE_NUMBERS = /(?<![\d:])(\d\d?)([-/. _]+)(\d\d?)\2(\d{4}|\d\d?)(?!\d)/;

/** The day of three numbers in an order, if there is such a day. */
function dayOf(numbers: readonly string[], order: DateOrder): number | undefined {
  const [year, month, day] = [..."ymd"].map((part) => numbers[order.indexOf(part)]!) as [
    string,
    string,
    string,
  ];
  const fullYear = Number(year) + (year.length === 4 ? 0 : Number(year) >= 69 ? 1900 : 2000);
  const exists = year.length > 1 && day.length < 3 && +month >= 1 && +month <= 12 && +day >= 1 &&
    +day <= daysInMonth(fullYear, +month);
  return exists ? daysSince1970(fullYear, +month, +day) : undefined;
}

function decideOrder(texts: readonly string[], about: About, warn: Warn): DateOrder | undefined {
  const dates = [...new Set(texts.flatMap((text) => THREE_NUMBERS.exec(text)?.[0] ?? []))];
  const readings = DATE_ORDERS.map((order) => {
    const days = dates.flatMap((date) => dayOf(date.split(/\D+/), order) ?? []);
    return { order, days, span: Math.max(...days) - Math.min(...days) };
  });
  const best = Math.max(...readings.map(({ days }) => days.length));
  const [ymd, dmy, mdy] = readings.map((reading) => reading.days.length === best ? reading : undefined);
  if (best === 0) return undefined;
  const yearLast = dmy ?? mdy;
  const leastSpan = Math.min(dmy?.span ?? Infinity, mdy?.span ?? Infinity);
  if (dmy && mdy && !dates.every((date) => date.includes("."))) {
    if (!ymd && dmy.days.every((day, i) => day === mdy.days[i])) return undefined;
    if (!ymd || ymd.span * 10 >= leastSpan) {
      const help = "pass --time-format dmy if the day comes first, or --time-format mdy if the month does";
      throw faultError(
        about(
          "ambiguous-date",
          "does not show which is the day and which the month, nor does any other row",
          help,
        ),
      );
    }
  }
  // Rows that are days apart in one order are years apart in the other.
  const { order } = !yearLast || (ymd && ymd.span * 10 < leastSpan) ? ymd! : yearLast;
  if ((dmy && mdy) || (ymd && yearLast && (order === "ymd" || ymd.span <= leastSpan * 10))) {
    const words = [...order].map((part) => ({ y: "year", m: "month", d: "day" })[part]).join(", ");
    warn(
      about(
        "guessed-time",
        `is taken to be ${words}`,
        `pass --time-format ${order} to confirm that, or another order`,
      ),
    );
  }
  return order;
}

function decideUnit(texts: readonly string[], about: About): TimeSettings {
  const numbers = texts.filter((text) => epochSize(text) !== undefined);
  const middle = numbers.sort((a, b) => epochSize(a)! - epochSize(b)!)[numbers.length >> 1] ?? "0";
  const size = epochSize(middle)!;
  if (numbers.every((text) => /^(19|20)\d{8}$/.test(text) && isDate(`${text}00`))) {
    const help = "pass --time-format 2006010215 for the first, or --precision s for the second";
    throw faultError(about("ambiguous-date", "could be a date with its hour, or seconds since 1970", help));
  }
  if (epochYear(middle) > FIRST_EPOCH_YEAR) {
    return { timeFormat: "number", inferredPrecision: guessPrecision(size) };
  }
  const help = size > 20_000 && size < 80_000
    ? "if it is a spreadsheet's day number, format the column as a date there; otherwise name its unit with --precision"
    : size > 1677 && size < 2262
    ? "if it is a year, pass --time-format 2006; otherwise name its unit with --precision"
    : "if it counts from 1970, name its unit with --precision; otherwise name another column with --time";
  throw faultError(about("missing-time", "is too small to show its unit as a time since 1970", help));
}

const CLOCKS = [
  ["", ""],
  [" 15:04:05", " %T"],
  [" 15:04", " %R"],
  [" 3:04:05 PM", " %r"],
  [" 3:04 PM", " %I:%M %p"],
  [" 15", " %H"],
] as const;

/** A layout may describe the date alone, and leave the clock in the next column to be recognised. */
function withClock(layout: string, texts: readonly string[]): string {
  const layouts = CLOCKS.map(([go, strftime]) => layout + (layout.includes("%") ? strftime : go));
  return layouts.find((one) => most(texts, fitsLayout(one))) ?? layout;
}

export function decideTimeFormat(sample: Sample, settings: TableSettings, warn: Warn): TimeSettings {
  const { labels } = sample;
  const { time = [], timeFormat, precision, nulls } = settings;
  const cells = time.map((label) => labels.indexOf(label));
  const textOf = (row: number): string => cells.map((cell) => sample.cell(row, cell)).join(" ").trim();
  const hasTime = (row: number): boolean => /\d/.test(textOf(row)) && !nulls?.includes(textOf(row));
  const probed = sample.rows.slice(0, PROBE_ROWS * 4).filter(hasTime).slice(0, PROBE_ROWS);
  const probe = probed.map(textOf);
  if (layoutOf(timeFormat) && time.length > 1) return { timeFormat: withClock(timeFormat!, probe) };
  if (probe.length === 0 || (timeFormat !== undefined && timeFormat !== "number")) return { timeFormat };
  const about: About = (rule, cause, help) => ({
    ...sample.placeOf(probed[0]!, cells[0]!),
    rule,
    message: `column ${quote(time.join(" + "))}: ${quote(probe[0]!)} ${cause}`,
    help,
  });
  if (timeFormat === "number" || most(probe, (text) => epochSize(text) !== undefined)) {
    if (precision !== undefined) return { timeFormat: "number" };
    return timeFormat === undefined && most(probe, isCompactDate) ? {} : decideUnit(probe, about);
  }
  if (!probe.some((text) => findForm(text, undefined)?.needsOrder)) return {};
  // Columns that are named year, month and day have been put in that order.
  if (time.length > 2 && /^y/i.test(time[0]!)) return { timeFormat: "ymd" };
  return { timeFormat: decideOrder(sample.rows.map(textOf), about, warn) };
}
