import { Byte, countLineFeeds, toText } from "../../codec/bytes.ts";
import { ALIGNED, type TextStyle } from "../table/table.ts";

export const enum Found {
  Row,
  /** More input is needed to know where the row ends. */
  Incomplete,
  /** A quoted cell has no closing quote. */
  OpenQuote,
  /** Something other than a separator follows a closing quote. */
  TextAfterQuote,
  TooManyCells,
}

export const MAX_CELLS = 1 << 20;

/** The numbers that are kept for each cell. Start and end leave out a quoted cell's quotes. */
export const enum Cell {
  Start,
  End,
  IsQuoted,
  Width,
}

function isLineEnd(byte: number | undefined): boolean {
  return byte === Byte.LineFeed || byte === Byte.Return;
}

/** The offset of the first CR or LF from `from`, or the length of the bytes. */
export function lineEnd(bytes: Uint8Array, from: number): number {
  let at = from;
  while (at < bytes.length && !isLineEnd(bytes[at])) at++;
  return at;
}

/**
 * The offset after the line end at `at`, or -1 if more input could still make it longer. CR CR LF is one line
 * end: it is what a CRLF becomes when Windows writes it as text.
 */
export function afterLineEnd(bytes: Uint8Array, at: number, final: boolean): number {
  let last = at;
  while (last < at + 2 && bytes[last] === Byte.Return) last++;
  if (bytes[last] === Byte.LineFeed) return last + 1;
  return last === bytes.length && !final ? -1 : Math.min(at + 1, bytes.length);
}

/**
 * Cuts CSV into rows and cells. CR, LF and CRLF all end a row. A quote opens a cell only at its start, spaces
 * aside; anywhere else it is an inch mark.
 */
export class Tokenizer {
  /** Set for the rows of a sheet or a binary file, where a line break in a cell starts no new row. */
  readonly isGrid: boolean;
  #separator: number = Byte.Comma;
  #isAligned = false;
  cells: Int32Array = new Int32Array(64 * Cell.Width);
  count = 0;
  /** Where the row ends, before its line end, and where the next starts. */
  end = 0;
  next = 0;
  /** The lines that the row takes. */
  lines = 0;
  /** The opening quote of the last quoted cell that was met, if it is faulty or unfinished; otherwise -1. */
  quoteAt = -1;

  constructor(isGrid = false) {
    this.isGrid = isGrid;
  }

  set separator(separator: string) {
    this.#separator = separator.charCodeAt(0);
    this.#isAligned = separator === ALIGNED;
  }

  /**
   * After a fault, the row is taken to end with the line on which the faulty cell starts, or with the last
   * line of a quoted cell that clearly goes on past that.
   */
  scan(bytes: Uint8Array, from: number, final: boolean): Found {
    const separator = this.#separator;
    const other = this.#isAligned ? Byte.Tab : separator;
    this.count = 0;
    this.lines = 1;
    this.quoteAt = -1;
    for (let at = from;; at++) {
      if (this.count === MAX_CELLS) return this.#endAt(bytes, lineEnd(bytes, at), final, Found.TooManyCells);
      if (this.#isAligned) {
        while (bytes[at] === Byte.Space || bytes[at] === Byte.Tab) at++;
        if (at === bytes.length || isLineEnd(bytes[at])) return this.#endAt(bytes, at, final, Found.Row);
      }
      const start = at;
      at = this.#skipSpaces(bytes, at);
      if (bytes[at] === Byte.Quote) {
        const open = this.quoteAt = at;
        const close = closingQuote(bytes, open);
        at = close < 0 ? bytes.length : this.#skipSpaces(bytes, close + 1);
        if (at === bytes.length && !final) return Found.Incomplete;
        if (
          close < 0 ||
          (at < bytes.length && bytes[at] !== separator && bytes[at] !== other && !isLineEnd(bytes[at]))
        ) {
          if (close < 0) return this.#endFaulty(bytes, open, final, Found.OpenQuote);
          const last = close > lineEnd(bytes, open) ? this.#closeAfterBareQuotes(bytes, close) : -1;
          if (last >= bytes.length - 1 && !final) return Found.Incomplete;
          const end = last < 0 || last === bytes.length ? open : last;
          this.lines += countLineFeeds(bytes, open, end);
          return this.#endFaulty(bytes, end, final, Found.TextAfterQuote);
        }
        for (let i = open; i < close; i++) if (bytes[i] === Byte.LineFeed) this.lines++;
        this.quoteAt = -1;
        this.#add(open + 1, close, 1);
      } else {
        while (at < bytes.length && bytes[at] !== separator && bytes[at] !== other && !isLineEnd(bytes[at])) {
          at++;
        }
        this.#add(start, at, 0);
      }
      if (bytes[at] !== separator && bytes[at] !== other) return this.#endAt(bytes, at, final, Found.Row);
    }
  }

