// Decides from a sample all that the flags leave open about a table with no annotations.

import { findNameProblem } from "../../../codec/escape.ts";
import { usageError } from "../../../core/report/failure.ts";
import { InputError } from "../../../core/report/finding.ts";
import type { Warn } from "../fault.ts";
import { type Header, splitLists, unknownColumn, wantsNoTime } from "../labels.ts";
import type { TableSettings } from "../options.ts";
import { plainTable } from "../plain_table.ts";
import type { Sample } from "./sample.ts";
import { findTimeColumns } from "./time_columns.ts";
import { decideTimeFormat } from "./time_format.ts";
import { decideTypes } from "./types.ts";

/** What is known of a table besides its cells. */
export interface Provenance {
  readonly fileName: string;
  /** Whether the whole input has been seen, and has no row of data. */
  readonly isEmpty: boolean;
}

export interface Decided {
  /** They leave nothing open. */
  readonly settings: TableSettings;
  /** The rows that have a time. */
  readonly sample: Sample;
}

function measurementOf(fileName: string): string {
  const name = fileName.replace(/\.gz$/i, "").replace(/(?<=.)\.[a-z]\w{0,4}$/i, "");
  const problem = findNameProblem(name, "measurement");
  if (!problem) return name;
  const message = name === ""
    ? "plain CSV needs a measurement, and this input has no file name to take it from"
    : `the file's name cannot be the measurement: it ${problem.cause}`;
  throw new InputError("missing-measurement", {
    line: 1,
    column: 1,
    message,
    help: "pass --measurement NAME",
  });
}

/** Refuses bad labels and flags that name no column. It returns the settings with the columns' own names. */
export function checkHeader(header: Header, given: TableSettings): TableSettings {
  const labels = new Set(header.labels);
  const settings = splitLists(given, labels);
  const unknown = unknownColumn(settings, labels);
  if (unknown) throw usageError(...unknown);
  plainTable(header, settings, { trims: true, returnEndsLine: false }, "");
  return settings;
}

export function decide(all: Sample, given: TableSettings, source: Provenance, warn: Warn): Decided {
  let settings = checkHeader(all, given);
  settings = {
    ...settings,
    measurement: settings.measurement ?? measurementOf(source.fileName),
    time: settings.time ?? (source.isEmpty ? ["none"] : findTimeColumns(all, settings, warn)),
  };
  let sample = all;
  if (!wantsNoTime(settings, new Set(all.labels))) {
    settings = { ...settings, ...decideTimeFormat(all, settings, warn) };
    // A row of totals is refused later, and must not change a column's type now.
    const cell = all.labels.indexOf(settings.time![0]!);
    sample = { ...all, rows: all.rows.filter((row) => /\d/.test(all.cell(row, cell))) };
  }
  const { decimal, inferredTypes, roundedFloats } = decideTypes(sample, settings, warn);
  const fieldTypes = [...settings.fieldTypes ?? [], ...roundedFloats];
  return { sample, settings: { ...settings, decimal, inferredTypes, fieldTypes } };
}
