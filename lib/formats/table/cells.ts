// Turns the text of a cell into a field value, exactly. The SIMD converter does the same for the usual spellings.

import { Byte, toBytes } from "../../codec/bytes.ts";
import { parseDuration } from "../../codec/duration.ts";
import { quoteString } from "../../codec/escape.ts";
import { printable, quote, shorten } from "../../codec/quote.ts";
import { classifyValue } from "../../codec/value_scan.ts";
import { fitsType } from "../../codec/values.ts";
import { Problem } from "../../core/report/problem.ts";
import { shellWord } from "../../core/report/suggest.ts";
import {
  type Decimal,
  isAmbiguous,
  isMissingMark,
  isNotFinite,
  isPastExactFloats,
  readFormatted,
  readWritten,
  SHIFTED_DIGITS,
  spellFloat,
  splitUnit,
  wholeDigits,
  withUsualSign,
} from "./numbers.ts";
import type { Basis, FieldColumn, Table } from "./table.ts";

/** Returns the value as line protocol, or undefined to leave the field out. It adds warnings to `doubts`. */
export type CellReader = (text: string, doubts: Problem[]) => string | Problem | undefined;

const DEFAULT_NUMBER_FORMAT = ". \n\t\r_";

const AMBIGUOUS_DECIMAL = new Problem(
  "ambiguous-decimal",
  "has a mark that could be decimal or a digit group",
  "pass --decimal . or --decimal , to say which is the decimal mark",
);

const BASES: Readonly<Record<Basis, string>> = {
  declared: "",
  sample: ", unlike the first rows",
  earlier: ", unlike this field in an earlier table",
  stored: ", unlike this field in the database",
};

function isGuessed({ basis }: FieldColumn): boolean {
  return basis === "sample" || basis === "earlier";
}

/** The flag that gives a column a type, ready to be pasted. */
export function typeFlag(label: string, type: string): string {
  return `--field-type ${shellWord(`${printable(label)}=${type}`)}`;
}

export function nullFlag(text: string): string {
  return `--null=${shellWord(shorten(text))}`;
}

/** A number column's fraction mark and the characters to skip, or `""` if it names none. */
export function numberFormat({ type, format }: FieldColumn): string {
  return type === "float" ? format : format.replace(/^strict/, "");
}

function mismatch(
  column: FieldColumn,
  table: Table,
  text: string,
  cause: string,
  fitting = "string",
): Problem {
  if (table.kind === "annotated") {
    return new Problem("type-mismatch", cause, "correct the cell, or the column's type in the annotations");
  }
  const { unit } = splitUnit(text) ?? {};
  if (unit !== undefined && column.unit !== undefined && unit !== column.unit) {
    const help = `give all cells one unit, or pass ${typeFlag(column.label, "string")} to keep them as text`;
    return new Problem(
      "type-mismatch",
      `is in ${quote(unit)}, but the column is in ${quote(column.unit)}`,
      help,
    );
  }
  const orNull = fitting === "string" && text.length <= 20
    ? `, or ${nullFlag(text)} if it means no value`
    : "";
  return new Problem(
    "type-mismatch",
    cause + (column.type === "own" ? "" : BASES[column.basis]),
    `correct the cell, or pass ${typeFlag(column.label, fitting)}${orNull}`,
  );
}

