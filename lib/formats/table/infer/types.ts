// Decides the type of each field of a plain table, and the file's decimal mark.

import { quote } from "../../../codec/quote.ts";
import { type FieldType, fitsType } from "../../../codec/values.ts";
import { nullFlag, typeFlag } from "../cells.ts";
import { isAmbiguous, isMissingMark, isPastExactFloats, isWhole, readWritten } from "../numbers.ts";
import type { TableSettings, Typing } from "../options.ts";
import { type Fault, faultError, type Warn } from "../fault.ts";
import type { DecimalMark } from "../table.ts";
import type { Sample } from "./sample.ts";

const WITH_UNIT = /^-?[$€£¥]\s?-?[\d.,]+$|^-?[\d.,]+\s?[%$€£]$|^\([\d.,]+\)$/;

/** What a column's cells are, with the first row of each kind. */
class Census {
  readonly label: string;
  readonly cell: number;
  numbers = 0;
  booleans = 0;
  texts = 0;
  text: number | undefined;
  withUnit = 0;
  hasLeadingZero = false;
  hasFraction = false;
  hasNegative = false;
  /** Numbers that can only be read with one decimal mark, and those that each mark reads differently. */
  readonly only: Partial<Record<DecimalMark, number>> = {};
  readonly either: Partial<Record<DecimalMark, number>> = {};
  /** Whether a point in it is decimal, rather than one of several as in an address. */
  showsComma = false;
  readonly large: bigint[] = [];

  constructor(label: string, cell: number) {
    this.label = label;
    this.cell = cell;
  }

  get isNumeric(): boolean {
    return this.texts + this.booleans === 0 && !this.hasLeadingZero;
  }

  add(text: string, row: number): void {
    if (/^(?:0|[1-9]\d{0,14})$/.test(text)) this.numbers++;
    else if (this.only["."] && this.hasFraction && /^-?(?:0|[1-9]\d{0,14})\.\d+$/.test(text)) this.numbers++;
    else if (/^(?:true|false)$/i.test(text)) this.booleans++;
    else if (!isMissingMark(text) && !this.#addNumber(text, row)) {
      this.texts++;
      this.text ??= row;
      if (text.length < 40 && WITH_UNIT.test(text)) this.withUnit++;
    }
  }

  #addNumber(text: string, row: number): boolean {
    if (!/^[-+−.,\d]/.test(text)) return false;
    const [pointed, commaed] = [readWritten(text, "."), readWritten(text, ",")];
    const number = pointed ?? commaed;
    if (!number) return false;
    this.numbers++;
    this.hasLeadingZero ||= /^0\d/.test(text);
    this.hasNegative ||= number.sign === "-";
    if (pointed && commaed) {
      for (const mark of [".", ","] as const) if (isAmbiguous(text, mark)) this.either[mark] ??= row;
    } else this.only[pointed ? "." : ","] ??= row;
    this.showsComma ||= !pointed && text.includes(",");
    if (isPastExactFloats(number)) this.large.push(BigInt(number.sign + number.whole));
    else if (!isWhole(number)) this.hasFraction = true;
    return true;
  }
}

export interface Typed {
  readonly decimal: DecimalMark | undefined;
  readonly inferredTypes: Typing[];
  /** Floats that hold fractions beside numbers past 2^53, and so have to round the latter. */
  readonly roundedFloats: Typing[];
}

function about(
  sample: Sample,
  { label, cell }: Census,
  row: number,
  rule: Fault["rule"],
  cause: string,
  help: string,
): Fault {
  const message = `column ${quote(label)}: ${quote(sample.cell(row, cell))} ${cause}`;
  return { ...sample.placeOf(row, cell), rule, message, help };
}

function decideDecimal(
  sample: Sample,
  columns: readonly Census[],
  separator: string | undefined,
): DecimalMark | undefined {
  const points = columns.filter(({ only }) => only["."] && !only[","]).length;
  const commas = columns.filter(({ only, showsComma }) => showsComma && !only["."]).length;
  const isTorn = points > 0 && commas > 0;
  const mark = points + commas === 0
    ? undefined
    : commas > points || (commas === points && separator !== ",")
    ? ","
    : ".";
  for (const column of columns) {
    const { either, only } = column;
    const row = either[","] ?? (isTorn ? either["."] : undefined);
    if (!row || (mark && !isTorn) || only["."] || only[","]) continue;
    const cause = "has a mark that could be decimal or a digit group, and no other number settles it";
    const help = "pass --decimal , if the comma is the decimal mark, or --decimal . if the point is";
    throw faultError(about(sample, column, row, "ambiguous-decimal", cause, help));
  }
  return mark;
}

function decideType(sample: Sample, column: Census, decimal: DecimalMark | undefined, warn: Warn): FieldType {
  const { label, cell, numbers, booleans, texts, text, large } = column;
  const asString = `${typeFlag(label, "string")} confirms that`;
  const mixed = (row: number, cause: string, help: string): FieldType => {
    warn(
      about(sample, column, row, "mixed-column", `${cause}, so the whole column is written as strings`, help),
    );
    return "string";
  };
  if (booleans > 0 && numbers + texts === 0) return "boolean";
  if (text && column.withUnit === texts) {
    return mixed(text, "is a number with a sign of its unit", `take the signs out; ${asString}`);
  }
  if (text && (numbers >= texts || booleans >= texts) && !column.hasLeadingZero) {
    const help = `if it means no value, pass ${nullFlag(sample.cell(text, cell))}; ${asString}`;
    return mixed(text, numbers >= texts ? "is not a number" : "is not true or false", help);
  }
  if (!column.isNumeric) return "string";
  const other = decimal === "," ? "." : ",";
  const misfit = column.only[other];
  if (misfit && other === "," && !column.showsComma) return "string";
  if (misfit) {
    const help = `if the file's decimal mark is "${other}", pass --decimal ${other}; ${asString}`;
    return mixed(misfit, `is not a number with the decimal mark "${decimal ?? "."}"`, help);
  }
  if (large.length === 0 || column.hasFraction) return "float";
  if (large.every((value) => fitsType(value, "integer"))) return "integer";
  return !column.hasNegative && large.every((value) => fitsType(value, "unsigned")) ? "unsigned" : "string";
}

export function decideTypes(sample: Sample, settings: TableSettings, warn: Warn): Typed {
  const { labels, rows } = sample;
  const declared = new Map(settings.fieldTypes);
  const nulls = new Set(settings.nulls);
  const others = new Set(["", ...settings.tags ?? [], ...settings.ignore ?? [], ...settings.time ?? []]);
  const columns = labels.flatMap((label, cell) => {
    if (others.has(label) || declared.get(label) === "string" || declared.get(label) === "boolean") return [];
    const census = new Census(label, cell);
    for (const row of rows) {
      const text = sample.cell(row, cell);
      if (!nulls.has(text) && text.trim() !== "") census.add(text.trim(), row);
    }
    return [census];
  });
  const decimal = settings.decimal ??
    decideDecimal(
      sample,
      columns.filter((column) => column.isNumeric || declared.has(column.label)),
      settings.separator,
    );
  const open = columns.filter(({ label }) => !declared.has(label));
  const types = open.map((column): Typing => [column.label, decideType(sample, column, decimal, warn)]);
  return {
    decimal,
    inferredTypes: types.filter(([, type]) => type !== "float"),
    roundedFloats: types.filter(([, type], i) => type === "float" && open[i]!.large.length > 0),
  };
}
