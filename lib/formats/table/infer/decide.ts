// Decides from a sample all that the flags leave open about a table with no annotations.

import { usageError } from "../../../core/report/failure.ts";
import type { Warn } from "../fault.ts";
import { type Header, resolveColumns, unknownColumn, wantsNoTime } from "../labels.ts";
import type { Decisions, Typing } from "../options.ts";
import { plainTable } from "../plain_table.ts";
import type { TableRun } from "../run.ts";
import { lookOf } from "./looks.ts";
import { decideMeasurement } from "./measurement.ts";
import type { Sample } from "./sample.ts";
import { findTimeColumns } from "./time_columns.ts";
import { decideTimeFormat } from "./time_format.ts";
import { completeTime, warnOfClock } from "./time_parts.ts";
import { decideZone } from "./time_zone.ts";
import { decideTypes } from "./types.ts";

/** What is known of a table besides its cells. */
export interface Provenance {
  readonly run: TableRun;
  /** With no suffix of compression. */
  readonly fileName: string;
  readonly warn: Warn;
  /** Whether the whole input has been seen, and has no row of data. */
  readonly isEmpty?: boolean;
  /** The types that the source gives its columns. They hold for those that turn out to be fields. */
  readonly types?: readonly Typing[] | undefined;
}

export interface Decided {
  /** They leave nothing open. */
  readonly settings: Decisions;
  /** The rows that have a time. */
  readonly sample: Sample;
}

/** Refuses bad labels and flags that name no column. It returns the settings with the columns' own names. */
export function checkHeader(header: Header, given: Decisions): Decisions {
  const labels = new Set(header.labels);
  const settings = resolveColumns(given, labels);
  const unknown = unknownColumn(settings, labels);
  if (unknown) throw usageError(...unknown);
  plainTable(header, settings);
  return settings;
}

/** The settings without what they say about columns that a table lacks, as a file's later tables may. */
export function forColumns(given: Decisions, labels: readonly string[]): Decisions {
  const known = new Set(labels);
  const { tags, ignore, fieldTypes, time, measurementColumn, ...rest } = resolveColumns(given, known);
  const has = (label: string): boolean => known.has(label);
  return {
    ...rest,
    tags: tags?.filter(has),
    ignore: ignore?.filter(has),
    fieldTypes: fieldTypes?.filter(([label]) => has(label)),
    time: time?.every(has) || wantsNoTime(given, known) ? time : undefined,
    measurementColumn,
  };
}

function decideTime(sample: Sample, given: Decisions, { isEmpty, warn }: Provenance): Decisions {
  if (isEmpty && !given.time) return { ...given, time: ["none"] };
  if (wantsNoTime(given, new Set(sample.labels))) return given;
  const time = given.time ??
    completeTime(sample, { ...given, time: findTimeColumns(sample, given, warn) }, warn);
  const settings = { ...given, time, ...decideTimeFormat(sample, { ...given, time }, warn) };
  warnOfClock(sample, settings, warn);
  return { ...settings, ...decideZone(sample, settings, warn) };
}

/** A row of totals, or a legend below the data, is refused later, and must not change a column's type now. */
function rowsWithTime(sample: Sample, cell: number): readonly number[] {
  if (cell < 0) return sample.rows;
  const rows = sample.rows.filter((row) => /\d/.test(sample.cell(row, cell)));
  const isText = (row: number | undefined): boolean =>
    row !== undefined && lookOf(sample.cell(row, cell)) === "text";
  while (!isText(rows[0]) && isText(rows.at(-1))) rows.pop();
  return rows;
}

export function decide(all: Sample, given: Decisions, source: Provenance): Decided {
  const { run, fileName, types = [], warn } = source;
  const timed = decideTime(all, decideMeasurement(all, checkHeader(all, given), fileName, run, warn), source);
  const sample = { ...all, rows: rowsWithTime(all, all.labels.indexOf(timed.time![0]!)) };
  const fieldTypes = [
    ...types.filter(([label]) => !timed.time!.includes(label) && label !== timed.measurementColumn),
    ...timed.fieldTypes ?? [],
  ];
  const settings = { ...timed, fieldTypes };
  return { sample, settings: decideTypes(sample, settings, run, warn, () => !settings.keepsOwnTypes) };
}
