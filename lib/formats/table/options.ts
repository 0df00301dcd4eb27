import { findNameProblem } from "../../codec/escape.ts";
import { quote } from "../../codec/quote.ts";
import type { Precision, ReadPrecision } from "../../codec/time.ts";
import type { FieldType } from "../../codec/values.ts";
import { usageError } from "../../core/report/failure.ts";
import { LayoutError } from "../../core/time/layouts.ts";
import { layoutOf } from "../../core/time/time_reader.ts";
import { findZone } from "../../core/time/zone.ts";
import type { DecimalMark, TableKind } from "./table.ts";

export type Typing = readonly [column: string, type: FieldType];

/** The type of each field, by measurement. */
export type StoredTypes = ReadonlyMap<string, ReadonlyMap<string, FieldType>>;

/** What says how a table's columns are read, besides its annotations. It is plain data. */
export interface TableSettings {
  readonly measurement?: string | undefined;
  readonly tags?: readonly string[] | undefined;
  readonly time?: readonly string[] | undefined;
  readonly timeFormat?: string | undefined;
  readonly timezone?: string | undefined;
  readonly precision?: ReadPrecision | undefined;
  readonly fieldTypes?: readonly Typing[] | undefined;
  readonly ignore?: readonly string[] | undefined;
  readonly nulls?: readonly string[] | undefined;
  readonly separator?: string | undefined;
  readonly decimal?: DecimalMark | undefined;
  /** Takes a `|` in a header cell as part of the label. */
  readonly plainLabels?: boolean | undefined;
  /** What the first rows showed. A column that is in neither list of types is a float. */
  readonly inferredTypes?: readonly Typing[] | undefined;
  readonly inferredPrecision?: Precision | undefined;
}

export interface TableOptions extends TableSettings {
  /** Rows to put above each file. */
  readonly header?: readonly string[] | undefined;
  /** Lines to skip at the start of each file. */
  readonly skipHeader?: number | undefined;
  /** Asks for the types that the destination holds. It is called once, before the first table is guessed. */
  readonly storedTypes?: (() => Promise<StoredTypes>) | undefined;
  /** Keeps a column of numbers with a few stray words numeric, so that the rows with the words are refused. */
  readonly keepsNumbers?: boolean | undefined;
  /** Gets whole lines that say how a table is read. */
  readonly onDecided?: ((text: string, kind: TableKind) => unknown) | undefined;
}

export const ZONE_HELP =
  "write an IANA name such as Europe/Vienna, an offset such as +05:30 or UTC-7, or Local";

export const LAYOUT_HELP = "show how 2 January 2006, 15:04:05 would be written, as in 02/01/2006 15:04, " +
  "or write a pattern such as %d/%m/%Y %H:%M";

const SEPARATOR_NAMES: ReadonlyMap<string, string> = new Map(
  Object.entries({ tab: "\t", "\\t": "\t", comma: ",", semicolon: ";", pipe: "|", space: " " }),
);

export function isSeparator(text: string): boolean {
  return /^[\t -~]$/.test(text) && !/[\w"#]/.test(text);
}

/** Why a time format cannot be used, as the end of a sentence that starts with it. */
export function timeFormatProblem(format: string | undefined): string | undefined {
  try {
    layoutOf(format);
    return undefined;
  } catch (error) {
    if (error instanceof LayoutError) return error.message;
    throw error;
  }
}

/** The first flag among the options that only CSV has a use for. */
export function firstTableFlag(options: TableOptions): string | undefined {
  const given = {
    measurement: options.measurement,
    tag: options.tags?.[0],
    time: options.time?.[0],
    "time-format": options.timeFormat,
    timezone: options.timezone,
    "field-type": options.fieldTypes?.[0],
    ignore: options.ignore?.[0],
    null: options.nulls?.[0],
    separator: options.separator,
    decimal: options.decimal,
    header: options.header?.[0],
    skipHeader: options.skipHeader || undefined,
  };
  return Object.entries(given).find(([, value]) => value !== undefined)?.[0];
}

/** Refuses options that no file could be read with, and spells the others in one way. */
export function checkTableOptions(options: TableOptions): TableOptions {
  const { measurement, timezone, timeFormat } = options;
  const separator = SEPARATOR_NAMES.get(options.separator ?? "") ?? options.separator;
  if (separator !== undefined && !isSeparator(separator)) {
    throw usageError(
      `--separator cannot be ${quote(separator)}`,
      "name one punctuation mark, or tab or space",
    );
  }
  const nameProblem = measurement === undefined ? undefined : findNameProblem(measurement, "measurement");
  if (nameProblem) {
    throw usageError(`--measurement ${quote(measurement!)} ${nameProblem.cause}`, nameProblem.help);
  }
  if (timezone !== undefined && !findZone(timezone)) {
    throw usageError(`--timezone: unknown zone ${quote(timezone)}`, ZONE_HELP);
  }
  if (timeFormat === "%s") {
    return checkTableOptions({ ...options, timeFormat: "number", precision: options.precision ?? "s" });
  }
  const formatProblem = timeFormatProblem(timeFormat);
  if (formatProblem) throw usageError(`--time-format ${quote(timeFormat!)} ${formatProblem}`, LAYOUT_HELP);
  return { ...options, separator };
}
