// The columns that complete a time: the half of the day, the part of the second, and a clock that is left out.

import { quote } from "../../../codec/quote.ts";
import { findForm } from "../../../core/time/free_form.ts";
import { layoutOf } from "../../../core/time/time_reader.ts";
import { readWallTime } from "../../../core/time/wall_time.ts";
import { typeFlag } from "../cells.ts";
import { timeFlags } from "../describe.ts";
import type { Warn } from "../fault.ts";
import { namedColumns, subsecondDigits } from "../labels.ts";
import type { Decisions } from "../options.ts";
import { lookOf, wordsOf } from "./looks.ts";
import { most, probe, PROBE_ROWS, type Sample } from "./sample.ts";
import { timeTexts } from "./time_format.ts";

const HOUR_WORDS = /\b(hours?|hr|he|hhmm|hhmmss|stunde|uhrzeit|heure|hora|time|zeit)\b/;

/** The columns that no flag and no decision has a use for yet. */
function spareCells(sample: Sample, settings: Decisions): number[] {
  const taken = new Set([...namedColumns(settings), ...settings.sourceTags ?? []]);
  return sample.labels.flatMap((label, cell) => taken.has(label) ? [] : cell);
}

function firstTimes(sample: Sample, settings: Decisions): string[] {
  return sample.rows.slice(0, PROBE_ROWS).map(timeTexts(sample, settings)).filter((text) => /\d/.test(text));
}

function findMeridiem(sample: Sample, settings: Decisions): number | undefined {
  const lacksOne = (text: string): boolean =>
    /[ T](0?[1-9]|1[0-2])([: ]\d\d?){0,2}$/.test(text) && !!findForm(text, undefined)?.hasClock;
  const times = firstTimes(sample, settings);
  const cell = spareCells(sample, settings).find((cell) =>
    most(probe(sample, cell, 5), (text) => /^[ap]\.?m\.?$/i.test(text))
  );
  return cell !== undefined && !layoutOf(settings.timeFormat) && times.every(lacksOne) ? cell : undefined;
}

/** A column called `ms` may be a duration. It is part of the time if it rises within each second that repeats. */
function findSubsecond(sample: Sample, settings: Decisions): number | undefined {
  const textOf = timeTexts(sample, settings);
  const rows = sample.rows.slice(0, PROBE_ROWS * 4);
  const hasSeconds = (text: string): boolean =>
    /\d[:. ]\d\d?[:. ]\d\d?(\s?[a-z]+|[+-][\d:]+)?$|^\d{10}$/i.test(text);
  return spareCells(sample, settings).find((cell) => {
    const label = sample.labels[cell]!;
    const digits = subsecondDigits(label);
    const counts = digits ? rows.map((row) => sample.cell(row, cell)) : [];
    if (!most(counts, (text) => /^\d+$/.test(text)) || counts.some((text) => text.length > digits!)) {
      return false;
    }
    if (
      !most(rows.map(textOf), (text) => hasSeconds(text) && findForm(text, undefined)?.hasClock !== false)
    ) return false;
    const steps = rows.flatMap((row, i) =>
      i > 0 && textOf(row) === textOf(rows[i - 1]!) ? Number(counts[i]) - Number(counts[i - 1]) : []
    );
    const isBeside = settings.time!.includes(sample.labels[cell - 1]!);
    if (steps.some((step) => step !== 0)) {
      return steps.every((step) => step >= 0) || (isBeside && label.length > 2);
    }
    return isBeside && label.length > 2;
  });
}

/** The columns of a time that has been found, with those that complete it. */
export function completeTime(sample: Sample, settings: Decisions, warn: Warn): string[] {
  const time = [...settings.time!];
  const meridiem = findMeridiem(sample, settings);
  if (meridiem !== undefined) time.push(sample.labels[meridiem]!);
  const cell = findSubsecond(sample, { ...settings, time });
  if (cell === undefined) return time;
  const label = sample.labels[cell]!;
  const help = `pass ${timeFlags([...time, label])} to confirm that, or ${
    timeFlags(time)
  } to keep it as a field`;
  const message = `column ${quote(label)} is taken as the part of the second, and added to the time`;
  warn({ ...sample.placeOfLabel(cell), rule: "guessed-time", message, help });
  return [...time, label];
}

function lacksClock(text: string, { timeFormat }: Decisions): boolean {
  if (timeFormat === "excel") return /^\d+$/.test(text);
  const steps = layoutOf(timeFormat);
  if (!steps) return timeFormat !== "number" && findForm(text, undefined)?.hasClock === false;
  return !/15|3|%-?[HIklTRr]|^$|^RFC/.test(timeFormat!) && typeof readWallTime(text, steps) === "object";
}

/** Warns if the times are whole days, and another column may hold their clock. */
export function warnOfClock(sample: Sample, settings: Decisions, warn: Warn): void {
  const times = firstTimes(sample, settings);
  if (!most(times, (text) => lacksClock(text, settings))) return;
  const repeats = new Set(times).size < times.length;
  const cell = spareCells(sample, settings).find((cell) => {
    const isNamed = repeats && HOUR_WORDS.test(wordsOf(sample.labels[cell]!));
    return most(probe(sample, cell, 5), (text) => lookOf(text) === "clock" || (isNamed && /^\d/.test(text)));
  });
  if (cell === undefined) return;
  const label = sample.labels[cell]!;
  warn({
    ...sample.placeOfLabel(cell),
    rule: "unused-clock",
    message: `column ${
      quote(label)
    } looks like a time of day, but is not part of the time, so each row is at midnight`,
    help: `pass ${timeFlags([...settings.time!, label])} to join it, or ${
      typeFlag(label, "string")
    } to keep it as a field`,
  });
}
