// Guesses a column's type from its cells alone.

import { type FieldType, fitsType } from "../../../codec/values.ts";
import { nullFlag, typeFlag } from "../cells.ts";
import type { Fault } from "../fault.ts";
import type { DecimalMark } from "../table.ts";
import type { Census } from "./census.ts";
import { faultAt, type Sample } from "./sample.ts";

/** An outage can fill most of a column, but with the same few words. */
const FEW_WORDS = 3;

/** Among words, whole numbers are worth a warning from this share on: below it they are likely names too. */
const TELLING_SHARE = 0.2;

export interface Guess {
  readonly type: FieldType;
  /** The warning that goes with it. */
  readonly doubt?: Fault;
}

/** Whether the cells are numbers. With `keepsNumbers`, a few stray words do not change that. */
export function holdsNumbers(column: Census, keepsNumbers: boolean): boolean {
  const { numbers, hasFraction, words, accounting } = column;
  const strays = column.texts + column.booleans;
  // Alone, (1) and (2) are more likely the marks of footnotes.
  if (column.isCode || column.isAllStrings || (accounting > 0 && accounting === numbers && !hasFraction)) {
    return false;
  }
  if (strays === 0) return true;
  return keepsNumbers &&
    (numbers >= strays || (hasFraction && words.size <= FEW_WORDS && column.withUnit === 0));
}

function typeOfNumbers({ large, hasFraction, hasNegative }: Census): FieldType {
  if (large.length === 0 || hasFraction) return "float";
  if (large.every((value) => fitsType(value, "integer"))) return "integer";
  return !hasNegative && large.every((value) => fitsType(value, "unsigned")) ? "unsigned" : "string";
}

/** The row, cause and fix for a column of strings that may not be meant as one. */
function doubtAboutStrings(sample: Sample, column: Census): readonly [number, string, string] | undefined {
  const { label, cell, numbers, booleans, texts, text, units } = column;
  const asFloat = typeFlag(label, "float");
  if (column.isCode) return undefined;
  if (text && column.withUnit === texts && units.size <= Math.max(texts / 2, 2)) {
    const help = units.size === 1
      ? `${asFloat} takes the unit off`
      : `give all cells one unit, and ${asFloat} takes it off`;
    return [text, "is a number with its unit", help];
  }
  if (texts + booleans === 0 && numbers > 0) {
    const cause = column.isAllStrings
      ? "is a number that the input holds as text"
      : "may be a negative number";
    return [column.number!, cause, `${asFloat} reads numbers`];
  }
  // Where the source says that they are numbers, a single one counts.
  const hasNumbers = (column.strings > 0 && column.others > 0) || column.hasFraction ||
    numbers >= TELLING_SHARE * (numbers + texts + booleans);
  const stray = text ?? column.boolean;
  if (
    !stray || column.isAllStrings && numbers < texts ||
    !(numbers > 0 && hasNumbers || text && booleans >= texts)
  ) return undefined;
  const help = `if it means no value, pass ${nullFlag(sample.cell(stray, cell))}`;
  return [stray, numbers > 0 ? "is not a number" : "is not true or false", help];
}

export function guessType(
  sample: Sample,
  column: Census,
  decimal: DecimalMark | undefined,
  keepsNumbers: boolean,
): Guess {
  const { label, cell, numbers, booleans, texts, firstAccounting } = column;
  const asStrings = (row: number, cause: string, help: string): Guess => ({
    type: "string",
    doubt: faultAt(
      sample,
      row,
      cell,
      "mixed-column",
      `${cause}, so the whole column is written as strings`,
      `${help}; ${typeFlag(label, "string")} confirms strings`,
    ),
  });
  if (booleans > 0 && !column.isAllStrings && numbers + texts <= (keepsNumbers ? booleans - 1 : 0)) {
    return { type: "boolean" };
  }
  if (!holdsNumbers(column, keepsNumbers)) {
    const doubt = doubtAboutStrings(sample, column);
    return doubt ? asStrings(...doubt) : { type: "string" };
  }
  const other = decimal === "," ? "." : ",";
  const misfit = column.only[other];
  if (misfit && other === "," && !column.showsComma) return { type: "string" };
  if (misfit && !keepsNumbers) {
    const help = `if the file's decimal mark is "${other}", pass --decimal ${other}`;
    return asStrings(misfit, `is not a number with the decimal mark "${decimal ?? "."}"`, help);
  }
  const type = typeOfNumbers(column);
  if (!firstAccounting || type === "string") return { type };
  const help = `${typeFlag(label, type)} confirms that, and ${typeFlag(label, "string")} keeps the text`;
  return {
    type,
    doubt: faultAt(sample, firstAccounting, cell, "guessed-sign", "is read as a negative number", help),
  };
}
