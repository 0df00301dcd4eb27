// How numbers are spelt in cells, and how they are written as line protocol.

import { floatKeeps, significantDigits, spellOutFloat, withPoint } from "../../codec/values.ts";
import type { DecimalMark, TableKind } from "./table.ts";

/** No number is longer, and the patterns below need never backtrack through a huge cell. */
const MAX_NUMBER_LENGTH = 1200;

const SPACED = "[1-9]\\d{0,2}(?:[ '’\\u00a0\\u202f\\u2009]\\d{3})+";
const EXPONENT = "([eE][+\\-−]?\\d+)?";

const WRITTEN: Readonly<Record<DecimalMark, RegExp>> = {
  // The last way of grouping is the Indian one: 12,34,567.
  ".": new RegExp(
    `^([+\\-−]?)(\\d*|${SPACED}|[1-9]\\d{0,2}(?:,\\d{3})+|[1-9]\\d?(?:,\\d\\d)+,\\d{3})(?:\\.(\\d*))?${EXPONENT}$`,
  ),
  ",": new RegExp(`^([+\\-−]?)(\\d*|${SPACED}|[1-9]\\d{0,2}(?:\\.\\d{3})+)(?:,(\\d*))?${EXPONENT}$`),
};

const BARE = /^([+-]?)(\d*)(?:\.(\d*))?([eE][+-]?\d+)?$/;

/** A number's digits, free of marks. */
export interface Decimal {
  readonly sign: "" | "-";
  readonly whole: string;
  /** Undefined if there is no decimal mark. */
  readonly fraction: string | undefined;
  /** With its `e`, or empty. */
  readonly exponent: string;
}

function match(pattern: RegExp, text: string): Decimal | undefined {
  const [, sign, whole, fraction, exponent = ""] = text.length > MAX_NUMBER_LENGTH
    ? []
    : pattern.exec(text) ?? [];
  if (!whole && !fraction) return undefined;
  return {
    sign: sign === "" || sign === "+" ? "" : "-",
    whole: whole!.replace(/\D/g, ""),
    fraction,
    exponent: exponent.replace("−", "-"),
  };
}

/** Reads a number as people write it, with digit groups only in their proper places. */
export function readWritten(text: string, mark: DecimalMark): Decimal | undefined {
  return match(WRITTEN[mark], text);
}

/** Reads a number by an annotation's format: its fraction mark, and then the characters to skip. */
export function readFormatted(text: string, format: string): Decimal | undefined {
  if (text.length > MAX_NUMBER_LENGTH) return undefined;
  const [mark, ...skipped] = format;
  let bare = "";
  for (const character of text) {
    if (!skipped.includes(character)) {
      bare += character === mark ? "." : character;
    }
  }
  return match(BARE, bare.trim());
}

/** Whether the mark in a number could be decimal or a digit group, as in 1,200. */
export function isAmbiguous(text: string, mark: DecimalMark): boolean {
  return text.at(-4) === mark && /^[+\-−]?[1-9]\d{0,2}[.,]\d{3}$/.test(text);
}

export function isWhole({ fraction, exponent }: Decimal): boolean {
  return fraction === undefined && exponent === "";
}

/** Whether a whole number is too large for a float to tell it from its neighbours. */
export function isPastExactFloats(number: Decimal): boolean {
  return isWhole(number) && number.whole.length > 15 && BigInt(number.whole) > 2n ** 53n;
}

/**
 * The most digits of a number with an exponent that are kept as they are. Up to 15 are the shortest spelling of
 * their float, which csv2lp writes. Up to 17 are what programs print.
 */
export const SHIFTED_DIGITS: Readonly<Record<TableKind, number>> = { annotated: 15, plain: 17 };

/** Spells a number as a float, and says if digits were lost. It is undefined if no float is that large. */
export function spellFloat(
  { sign, whole, fraction = "", exponent }: Decimal,
  shiftedDigits = 0,
): { text: string; isRounded: boolean } | undefined {
  const digits = significantDigits(whole + fraction);
  const [before, after] = [whole.replace(/^0+/, "") || "0", fraction.replace(/0+$/, "")];
  if (exponent === "" && digits.length <= 17 && before.length <= 15 && after.length < 300) {
    return { text: sign + before + (after && `.${after}`), isRounded: false };
  }
  const point = before.length + Number(exponent.slice(1));
  if (before !== "0" && digits.length <= shiftedDigits && point <= 15 && point > -100) {
    return { text: sign + withPoint(digits, point), isRounded: false };
  }
  const written = `${before}.${after}0${exponent}`;
  const size = Number(written);
  if (size === Infinity) return undefined;
  return { text: sign + spellOutFloat(size), isRounded: !floatKeeps(written) };
}

/** The usual ways of saying that there is no number, with the errors that spreadsheets put in cells. */
export function isMissingMark(text: string): boolean {
  return /^(na|n\/a|n\.a\.|null|none|\\n|-{1,3}|[+-]?(nan|inf|infinity)|#(n\/a|nv|div\/0!|value!|num!|ref!))$/i
    .test(text);
}

/** Whether a cell that its source does not hold as a string is a float that InfluxDB cannot store. */
export function isNotFinite(text: string): boolean {
  return /^[+-]?(nan|inf|infinity)$/i.test(text);
}

/** Whether a number is negative as accountants write it: `(2.5)` or `2.5-`. */
export function hasAccountingSign(text: string): boolean {
  return /^(\([\d.,][^()]*\)|[\d.,].*-)$/.test(text);
}

/** Spells the sign of such a number in the usual way, and drops the `'` that keeps a sign from starting a formula. */
export function withUsualSign(text: string): string {
  if (hasAccountingSign(text)) return `-${text.slice(text[0] === "(" ? 1 : 0, -1)}`;
  return text.replace(/^'(?=[-+])/, "");
}

const UNIT_BEHIND =
  /^([-+−(']{0,2}[.,]?\d(?:[\d.,'’\s]*[\d.,])?(?:e[-+]?\d+)?)\s?([\p{L}\p{Sc}%‰°℃℉][^\s,;:]{0,11})$/iu;
const CURRENCY_BEFORE = /^([-+−]?)(\p{Sc})\s?([-+−]?[\d.,'’\s]+)$/u;

/** The two parts of a text such as `61.5 °C` or `-$3`. */
export function splitUnit(text: string): { number: string; unit: string } | undefined {
  if (text.length > 100) return undefined;
  const [, number, unit] = UNIT_BEHIND.exec(text) ?? [];
  if (unit !== undefined) return /^e[-+]?\d*$/i.test(unit) ? undefined : { number: number!, unit };
  const [, sign, currency, digits] = CURRENCY_BEFORE.exec(text) ?? [];
  return currency === undefined ? undefined : { number: sign! + digits, unit: currency };
}

/** The digits of a number that is whole, however it is written. An exponent past any integer counts as not whole. */
export function wholeDigits({ whole, fraction = "", exponent }: Decimal): string | undefined {
  const point = whole.length + Number(exponent.slice(1));
  const digits = whole + fraction;
  if (point > whole.length + 400 || /[1-9]/.test(digits.slice(Math.max(point, 0)))) return undefined;
  return digits.slice(0, Math.max(point, 0)).padEnd(point, "0") || "0";
}
