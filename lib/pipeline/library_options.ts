// What the library's readers take in place of flags, and how they tell a program what they find.

import { toText } from "../codec/bytes.ts";
import { DecodeError } from "../codec/errors.ts";
import { entriesOf } from "../codec/keyed.ts";
import type { Precision } from "../codec/time.ts";
import { FIELD_TYPES, type FieldType } from "../codec/values.ts";
import { Failure, usageError } from "../core/report/failure.ts";
import { InputError } from "../core/report/finding.ts";
import type { ReportSettings } from "../core/report/reporter.ts";
import { checkTableOptions, type TableOptions } from "../formats/table/options.ts";

/**
 * How CSV is read. The first options are the flags of `lpkit convert` with the same names.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { CsvStream } from "../../mod.ts";
 * const rules: string[] = [];
 * const options: CsvStreamOptions = { measurement: "tank", onWarning: ({ rule }) => rules.push(rule) };
 * const csv = new Blob(["time,level,ph\n2024-03-05,NA,7\n"]).stream();
 * await new Response(csv.pipeThrough(new CsvStream(options))).text();
 * assert.deepEqual(rules, ["missing-value"]);
 * ```
 */
export interface CsvStreamOptions {
  /** Plain CSV needs it. */
  measurement?: string;
  measurementColumn?: string;
  tags?: string | readonly string[];
  /** The column or columns that hold the time, or `"none"`. */
  time?: string | readonly string[];
  timeFormat?: string;
  timezone?: string;
  precision?: Precision;
  fieldTypes?: Readonly<Record<string, FieldType>>;
  ignore?: string | readonly string[];
  nulls?: string | readonly string[];
  separator?: string;
  decimal?: "." | ",";
  /** For JSON, which `convert` and `verify` read too. */
  records?: string;
  header?: string | readonly string[];
  skipHeader?: number;
  maxLineLength?: number;
  /** Gets each bad row's error, and converting goes on. Without it, the first one ends the stream. */
  onError?: (error: DecodeError) => void;
  /** Gets each doubt, such as a number that is rounded. Without it, they go to `console.warn`. */
  onWarning?: (warning: DecodeError) => void;
}

export const TABLE_KEYS = [
  "measurement",
  "measurementColumn",
  "records",
  "tags",
  "time",
  "timeFormat",
  "timezone",
  "precision",
  "fieldTypes",
  "ignore",
  "nulls",
  "separator",
  "decimal",
  "header",
  "skipHeader",
  "maxLineLength",
] as const;

export function asList(given: string | readonly string[] | undefined): readonly string[] | undefined {
  return typeof given === "string" ? [given] : given;
}

export function tableOptionsOf(options: CsvStreamOptions): TableOptions {
  const { measurement, measurementColumn, records, timeFormat, timezone, separator, decimal, skipHeader } =
    options;
  const fieldTypes = [...entriesOf(options.fieldTypes, "field types")];
  const [, unknownType] = fieldTypes.find(([, type]) => !FIELD_TYPES.includes(type)) ?? [];
  if (unknownType) throw usageError(`"${unknownType}" is not a field type`);
  return checkTableOptions({
    ...{
      measurement,
      measurementColumn,
      records,
      timeFormat,
      timezone,
      separator,
      decimal,
      skipHeader,
      fieldTypes,
    },
    time: asList(options.time),
    tags: asList(options.tags),
    ignore: asList(options.ignore),
    nulls: asList(options.nulls),
    header: asList(options.header),
  });
}

/** A report that calls the program back, and throws for an error that it does not take. */
export function reportToCallbacks({ onError, onWarning }: CsvStreamOptions): ReportSettings {
  return {
    format: "json",
    onFinding(finding, record): void {
      if (record === "same") return;
      const error = new DecodeError({ ...finding, text: record && toText(record().bytes) });
      if (finding.severity === "error") {
        if (!onError || !record) throw error;
        onError(error);
      } else if (onWarning) onWarning(error);
      else console.warn(`lpkit: line ${finding.line}: ${finding.message} [${finding.rule}]`);
    },
  };
}

/** Gives an error of the command line the class that the library promises. `action` is as in "convert the CSV". */
export function libraryError(error: unknown, action: string, Class: ErrorConstructor = TypeError): unknown {
  if (error instanceof InputError) return new DecodeError({ ...error.detail, rule: error.rule });
  if (!(error instanceof Failure)) return error;
  return new Class(`Cannot ${action}: ${[error.message, error.help ?? []].flat().join("; ")}`);
}
