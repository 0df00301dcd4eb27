// What both kinds of table check about the names of their columns.

import { findNameProblem } from "../../codec/escape.ts";
import { list, quote } from "../../codec/quote.ts";
import { InputError, type Place } from "../../core/report/finding.ts";
import { closest } from "../../core/report/suggest.ts";
import type { Rule } from "../../core/rules/catalog.ts";
import type { TableSettings } from "./options.ts";

/** The names of a table's columns, and where each stands in the input. */
export interface Header {
  readonly labels: readonly string[];
  placeOfLabel(cell: number): Place;
}

export function checkLabel(label: string, role: "tag key" | "field key", place: () => Place): void {
  const problem = findNameProblem(label, role);
  if (!problem) return;
  const message = `the column name ${quote(label)} ${problem.cause}`;
  throw new InputError(problem.rule, {
    ...place(),
    message,
    help: "rename the column, or leave it out with --ignore",
  });
}

export function repeatedLabel(label: string, place: Place): Error {
  return new InputError("duplicate-column", {
    ...place,
    message: `the column name ${quote(label)} is repeated, so one value would overwrite the other`,
    help: "rename one of them, in the file or with --skipHeader and --header",
  });
}

export function headerError(header: Header, cell: number, rule: Rule, message: string, help?: string): Error {
  return new InputError(rule, { ...header.placeOfLabel(cell), message, help });
}

/** The settings with each `a,b` among their columns taken as two, and each name spelt as its column is. */
export function resolveColumns<Settings extends TableSettings>(
  settings: Settings,
  labels: ReadonlySet<string>,
): Settings {
  const inOwnCase = (name: string): string => {
    const [only, rival] = labels.has(name)
      ? []
      : [...labels].filter((label) => label.toLowerCase() === name.toLowerCase());
    return rival === undefined ? only ?? name : name;
  };
  const resolve = (names: readonly string[] | undefined): string[] | undefined =>
    names &&
    [
      ...new Set(
        names.flatMap((name) => labels.has(inOwnCase(name)) ? name : name.split(",")).map(inOwnCase),
      ),
    ];
  const { measurementColumn, tags, time, ignore, fieldTypes } = settings;
  return {
    ...settings,
    measurementColumn: measurementColumn && inOwnCase(measurementColumn),
    tags: resolve(tags),
    time: resolve(time),
    ignore: resolve(ignore),
    fieldTypes: fieldTypes?.map(([name, type]) => [inOwnCase(name), type]),
  };
}

/** Every column that a flag names. */
export function namedColumns({ measurementColumn, tags, time, ignore, fieldTypes }: TableSettings): string[] {
  return [measurementColumn, tags, time, ignore, fieldTypes?.map(([label]) => label)].flatMap((names) =>
    names ?? []
  );
}

const SUBSECONDS = [
  /^(ms|msecs?|millis|millitm|milli_? ?se[ck]\w*)$/,
  /^(us|µs|usecs?|micros|micro_? ?se[ck]\w*)$/,
  /^(ns|nsecs?|nanos|nano_? ?se[ck]\w*)$/,
];

/** The decimal places of a column that is named as a part of the second. */
export function subsecondDigits(label: string): number | undefined {
  const word = label.toLowerCase().replace(/^time(stamp)?[ _]*|[()[\]]/g, "");
  return (SUBSECONDS.findIndex((name) => name.test(word)) + 1) * 3 || undefined;
}

/** Whether `--time none` was given, for a table with no column of that name. */
export function wantsNoTime({ time }: TableSettings, labels: ReadonlySet<string>): boolean {
  return time?.length === 1 && time[0] === "none" && !labels.has("none");
}

/** The message and help for the first flag that names a column which is not there. */
export function unknownColumn(
  settings: TableSettings,
  labels: ReadonlySet<string>,
): [string, string] | undefined {
  const named = {
    "measurement-column": settings.measurementColumn === undefined ? [] : [settings.measurementColumn],
    tag: settings.tags,
    time: wantsNoTime(settings, labels) ? [] : settings.time,
    "field-type": settings.fieldTypes?.map(([label]) => label),
    ignore: settings.ignore,
  };
  for (const [flag, names] of Object.entries(named)) {
    const name = names?.find((name) => !labels.has(name));
    if (name === undefined) continue;
    const nearest = closest(name, labels);
    const known = [...labels].filter((label) => label !== "");
    const shown = known.length > 12 ? [...known.slice(0, 12).map(quote), "more"] : known.map(quote);
    return [
      `--${flag}: there is no column ${quote(name)}`,
      nearest ? `did you mean ${quote(nearest)}?` : `the columns are ${list(shown)}`,
    ];
  }
  return undefined;
}
