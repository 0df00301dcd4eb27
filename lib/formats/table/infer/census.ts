// Counts what the cells of a column are.

import {
  hasAccountingSign,
  isAmbiguous,
  isMissingMark,
  isNotFinite,
  isPastExactFloats,
  isWhole,
  readWritten,
  splitUnit,
  withUsualSign,
} from "../numbers.ts";
import type { DecimalMark } from "../table.ts";

/** More different words or units than this are not told apart. */
const MAX_KINDS = 8;

/** What a column's cells are, with the first row of each kind. */
export class Census {
  readonly label: string;
  readonly cell: number;
  /** Cells that the source says are strings, even empty ones, and the other cells that have a value. */
  strings = 0;
  others = 0;
  numbers = 0;
  booleans = 0;
  texts = 0;
  number: number | undefined;
  boolean: number | undefined;
  text: number | undefined;
  readonly words = new Set<string>();
  /** The texts that are a number and a unit, and how many have each unit. */
  withUnit = 0;
  readonly units = new Map<string, number>();
  /** The numbers with a sign such as `(2.5)`. */
  accounting = 0;
  firstAccounting: number | undefined;
  /** A whole number such as 00501, and a decimal such as 007.50. */
  hasLeadingZero = false;
  hasPaddedDecimal = false;
  hasFraction = false;
  hasNegative = false;
  /** Numbers that can only be read with one decimal mark, and those that each mark reads differently. */
  readonly only: Partial<Record<DecimalMark, number>> = {};
  readonly either: Partial<Record<DecimalMark, number>> = {};
  /** Whether a comma in it is decimal, rather than its points being several, as in an address. */
  showsComma = false;
  readonly large: bigint[] = [];

  /** The last cell that was plain text. Such cells mostly repeat, and each test costs. */
  #lastText = "";

  constructor(label: string, cell: number) {
    this.label = label;
    this.cell = cell;
  }

  get isCode(): boolean {
    return this.hasLeadingZero && !this.hasPaddedDecimal;
  }

  get isAllStrings(): boolean {
    return this.strings > 0 && this.others === 0;
  }

  get isBlank(): boolean {
    return this.numbers + this.booleans + this.texts + this.strings === 0;
  }

  /** `isBare` is for a cell whose source has types and does not hold it as a string: its decimal mark is no sign. */
  add(text: string, row: number, isString: boolean, isBare: boolean): void {
    if (isString) this.strings++;
    else if (!isBare || !isNotFinite(text)) this.others++;
    if (text === "") return;
    if (text === this.#lastText) this.texts++;
    else if (/^(?:0|[1-9]\d{0,14})$/.test(text)) this.#count(row);
    else if ((isBare || this.only["."]) && this.hasFraction && /^-?(?:0|[1-9]\d{0,14})\.\d+$/.test(text)) {
      this.numbers++;
    } else if (/^(?:true|false)$/i.test(text)) {
      this.booleans++;
      this.boolean ??= row;
    } else if (isMissingMark(text)) return;
    else if (this.#addNumber(text, row, isBare)) this.#count(row);
    else this.#addText(text, row);
  }

  /** Lets the numbers that stand before a unit show their decimal mark. */
  addQuantity(text: string, row: number): void {
    this.#addNumber(splitUnit(text)?.number ?? "", row, false);
  }

  #count(row: number): void {
    this.numbers++;
    this.number ??= row;
  }

  #addText(text: string, row: number): void {
    this.texts++;
    this.text ??= row;
    if (this.words.size < MAX_KINDS) this.words.add(text);
    // Past the first cell with no unit, only a flag can make it a column of quantities, and few need look.
    const parts = this.texts - this.withUnit > MAX_KINDS ? undefined : splitUnit(text);
    if (!parts) this.#lastText = text;
    if (!parts || (this.units.size === MAX_KINDS && !this.units.has(parts.unit))) return;
    const number = withUsualSign(parts.number);
    if (/^0\d+$/.test(number) || !readWritten(number, ".") && !readWritten(number, ",")) return;
    this.withUnit++;
    this.units.set(parts.unit, (this.units.get(parts.unit) ?? 0) + 1);
  }

  #addNumber(written: string, row: number, isBare: boolean): boolean {
    if (!/^[-+−.,('\d]/.test(written)) return false;
    const text = withUsualSign(written);
    const [pointed, commaed] = [readWritten(text, "."), isBare ? undefined : readWritten(text, ",")];
    const number = pointed ?? commaed;
    if (!number) return false;
    if (hasAccountingSign(written)) {
      this.accounting++;
      this.firstAccounting ??= row;
    }
    this.hasPaddedDecimal ||= !!number.fraction && /^0\d/.test(number.whole);
    this.hasLeadingZero ||= !number.fraction && /^0\d/.test(text);
    this.hasNegative ||= number.sign === "-";
    if (pointed && commaed) {
      for (const mark of [".", ","] as const) if (isAmbiguous(text, mark)) this.either[mark] ??= row;
    } else if (!isBare) this.only[pointed ? "." : ","] ??= row;
    this.showsComma ||= !pointed && text.includes(",");
    if (isPastExactFloats(number)) this.large.push(BigInt(number.sign + number.whole));
    else if (!isWhole(number)) this.hasFraction = true;
    return true;
  }
}
