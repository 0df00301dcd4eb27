// Turns the XML of a sheet into rows of cells, as the reader of tables takes them. Rows and cells may be absent,
// so each goes by its reference, such as r="AB7".

import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, isDigit, spells, toText } from "../../codec/bytes.ts";
import { quote } from "../../codec/quote.ts";
import { formatFloat } from "../../codec/values.ts";
import { parseFloatBytes } from "../../core/number_parsing.ts";
import { type Findings, timesOver } from "../../core/report/finding.ts";
import { type DateCells, Shown } from "./dates.ts";
import { RichText, type SharedStrings, writeTextCell } from "./strings.ts";
import { damagedWorkbook, type XmlHandler, type XmlScanner } from "./xml_scanner.ts";

/** What the sheets of a workbook share. */
export interface SheetContext {
  readonly strings: SharedStrings;
  /** By the number of a style. */
  readonly shown: readonly Shown[];
  readonly dates: DateCells;
  readonly findings: Findings;
  readonly maxLineLength: number;
}

/** Those of Excel, and for rows the larger one of LibreOffice. */
const MAX_COLUMNS = 1 << 14;
const MAX_ROWS = 1 << 24;

/** A number of up to this length is its own shortest spelling. Excel writes 38.1 as 38.100000000000001. */
const SHORT_NUMBER = 15;

/** By the attribute `t`. Any other cell is a number. */
const TYPES = ["s", "inlineStr", "str", "b", "e", "d"] as const;

const NO_VALUE_HELP = "open the workbook in a spreadsheet and save it, which stores each formula's value";

export class SheetRows implements XmlHandler {
  /** The whole rows come first, and end at `rowsEnd`. */
  readonly output: ByteWriter = new ByteWriter();
  rowsEnd = 0;
  readonly #sheet: string;
  readonly #context: SheetContext;
  readonly #value = new RichText();
  /** Both count from 1. */
  #row = 0;
  #column = 0;
  #commas = 0;
  #type: typeof TYPES[number] | undefined;
  #style = 0;
  #isInCell = false;
  #hasFormula = false;

  constructor(sheet: string, context: SheetContext) {
    this.#sheet = sheet;
    this.#context = context;
  }

  open(xml: XmlScanner): void {
    if (!this.#isInCell) {
      if (xml.is("c")) this.#openCell(xml);
      else if (xml.is("row")) this.#openRow(xml);
      else if (xml.is("mergeCell")) this.#noteMerge(xml.get("ref") ?? "");
    } else if (xml.is("v")) xml.capture = this.#value.text;
    else if (xml.is("f")) this.#hasFormula = true;
    else this.#value.open(xml);
  }

  close(xml: XmlScanner): void {
    this.#value.close(xml);
    if (this.#isInCell && xml.is("c")) this.#closeCell();
    else if (xml.is("row")) {
      this.output.byte(Byte.LineFeed);
      this.rowsEnd = this.output.length;
    }
  }

  /** Drops the whole rows, once they have been passed on. */
  dropRows(): void {
    this.output.bytes.copyWithin(0, this.rowsEnd, this.output.length);
    this.output.length -= this.rowsEnd;
    this.rowsEnd = 0;
  }

  #damaged(what: string): Error {
    return damagedWorkbook(`sheet ${quote(this.#sheet)} has ${what} in or after row ${this.#row}`);
  }

  #openRow(xml: XmlScanner): void {
    const row = xml.has("r") ? parseFloatBytes(xml.bytes, xml.valueStart, xml.valueEnd) : this.#row + 1;
    if (!(row > this.#row && row <= MAX_ROWS)) throw this.#damaged("a row out of order");
    while (++this.#row < row) this.output.byte(Byte.LineFeed);
    this.#column = this.#commas = 0;
  }

  #openCell(xml: XmlScanner): void {
    const { bytes } = xml;
    let column = 0;
    if (xml.has("r")) {
      // The low five bits of a letter are its place in the alphabet.
      for (let at = xml.valueStart; at < xml.valueEnd && !isDigit(bytes[at]!); at++) {
        column = column * 26 + (bytes[at]! & 31);
      }
    }
    column ||= this.#column + 1;
    if (column <= this.#column || column > MAX_COLUMNS) throw this.#damaged("a cell out of order");
    this.#column = column;
    this.#type = xml.has("t")
      ? TYPES.find((type) => spells(bytes, xml.valueStart, xml.valueEnd, type))
      : undefined;
    this.#style = xml.has("s") ? parseFloatBytes(bytes, xml.valueStart, xml.valueEnd) : 0;
    this.#isInCell = true;
    this.#hasFormula = false;
    this.#value.text.length = 0;
  }

  #closeCell(): void {
    const { output } = this;
    const { bytes, length } = this.#value.text;
    const type = this.#type;
    this.#isInCell = false;
    if (type === "e") {
      return this.#leaveOut(
        "error",
        `the error ${quote(toText(bytes, 0, length))} is left out`,
        "mend the formula, or pass --ignore for its column",
      );
    }
    if (length === 0) {
      if (this.#hasFormula && type !== "str") {
        this.#leaveOut("formula", "a formula with no stored value is left out", NO_VALUE_HELP);
      }
      return;
    }
    for (; this.#commas < this.#column - 1; this.#commas++) output.byte(Byte.Comma);
    if (type === undefined) this.#writeNumber(bytes, length);
    else if (type === "b") {
      output.text(bytes[0] === Byte.Zero || spells(bytes, 0, length, "false") ? "false" : "true");
    } else if (type === "d" && /^[\d:.TZ+-]+$/.test(toText(bytes, 0, length))) output.copy(bytes, 0, length);
    else if (type !== "s") writeTextCell(output, bytes, length);
    else if (!this.#context.strings.write(output, parseFloatBytes(bytes, 0, length))) {
      throw this.#damaged("a text that is missing");
    }
    if (output.length - this.rowsEnd > this.#context.maxLineLength + MAX_ROWS) {
      throw this.#damaged("a row that is longer than --max-line-length");
    }
  }

  #writeNumber(bytes: Uint8Array, length: number): void {
    const { output } = this;
    const value = parseFloatBytes(bytes, 0, length);
    if (!Number.isFinite(value)) return writeTextCell(output, bytes, length);
    const shown = this.#context.shown[this.#style] ?? Shown.Number;
    if (shown !== Shown.Number && this.#context.dates.write(output, value, shown)) return;
    // Whole numbers past 2^53 keep their digits, which some programs write in full.
    if (length <= SHORT_NUMBER || !bytes.subarray(0, length).includes(Byte.Dot)) {
      output.copy(bytes, 0, length);
    } else {output.text(
        Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : formatFloat(value),
      );}
  }

  #leaveOut(subject: string, message: string, help: string, line = this.#row, column = this.#column): void {
    this.#context.findings.tally(
      "missing-value",
      `${this.#sheet} ${subject}`,
      1,
      () => timesOver({ sheet: this.#sheet, line, column, message, help }),
    );
  }

  #noteMerge(range: string): void {
    const [, letters, top, bottom] = /^([A-Z]+)(\d+):[A-Z]+(\d+)$/.exec(range) ?? [];
    if (top === bottom) return;
    const column = [...letters!].reduce((sum, letter) => sum * 26 + (letter.charCodeAt(0) & 31), 0);
    const message = `the cells ${range} are merged, so only their first row has the value`;
    this.#leaveOut("merge", message, "unmerge them, and fill the value down", Number(top), column);
  }
}