  /** Where a cell starts, with its quote. A cell that the row lacks is at the row's end. */
  offsetOf(index: number): number {
    if (index >= this.count) return this.end;
    return this.cells[index * Cell.Width + Cell.Start]! - this.cells[index * Cell.Width + Cell.IsQuoted]!;
  }

  /** The texts of the row's cells. */
  texts(bytes: Uint8Array, style: TextStyle): string[] {
    const { cells } = this;
    const texts: string[] = [];
    for (let cell = 0; cell < this.count * Cell.Width; cell += Cell.Width) {
      const raw = toText(bytes, cells[cell + Cell.Start]!, cells[cell + Cell.End]!);
      texts.push(cellText(raw, cells[cell + Cell.IsQuoted] === 1, style));
    }
    return texts;
  }

  /** Which of the row's cells have quotes. */
  quoted(): boolean[] {
    return Array.from(
      { length: this.count },
      (_, index) => this.cells[index * Cell.Width + Cell.IsQuoted] === 1,
    );
  }

  /**
   * The end of a cell of several lines whose quotes from `first` on were not doubled: -1 if a quote that starts
   * a cell comes first, since the cell was then left open, and the length of the bytes if there is none yet.
   */
  #closeAfterBareQuotes(bytes: Uint8Array, first: number): number {
    const isEdge = (at: number): boolean => bytes[at] === this.#separator || isLineEnd(bytes[at]);
    let at = first;
    for (; at >= 0 && at + 1 < bytes.length && !isEdge(at + 1); at = closingQuote(bytes, at)) {
      if (isEdge(at - 1) || (bytes[at - 1] === Byte.Space && isEdge(at - 2))) return -1;
    }
    return at < 0 ? bytes.length : at;
  }

  #endFaulty(bytes: Uint8Array, open: number, final: boolean, found: Found): Found {
    let at = open + 1;
    for (; at < bytes.length && !isLineEnd(bytes[at]); at++) {
      if (bytes[at] !== this.#separator || bytes[at + 1] !== Byte.Quote) continue;
      const close = closingQuote(bytes, at + 1);
      if ((close < 0 || close + 1 === bytes.length) && !final) return Found.Incomplete;
      const after = bytes[close + 1] ?? this.#separator;
      if (close < 0 || (after !== this.#separator && !isLineEnd(after))) continue;
      for (; at < close; at++) if (bytes[at] === Byte.LineFeed) this.lines++;
    }
    return this.#endAt(bytes, at, final, found);
  }

  #skipSpaces(bytes: Uint8Array, from: number): number {
    let at = from;
    while (bytes[at] === Byte.Space && this.#separator !== Byte.Space) at++;
    return at;
  }

  #add(start: number, end: number, isQuoted: number): void {
    const cell = this.count++ * Cell.Width;
    if (cell === this.cells.length) {
      const grown = new Int32Array(cell * 2);
      grown.set(this.cells);
      this.cells = grown;
    }
    this.cells[cell + Cell.Start] = start;
    this.cells[cell + Cell.End] = end;
    this.cells[cell + Cell.IsQuoted] = isQuoted;
  }

  #endAt(bytes: Uint8Array, end: number, final: boolean, found: Found): Found {
    this.end = end;
    if (this.isGrid) this.lines = 1;
    this.next = afterLineEnd(bytes, end, final);
    return this.next < 0 ? Found.Incomplete : found;
  }
}

/** The offset of the quote that closes the one at `open`, or -1. */
export function closingQuote(bytes: Uint8Array, open: number): number {
  let at = bytes.indexOf(Byte.Quote, open + 1);
  while (at >= 0 && bytes[at + 1] === Byte.Quote) at = bytes.indexOf(Byte.Quote, at + 2);
  return at;
}

/** How a spreadsheet is kept from taking a code for a number. */
const GUARDED = /^="([^"]*)"[ \t]*$/;

export function isGuarded(raw: string, isQuoted: boolean): boolean {
  return GUARDED.test(isQuoted ? raw.replaceAll('""', '"') : raw);
}

export function cellText(
  raw: string,
  isQuoted: boolean,
  { kind, isTyped, trims, returnEndsLine }: TextStyle,
): string {
  if (raw[0] === "=" && kind === "plain" && !isTyped && isGuarded(raw, isQuoted)) {
    return raw.trim().slice(1).replaceAll('"', "");
  }
  if (isQuoted) {
    const text = raw.replaceAll('""', '"');
    // As in Go, whose reader `influx write` uses, annotated CSV has no CRLF in a cell.
    return returnEndsLine
      ? text.replace(/\r\n?/g, "\n")
      : kind === "plain"
      ? text
      : text.replaceAll("\r\n", "\n");
  }
  if (!trims) return raw;
  let [start, end] = [0, raw.length];
  while (start < end && (raw[start] === " " || raw[start] === "\t")) start++;
  while (start < end && (raw[end - 1] === " " || raw[end - 1] === "\t")) end--;
  return raw.slice(start, end);
}
