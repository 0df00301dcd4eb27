import { findNameProblem } from "../../codec/escape.ts";
import { quote } from "../../codec/quote.ts";
import type { Precision, ReadPrecision } from "../../codec/time.ts";
import type { FieldType } from "../../codec/values.ts";
import { usageError } from "../../core/report/failure.ts";
import { LayoutError } from "../../core/time/layouts.ts";
import { layoutOf } from "../../core/time/time_reader.ts";
import { findZone } from "../../core/time/zone.ts";
import { ALIGNED, type DecimalMark, type TableKind } from "./table.ts";

export type Typing = readonly [column: string, type: FieldType];

/** The type of each field, by measurement. */
export type StoredTypes = ReadonlyMap<string, ReadonlyMap<string, FieldType>>;

/** What says how a table's columns are read, besides its annotations. It is plain data. */
export interface TableSettings {
  readonly measurement?: string | undefined;
  readonly measurementColumn?: string | undefined;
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
  /** The keys that lead to the records of JSON, parted by dots. */
  readonly records?: string | undefined;
}

/** The settings of one table, with what its source and its first rows have shown. It is plain data. */
export interface Decisions extends TableSettings {
  readonly isTyped?: boolean | undefined;
  /** Whether each cell of a column that no flag gives a type keeps its own. */
  readonly keepsOwnTypes?: boolean | undefined;
  /** Columns that have one text for all rows, and stand in none. */
  readonly constants?: readonly (readonly [column: string, text: string])[] | undefined;
  /** The tags that the source itself marks, and the column in which it lists more. */
  readonly sourceTags?: readonly string[] | undefined;
  readonly tagSetColumn?: string | undefined;
  /** A column that is in no list of types is a float. */
  readonly inferredTypes?: readonly Typing[] | undefined;
  /** Columns whose inferred type is that of an earlier table of the run, or the one that the destination holds. */
  readonly earlierColumns?: readonly string[] | undefined;
  readonly storedColumns?: readonly string[] | undefined;
  /** Columns whose type is in doubt, since they had no value or had numbers among their words. */
  readonly blankColumns?: readonly string[] | undefined;
  readonly mixedColumns?: readonly string[] | undefined;
  readonly units?: readonly (readonly [column: string, unit: string])[] | undefined;
  readonly inferredPrecision?: Precision | undefined;
  /** As in `TimeOptions`. */
  readonly isInterval?: boolean | undefined;
  readonly rowStep?: number | undefined;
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
  Object.entries({
    tab: "\t",
    "\\t": "\t",
    comma: ",",
    semicolon: ";",
    pipe: "|",
    space: " ",
    spaces: ALIGNED,
  }),
);

export function isSeparator(text: string): boolean {
  return text === ALIGNED || /^[\t -~]$/.test(text) && !/[\w"#]/.test(text);
}

/** A separator as `--separator` takes it. */
export function separatorName(separator: string): string {
  return separator === "\t" ? "tab" : separator === ALIGNED ? "spaces" : separator;
}

/** The options that describe a table, without those that say how a run goes about it. */
export function settingsOf(options: TableOptions): TableSettings {
  const {
    header: _,
    skipHeader: _skip,
    storedTypes: _stored,
    keepsNumbers: _keeps,
    onDecided: _tell,
    ...settings
  } = options;
  return settings;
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

/** The first flag among the options that only a table has a use for. */
export function firstTableFlag(options: TableOptions): string | undefined {
  const given = {
    measurement: options.measurement,
    "measurement-column": options.measurementColumn,
    tag: options.tags?.[0],
    time: options.time?.[0],
    "time-format": options.timeFormat,
    timezone: options.timezone,
    "field-type": options.fieldTypes?.[0],
    ignore: options.ignore?.[0],
    null: options.nulls?.[0],
    records: options.records,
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
      "name one punctuation mark, or tab, space or spaces",
    );
  }
  const nameProblem = measurement === undefined ? undefined : findNameProblem(measurement, "measurement");
  if (nameProblem) {
    throw usageError(`--measurement ${quote(measurement!)} ${nameProblem.cause}`, nameProblem.help);
  }
  if (measurement !== undefined && options.measurementColumn !== undefined) {
    throw usageError(
      "--measurement and --measurement-column both name the measurement",
      "leave one of them out",
    );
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
