// Decides how the cells of a plain table's time are read.

import { quote } from "../../../codec/quote.ts";
import { epochSize } from "../../../core/time/epoch.ts";
import { findForm } from "../../../core/time/free_form.ts";
import { splitInterval } from "../../../core/time/interval.ts";
import { layoutOf } from "../../../core/time/time_reader.ts";
import type { About, Warn } from "../fault.ts";
import { subsecondDigits } from "../labels.ts";
import { type Decisions, timeFormatProblem } from "../options.ts";
import { decideOrder } from "./date_order.ts";
import { lookOf } from "./looks.ts";
import { most, PROBE_ROWS, type Sample } from "./sample.ts";
import { fitsLayout } from "./time_columns.ts";
import { decideUnit, isCompactDate } from "./time_unit.ts";

type TimeSettings = Pick<Decisions, "timeFormat" | "inferredPrecision" | "isInterval">;

const MINUTES_IN_A_DAY = 24 * 60;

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
  return layouts.find((one) => !timeFormatProblem(one) && most(texts, fitsLayout(one))) ?? layout;
}

/** The minutes from one clock to the other in `08:00-09:00`. */
function lengthOf(text: string): number {
  const [from, to] = splitInterval(text)!.map((part) => {
    const [, hours, minutes] = /(\d\d?):(\d\d)(?::\d\d)?$/.exec(part) ?? [];
    return Number(hours) * 60 + Number(minutes);
  });
  return (to! - from! + MINUTES_IN_A_DAY) % MINUTES_IN_A_DAY;
}

/** `08:00-09:00` is a time with an offset, unless its end keeps its distance as its start moves on. */
function areIntervals(
  texts: readonly string[],
  hasClockColumn: boolean,
  layout: string | undefined,
): boolean {
  const intervals = texts.filter((text) => {
    const [start] = splitInterval(text) ?? [];
    return start !== undefined && (layout ? fitsLayout(layout)(start) : lookOf(start) === "date");
  });
  if (intervals.length === 0 || intervals.length * 2 < texts.length) return false;
  if (!intervals.every((text) => findForm(text, undefined))) return true;
  const length = lengthOf(intervals[0]!);
  const even = intervals.filter((text) => lengthOf(text) === length);
  const ends = new Set(even.map((text) => splitInterval(text)![1]));
  return even.length * 2 > intervals.length &&
    (ends.size > 1 || (hasClockColumn && length > 0 && length <= 60));
}

/** Gives the text of a row's time, less any part of the second that has a column of its own. */
export function timeTexts(sample: Sample, { time = [] }: Decisions): (row: number) => string {
  const labels = time.length > 1 && subsecondDigits(time.at(-1)!) ? time.slice(0, -1) : time;
  const cells = labels.map((label) => sample.labels.indexOf(label));
  return (row) => cells.map((cell) => sample.cell(row, cell)).join(" ").trim();
}

export function decideTimeFormat(sample: Sample, settings: Decisions, warn: Warn): TimeSettings {
  const { time = [], timeFormat: given, precision, nulls } = settings;
  const wholeText = timeTexts(sample, settings);
  const hasTime = (row: number): boolean => /\d/.test(wholeText(row)) && !nulls?.includes(wholeText(row));
  const probed = sample.rows.slice(0, PROBE_ROWS * 4).filter(hasTime).slice(0, PROBE_ROWS);
  const isLayout = layoutOf(given) !== undefined;
  const timeFormat = isLayout && time.length > 1 ? withClock(given!, probed.map(wholeText)) : given;
  const isInterval = areIntervals(probed.map(wholeText), time.length > 1, isLayout ? timeFormat : undefined);
  const textOf = (row: number): string =>
    (isInterval && splitInterval(wholeText(row))?.[0]) || wholeText(row);
  const probe = probed.map(textOf);
  if (probe.length === 0 || (timeFormat !== undefined && timeFormat !== "number")) {
    return { timeFormat, isInterval };
  }
  const about: About = (rule, cause, help) => ({
    ...sample.placeOf(probed[0]!, sample.labels.indexOf(time[0]!)),
    rule,
    message: `column ${quote(time.join(" + "))}: ${quote(probe[0]!)} ${cause}`,
    help,
  });
  if (timeFormat === "number" || most(probe, (text) => epochSize(text) !== undefined)) {
    if (precision !== undefined) return { timeFormat: "number" };
    if (timeFormat === undefined && most(probe, isCompactDate)) return {};
    return {
      timeFormat: "number",
      inferredPrecision: decideUnit(probe, timeFormat !== undefined, about, warn),
    };
  }
  if (!probe.some((text) => findForm(text, undefined)?.needsOrder)) return { isInterval };
  // Columns that are named year, month and day have been put in that order, and Windows' counter logs have one.
  if (time.length > 2 && /^y/i.test(time[0]!)) return { timeFormat: "ymd", isInterval };
  if (time[0]!.startsWith("(PDH-")) return { timeFormat: "mdy" };
  return { timeFormat: decideOrder(sample.rows.map(textOf), about, warn), isInterval };
}
