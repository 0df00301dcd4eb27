// Finds the column, or columns, that hold a plain table's time.

import { list, quote } from "../../../codec/quote.ts";
import { findForm } from "../../../core/time/free_form.ts";
import { splitInterval } from "../../../core/time/interval.ts";
import { readSerialTime } from "../../../core/time/serial_times.ts";
import { layoutOf } from "../../../core/time/time_reader.ts";
import { readWallTime } from "../../../core/time/wall_time.ts";
import { timeFlags } from "../describe.ts";
import type { Decisions } from "../options.ts";
import type { Warn } from "../fault.ts";
import { headerError } from "../labels.ts";
import { howNamed, type Look, lookOf, Named, wordsOf } from "./looks.ts";
import { most, probe, PROBE_ROWS, type Sample } from "./sample.ts";
import { epochYear, FIRST_EPOCH_YEAR, isCompactDate, LAST_EPOCH_YEAR } from "./time_unit.ts";

/** In a wide table, fewer rows are looked at. */
const PROBE_CELLS = 20_000;

const DATE_PARTS = [
  /^(year|yr|yyyy|yy|jahr|ano|año|année)$/,
  /^(month|mon|mo|mm|monat|mes|mois)$/,
  /^(day|dy|dd|tag|dia|día|jour|day of month)$/,
];
const CLOCK_PARTS = [/^(hour|hr|hh|stunde)$/, /^(minute|min|mi|mn|mm)$/, /^(second|sec|ss|sekunde)$/];

/** Names of columns whose large numbers are no times. */
const NO_TIME = /\b(id|no|number|serial|count|total|bytes|octets|size|phone|code|key|hash)\b/;

interface Candidate {
  readonly cell: number;
  readonly label: string;
  readonly named: Named;
  /** Some cells that are not empty, and how most of them look. */
  readonly texts: readonly string[];
  readonly look: Look;
}

export function fitsLayout(layout: string): (text: string) => boolean {
  const steps = layoutOf(layout)!;
  const fits = (text: string): boolean => readWallTime(text, steps) !== "form";
  return (text) => fits(text) || fits(splitInterval(text)?.[0] ?? "");
}

function isEpoch({ look, texts }: Candidate): boolean {
  return look === "number" &&
    most(texts, (text) => epochYear(text) > FIRST_EPOCH_YEAR && epochYear(text) < LAST_EPOCH_YEAR);
}

function hasClock(column: Candidate): boolean {
  return most(
    column.texts,
    (text) =>
      (findForm(text, undefined) ?? findForm(splitInterval(text)?.[0] ?? "", undefined))?.hasClock ??
        column.look === "number",
  );
}

/** 18.30.00 could be a date, but not in a column that is called the time, beside one of dates. */
function isDottedClock({ named, texts }: Candidate): boolean {
  return named === Named.Time &&
    most(texts, (text) => /^([01]?\d|2[0-4])(\.[0-5]\d\.[0-5]\d|h[0-5]\d)$/.test(text));
}

function holdsIntervals({ texts }: Candidate): boolean {
  return most(texts, (text) => !findForm(text, undefined) && splitInterval(text) !== undefined);
}

class Search {
  readonly #sample: Sample;
  readonly #settings: Decisions;
  readonly #warn: Warn;
  readonly #columns: Candidate[];