function readNumber(written: string, column: FieldColumn, table: Table): Decimal | Problem {
  const { decimal, kind } = table;
  const parts = column.unit === undefined ? undefined : splitUnit(written);
  const text = kind === "plain"
    ? withUsualSign(parts && parts.unit === column.unit ? parts.number : written)
    : written;
  const format = numberFormat(column);
  let number: Decimal | undefined;
  if (kind === "plain") {
    if (decimal === undefined && isAmbiguous(text, ",")) return AMBIGUOUS_DECIMAL;
    if (isGuessed(column) && /^0\d+$/.test(text)) {
      return mismatch(column, table, text, "has a leading zero");
    }
    number = readWritten(text, decimal ?? ".");
  } else if (format !== "") number = readFormatted(text, format);
  else if (decimal === "," && isAmbiguous(text, ".")) {
    return new Problem(
      AMBIGUOUS_DECIMAL.rule,
      AMBIGUOUS_DECIMAL.cause,
      "give the column a format, such as double:,.",
    );
  } else number = readFormatted(text, DEFAULT_NUMBER_FORMAT) ?? (decimal && readWritten(text, decimal));
  if (number) return number;
  const other = decimal === "," ? "." : ",";
  if (format !== "" || !readWritten(text, other)) return mismatch(column, table, written, "is not a number");
  const cause = `is not a number with the decimal mark "${decimal ?? "."}"`;
  return new Problem("type-mismatch", cause, `if its decimal mark is "${other}", pass --decimal ${other}`);
}

function readFloat(column: FieldColumn, table: Table): CellReader {
  return (text, doubts) => {
    const number = readNumber(text, column, table);
    if (number instanceof Problem) return number;
    const float = spellFloat(number, SHIFTED_DIGITS[table.kind]);
    if (!float) return new Problem("number-out-of-range", "is too large for a float");
    if (isGuessed(column) && isPastExactFloats(number)) {
      return mismatch(column, table, text, "is a whole number past 2^53, which a float may round", "integer");
    }
    if (float.isRounded) {
      const help = "to keep every digit, make the column a string or, for whole numbers, an integer";
      doubts.push(new Problem("rounded-number", `is rounded to the float ${shorten(float.text)}`, help));
    }
    return float.text;
  };
}

function readInteger(column: FieldColumn, table: Table, type: "integer" | "unsigned"): CellReader {
  const suffix = type[0];
  return (text, doubts) => {
    const number = readNumber(text, column, table);
    if (number instanceof Problem) return number;
    const { sign, whole, fraction, exponent } = number;
    const isCut = table.kind === "annotated" && fraction !== undefined;
    const isRefused = exponent !== "" || (isCut && column.format.startsWith("strict"));
    const digits = table.kind === "plain" ? wholeDigits(number) : isRefused ? undefined : whole;
    if (!digits) return mismatch(column, table, text, "is not a whole number", "float");
    const value = BigInt(sign + digits);
    if (!fitsType(value, type)) {
      const fitting = (["integer", "unsigned"] as const).find((other) => fitsType(value, other)) ?? "string";
      const { help } = mismatch(column, table, text, "", fitting);
      return new Problem("number-out-of-range", `is out of range for a 64-bit ${type}`, help);
    }
    if (isCut) {
      const help = "make the column a double to keep fractions, or long:strict to refuse them";
      doubts.push(new Problem("rounded-number", `is cut to the whole number ${value}`, help));
    }
    return `${value}${suffix}`;
  };
}

const TRUE = /^(true|t|yes|y|on|1)$/i;
const FALSE = /^(false|f|no|n|off|0)$/i;

function readBoolean(column: FieldColumn, table: Table): CellReader {
  if (table.kind === "plain") {
    return (text) =>
      (isGuessed(column) ? /^(true|false)$/i.test(text) : TRUE.test(text) || FALSE.test(text))
        ? String(TRUE.test(text))
        : mismatch(column, table, text, "is not true or false");
  }
  return (text, doubts) => {
    if (!/^[tyfn01]/i.test(text)) {
      return new Problem(
        "type-mismatch",
        "is not a boolean",
        "list the column's words, as in boolean:on:off",
      );
    }
    const value = String(/^[ty1]/i.test(text));
    if (!TRUE.test(text) && !FALSE.test(text)) {
      const help = "list the column's words, as in boolean:yes:no";
      doubts.push(new Problem("doubtful-boolean", `is read as ${value}, by its first character alone`, help));
    }
    return value;
  };
}

