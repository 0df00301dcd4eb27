// A row that is kept, as plain data: a header or an annotation.

import { countLineFeeds, findInvalidUtf8, toBytes, toText } from "../../codec/bytes.ts";
import { groupDigits } from "../../codec/quote.ts";
import { InputError, type Place } from "../../core/report/finding.ts";
import { placeIn } from "../../core/report/place.ts";
import type { Rule } from "../../core/rules/catalog.ts";
import { type Fault, faultError } from "../table/fault.ts";
import type { Header } from "../table/labels.ts";
import { ALIGNED, filledWidth } from "../table/table.ts";
import { closingQuote, Found, MAX_CELLS, Tokenizer } from "./tokenizer.ts";

export interface Row {
  readonly cells: readonly string[];
  /** The same without the spaces around unquoted ones. */
  readonly trimmed: readonly string[];
  readonly bytes: Uint8Array;
  readonly offsets: readonly number[];
  readonly line: number;
  /** Whether its places count cells rather than bytes. */
  readonly isGrid?: boolean;
  /** Set for the names that a source gives its columns, which have no padding to take off. */
  readonly isExact?: boolean;
}

/** Keeps the row that the tokenizer has just read from `start`. */
export function keepRow(tokenizer: Tokenizer, bytes: Uint8Array, start: number, line: number): Row {
  const invalid = findInvalidUtf8(bytes, start, tokenizer.end);
  if (invalid >= 0) throw faultError(encodingFault({ bytes, start, end: tokenizer.end, line }, invalid));
  return {
    cells: tokenizer.texts(bytes, { kind: "annotated", trims: false, returnEndsLine: true }),
    trimmed: tokenizer.texts(bytes, { kind: "annotated", trims: true, returnEndsLine: true }),
    bytes: bytes.slice(start, tokenizer.end),
    offsets: Array.from({ length: tokenizer.count }, (_, i) => tokenizer.offsetOf(i) - start),
    line,
    isGrid: tokenizer.isGrid,
  };
}

export function placeOfCell({ bytes, offsets, line, isGrid }: Row, index: number): Place {
  if (isGrid) return { line, column: index + 1 };
  return placeIn({ bytes, start: 0, end: bytes.length, line }, offsets[index] ?? bytes.length);
}

/** The row as the header of a table whose columns have these labels. */
export function headerOf(row: Row, labels: readonly string[]): Header {
  return { labels, placeOfLabel: (cell) => placeOfCell(row, cell) };
}

/** A spreadsheet's header cell may have several lines, which no key can. */
export function labelsOf(header: Row): string[] {
  if (header.isExact && !header.cells.some((cell) => /[\r\n\t]/.test(cell))) return [...header.cells];
  return header.cells.slice(0, filledWidth(header.cells)).map((cell) =>
    cell.trim().replace(/^="([^"]*)"$/, "$1").replace(/[\r\n\t]+/g, " ")
  );
}

export function errorAt(row: Row, index: number, rule: Rule, message: string, help?: string): InputError {
  return new InputError(rule, { ...placeOfCell(row, index), message, help });
}

type Span = Parameters<typeof placeIn>[0];

export function encodingFault(span: Span, at: number): Fault {
  return {
    ...placeIn(span, at),
    rule: "invalid-utf8",
    message: `byte 0x${span.bytes[at]!.toString(16)} is not UTF-8`,
    help:
      "if the file has another encoding, name it with --encoding; if it mixes two, save it again as UTF-8",
  };
}

/** Says why the tokenizer refused the row at `start`. */
export function rowFault(
  found: Found,
  tokenizer: Tokenizer,
  bytes: Uint8Array,
  start: number,
  line: number,
): Fault {
  const { quoteAt, end } = tokenizer;
  const place = placeIn({ bytes, start, end, line }, Math.max(quoteAt, start));
  if (found === Found.TooManyCells) {
    const message = `the row has more than ${groupDigits(MAX_CELLS)} cells, which is the limit`;
    return { ...place, rule: "too-many-cells", message, help: "check the file's separator and line ends" };
  }
  const close = found === Found.OpenQuote ? -1 : closingQuote(bytes, quoteAt);
  const message = close < 0
    ? "the quote that opens this cell never closes"
    : close < end
    ? `text follows the closing quote of this cell: ${
      toText(bytes, close + 1, close + 2).replace(/[^!-~]/, "…")
    }`
    : `the quote that opens this cell is not closed; the next is on line ${
      place.line + countLineFeeds(bytes, quoteAt, close)
    }, inside other text`;
  const help = 'end the cell with a quote, and double each quote inside it: "a ""b"" c"';
  return { ...place, rule: "unclosed-quote", message, help };
}

/** Reads the rows of a short text, such as a flag's value. A faulty row is one cell. */
export function readRows(text: string, separator = ","): Row[] {
  const bytes = toBytes(text);
  const tokenizer = new Tokenizer();
  tokenizer.separator = separator;
  const rows: Row[] = [];
  for (let at = 0; at < bytes.length; at = tokenizer.next) {
    if (tokenizer.scan(bytes, at, true) === Found.Row) rows.push(keepRow(tokenizer, bytes, at, 1));
    else {
      const cells = [toText(bytes, at, tokenizer.end)];
      rows.push({ cells, trimmed: cells, bytes: bytes.slice(at, tokenizer.end), offsets: [0], line: 1 });
    }
  }
  return rows;
}

/** Spells cells as a line that reads back as them. */
export function joinCells(cells: readonly string[], separator: string): string {
  const spell = (cell: string): string =>
    /["\r\n]|^\s|\s$/.test(cell) || cell.includes(separator[0]!) || (cell === "" && separator === ALIGNED)
      ? `"${cell.replaceAll('"', '""')}"`
      : cell;
  return `${cells.map(spell).join(separator)}\n`;
}