  constructor(sample: Sample, settings: Decisions, warn: Warn) {
    this.#sample = sample;
    this.#settings = settings;
    this.#warn = warn;
    const taken = new Set([
      ...settings.tags ?? [],
      ...settings.ignore ?? [],
      ...settings.sourceTags ?? [],
      settings.measurementColumn,
      ...new Map(settings.fieldTypes).keys(),
    ]);
    const rows = Math.max(2, Math.min(PROBE_ROWS, PROBE_CELLS / sample.labels.length));
    this.#columns = sample.labels.flatMap((label, cell) => {
      if (taken.has(label)) return [];
      const texts = probe(sample, cell, rows);
      const looks = texts.map(lookOf);
      const look = (["date", "clock", "number"] as const).find((one) => most(looks, (seen) => seen === one));
      return [{ cell, label, named: howNamed(label), texts, look: look ?? "text" }];
    });
  }

  run(): Candidate[] {
    const found = (layoutOf(this.#settings.timeFormat) && this.#byLayout()) ?? this.#byDayNumbers() ??
      this.#byDate() ??
      this.#byParts() ??
      this.#byName() ?? this.#byLargeNumbers();
    if (found) return found;
    const help = `${
      this.#suggestYear() ?? "name it with --time COLUMN and describe it with --time-format"
    }, or pass --time none`;
    throw headerError(this.#sample, 0, "missing-time", "no column looks like a time", help);
  }

  /** A year is too coarse, and too often a value, to be taken for the time unasked. */
  #suggestYear(): string | undefined {
    const [year] = this.#partsOf(DATE_PARTS.slice(0, 1));
    const day = this.#columns.find(({ label }) => /^(doy|jday|day of year|julian day)$/.test(wordsOf(label)));
    const flags = year && timeFlags(day ? [year.label, day.label] : [year.label]);
    return flags && `name it, as in ${flags} --time-format ${day ? "'%Y %j'" : "%Y"}`;
  }

  /** The column with the highest rank. Several are a doubt that the user must settle. */
  #best(
    columns: readonly Candidate[],
    rank: (column: Candidate) => number,
    date?: Candidate,
  ): Candidate | undefined {
    const top = columns.reduce((top, column) => Math.max(top, rank(column)), -Infinity);
    const [best, rival, ...others] = columns.filter((column) => rank(column) === top);
    if (!best || !rival || best.label === rival.label) return best;
    const names = list([best, rival, ...others.slice(0, 4)].map(({ label }) => quote(label)), "or");
    const clock = !date && !hasClock(best) &&
      this.#columns.find(({ cell, look }) => cell === best.cell + 1 && look === "clock");
    const help = `choose one, as in ${
      timeFlags([date, best, clock].flatMap((column) => column ? column.label : []))
    }`;
    throw headerError(this.#sample, best.cell, "missing-time", `the time could be in column ${names}`, help);
  }

  #byLayout(): Candidate[] | undefined {
    const fits = fitsLayout(this.#settings.timeFormat!);
    const single = this.#best(this.#columns.filter(({ texts }) => most(texts, fits)), ({ named }) => named);
    if (single) return hasClock(single) ? [single] : [single, ...this.#clockFor(single)];
    const first = this.#columns.findIndex(({ texts }, i) =>
      most([...texts.keys()], (row) => fits(`${texts[row]} ${this.#columns[i + 1]?.texts[row]}`))
    );
    return first < 0 ? undefined : this.#columns.slice(first, first + 2);
  }

  #byDate(): Candidate[] | undefined {
    const isNumbered = (column: Candidate): boolean =>
      column.named >= Named.Date && isEpoch(column) ||
      column.named > Named.Otherwise && most(column.texts, isCompactDate);
    const dates = this.#columns.filter((column) => column.look === "date" || isNumbered(column));
    const sure = dates.filter((column) => !isDottedClock(column) && !holdsIntervals(column));
    const columns = sure.length > 0 ? sure : dates;
    // A column with no name in front is the index that pandas writes.
    const rank = (column: Candidate): number =>
      (column.cell === 0 && column.label === "" ? Named.Date : column.named) + (hasClock(column) ? 0.5 : 0);
    const best = this.#best(columns, rank);
    if (!best || best.named < Named.Date && this.#partsOf(DATE_PARTS).length === 3) return undefined;
    return hasClock(best) ? [best] : [best, ...this.#clockFor(best)];
  }

  #clockFor(date: Candidate): Candidate[] {
    const isHour = ({ label }: Candidate): boolean => CLOCK_PARTS[0]!.test(wordsOf(label));
    const clocks = this.#columns.filter((column) =>
      column !== date && (column.look === "clock" || isDottedClock(column)) &&
      (column.named === Named.Time || isHour(column) || column.cell === date.cell + 1)
    );
    const clock = this.#best(clocks, ({ named }) => named, date);
    if (clock?.named === Named.Otherwise && !isHour(clock)) {
      this.#guess(clock, `column ${quote(clock.label)} is taken as the time of day`, [date, clock]);
    }
    const found = clock ? [clock] : this.#partsOf(CLOCK_PARTS, date);
    // Words such as Dusk are no clock, whatever their column is called.
    const unread = this.#columns.find((column) =>
      column.named === Named.Time && column !== date && most(column.texts, (text) => /\d/.test(text))
    );
    if (found.length > 0 || !unread) return found;
    const message = `column ${quote(unread.label)} does not look like a time of day: ${
      quote(unread.texts[0]!)
    }`;
    const help = `pass ${timeFlags([date.label, unread.label])} and a --time-format for both, or ${
      timeFlags([date.label])
    } for the date alone`;
    throw headerError(this.#sample, unread.cell, "missing-time", message, help);
  }

  /** A day number may have its clock, or the fraction of its day, in the next column. */
  #byDayNumbers(): Candidate[] | undefined {
    if (this.#settings.timeFormat !== "excel") return undefined;
    const days = this.#columns.filter(({ texts, named }) =>
      named > Named.Otherwise && most(texts, (text) => readSerialTime(text, "excel") !== undefined)
    );
    const day = this.#best(days, ({ named }) => named);
    const clock = day?.texts.every((text) => /^\d+$/.test(text)) &&
      this.#columns.find(({ named, texts }) =>
        named === Named.Time && most(texts, (text) => /^0(?:[.,]|$)|:/.test(text))
      );
    return day && (clock ? [day, clock] : [day]);
  }

  /** The columns that are named as the parts are, from the first part for as long as there are such. */
  #partsOf(parts: readonly RegExp[], after?: Candidate): Candidate[] {
    const found: Candidate[] = [];
    for (const name of parts) {
      const column = this.#columns.find(({ label, cell, texts }) => {
        const words = wordsOf(label);
        // These two are as likely to be a minimum or a month, unless they follow the hour.
        if (parts === CLOCK_PARTS && /^m(in|m)$/.test(words) && cell !== (found.at(-1)?.cell ?? NaN) + 1) {
          return false;
        }
        return name.test(words) && cell !== after?.cell &&
          most(texts, (text) => /^(\d{1,4}|[a-z]{3,9})$/i.test(text));
      });
      if (!column) break;
      found.push(column);
    }
    return found;
  }

  #byParts(): Candidate[] | undefined {
    const date = this.#partsOf(DATE_PARTS);
    if (date.length < 2) return undefined;
    return date.length === 2 ? date : [...date, ...this.#clockFor(date[2]!)];
  }

  /** A column that is called the time is the time, and what is wrong with its cells is said next. */
  #byName(): Candidate[] | undefined {
    const named = this.#columns.filter(({ named, label }) =>
      named === Named.Time || /^dat(e|um)$/.test(wordsOf(label))
    );
    const best = this.#best(named, (column) => column.named);
    return best && [best];
  }

  #byLargeNumbers(): Candidate[] | undefined {
    const isRecent = (text: string): boolean => epochYear(text) > 2000 && epochYear(text) < 2040;
    const columns = this.#columns.filter((column) =>
      column.named > Named.Otherwise
        ? isEpoch(column)
        : column.texts.length > 0 && column.texts.every(isRecent) && !NO_TIME.test(wordsOf(column.label))
    );
    const best = this.#best(columns, ({ named }) => named);
    if (best && !/\b(timestamp|epoch|ts|unix|at$)\b/.test(wordsOf(best.label))) {
      this.#guess(best, `column ${quote(best.label)} is taken as the time, by the size of its numbers`, [
        best,
      ]);
    }
    return best && [best];
  }

  #guess({ cell }: Candidate, message: string, columns: readonly Candidate[]): void {
    const help = `pass ${timeFlags(columns.map(({ label }) => label))} to confirm that`;
    this.#warn({ ...this.#sample.placeOfLabel(cell), rule: "guessed-time", message, help });
  }
}

export function findTimeColumns(sample: Sample, settings: Decisions, warn: Warn): string[] {
  return new Search(sample, settings, warn).run().map(({ label }) => label);
}