function readListedBoolean({ format }: FieldColumn): CellReader {
  const colon = format.indexOf(":");
  const [truths, untruths] = [format.slice(0, colon), format.slice(colon + 1)].map((words) =>
    words === "" ? [] : words.split(",")
  ) as [string[], string[]];
  return (text) => {
    const word = truths.includes(text) || untruths.includes(text) ? text : text.trim();
    if (untruths.includes(word)) return "false";
    if (truths.includes(word)) return "true";
    if (untruths.length === 0) return "false";
    if (truths.length === 0) return "true";
    return new Problem("type-mismatch", `is in neither list of boolean:${shorten(format)}`, "add it to one");
  };
}

const readDuration: CellReader = (text, doubts) => {
  const duration = parseDuration(text);
  if (!duration) return new Problem("type-mismatch", "is not a duration", "write it as 1h30m, 1.5s or 250ms");
  if (!fitsType(duration.nanoseconds, "integer")) {
    return new Problem("number-out-of-range", "is over 292 years");
  }
  if (!duration.isExact) doubts.push(new Problem("rounded-number", "is cut to whole nanoseconds"));
  return `${duration.nanoseconds}i`;
};

const readBase64: CellReader = (text) => {
  const joined = text.replace(/[\r\n]/g, "");
  return joined.length % 4 === 0 && /^[A-Za-z\d+/]*={0,2}$/.test(joined) ? `"${joined}"` : new Problem(
    "type-mismatch",
    "is not base64",
    "use the standard alphabet with padding, or the type string",
  );
};

function isFieldValue(text: string): boolean {
  if (text[0] !== '"') {
    return text.length < 1000 && classifyValue(toBytes(text), 0, toBytes(text).length) >= 0;
  }
  let at = 1;
  while (at < text.length && text[at] !== '"') at += text.charCodeAt(at) === Byte.Backslash ? 2 : 1;
  return at === text.length - 1;
}

function readLiteral({ decimal }: Table): CellReader {
  return (text) => {
    const pointed = decimal === "," && /^-?\d+,\d+$/.test(text) ? text.replace(",", ".") : text;
    return isFieldValue(pointed) ? pointed : quoteString(text);
  };
}

/** Spaces around a number or a boolean mean nothing, and in plain CSV a mark such as NA is no value. */
function tolerant(read: CellReader, column: FieldColumn, table: Table): CellReader {
  return (padded, doubts) => {
    const text = padded.trim();
    if (text === "") return undefined;
    if (table.kind === "annotated" || !isMissingMark(text)) return read(text, doubts);
    const asText = table.isTyped && isNotFinite(text)
      ? ""
      : `, and ${typeFlag(column.label, "string")} keeps it as text`;
    const help = `${nullFlag(text)} accepts that${asText}`;
    doubts.push(new Problem("missing-value", "is no value, so the field is left out", help));
    return undefined;
  };
}

/** The reader of the cells that a source with types does not hold as strings. Their decimal mark is the point. */
export function bareCellReader(column: FieldColumn, typed: Table): CellReader {
  const table = { ...typed, decimal: "." as const };
  if (column.type === "string") {
    const leaveOut = tolerant(quoteString, column, table);
    return (text, doubts) => isNotFinite(text) ? leaveOut(text, doubts) : quoteString(text);
  }
  if (column.type !== "own") return cellReader(column, table);
  const float = tolerant(readFloat(column, table), column, table);
  return (text, doubts) => text === "true" || text === "false" ? text : float(text, doubts);
}

export function cellReader(column: FieldColumn, table: Table): CellReader {
  switch (column.type) {
    case "own":
    case "string":
      return quoteString;
    case "literal":
      return readLiteral(table);
    case "float":
      return tolerant(readFloat(column, table), column, table);
    case "integer":
    case "unsigned":
      return tolerant(readInteger(column, table, column.type), column, table);
    case "boolean":
      return column.format ? readListedBoolean(column) : tolerant(readBoolean(column, table), column, table);
    case "duration":
      return tolerant(readDuration, column, table);
    case "base64":
      return tolerant(readBase64, column, table);
  }
}
