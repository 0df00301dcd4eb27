import { Byte, isDigit, toText } from "../../../codec/bytes.ts";
import { keepRow, type Row, rowFault } from "../row.ts";
import type { Fault } from "../../table/fault.ts";
import { Cell, cellText, Found, isGuarded, Tokenizer } from "../tokenizer.ts";
import type { TextStyle } from "../../table/table.ts";
import type { Head } from "./head.ts";

const SAMPLE_CELLS = 1 << 20;

export interface SampleRow {
  readonly line: number;
  readonly start: number;
  /** The line on which the next row starts. */
  readonly nextLine: number;
  readonly width: number;
  /** The index of its first cell among all. */
  readonly first: number;
}

/** The first rows of a file, cut by one separator. It holds offsets, and makes texts only on demand. */
export class FirstRows {
  readonly rows: SampleRow[] = [];
  /** The first row that could not be cut into cells. */
  readonly fault: Fault | undefined;
  readonly separator: string;
  readonly #head: Head;
  readonly #tokenizer: Tokenizer;
  readonly #style: TextStyle;
  #cells = new Int32Array(1024 * Cell.Width);
  /** The bytes as a string, if each is one character: slicing that is much faster than decoding each cell. */
  readonly #text: string | undefined;

  constructor(head: Head, separator: string, maxRows: number) {
    const { bytes, isAll, isGrid } = this.#head = head;
    const tokenizer = this.#tokenizer = new Tokenizer(isGrid);
    this.#style = { kind: "plain", isTyped: isGrid, trims: true, returnEndsLine: false };
    this.separator = separator;
    tokenizer.separator = separator;
    let { start, line } = head;
    for (let first = 0; start < bytes.length && this.rows.length < maxRows && first < SAMPLE_CELLS;) {
      const found = tokenizer.scan(bytes, start, isAll);
      if (found === Found.Incomplete) {
        if (tokenizer.quoteAt >= 0) {
          this.fault ??= rowFault(Found.OpenQuote, this.#restOfLine(start), bytes, start, line);
        }
        break;
      }
      if (found !== Found.Row) this.fault ??= rowFault(found, tokenizer, bytes, start, line);
      else if (tokenizer.end > start) {
        this.rows.push({ line, start, nextLine: line + tokenizer.lines, width: tokenizer.count, first });
        this.#store(first);
        first += tokenizer.count;
      }
      start = tokenizer.next;
      line += tokenizer.lines;
    }
    const text = toText(bytes, 0, start);
    this.#text = text.length === start ? text : undefined;
  }

  cell({ first, width }: SampleRow, index: number): string {
    if (index >= width) return "";
    const cell = (first + index) * Cell.Width;
    return cellText(this.#raw(cell), this.#cells[cell + Cell.IsQuoted] === 1, this.#style);
  }

  /** Whether any of the row's cells starts with a digit. */
  hasLeadingDigit({ first, width }: SampleRow): boolean {
    for (let cell = first; cell < first + width; cell++) {
      if (isDigit(this.#head.bytes[this.#cells[cell * Cell.Width + Cell.Start]!]!)) return true;
    }
    return false;
  }

  isString({ first, width }: SampleRow, index: number): boolean {
    const cell = (first + index) * Cell.Width;
    if (index >= width) return false;
    const isQuoted = this.#cells[cell + Cell.IsQuoted] === 1;
    if (this.#head.isGrid) return isQuoted;
    return this.#head.bytes[this.#cells[cell + Cell.Start]!] === Byte.Equals &&
      isGuarded(this.#raw(cell), isQuoted);
  }

  cells(row: SampleRow, most = Infinity): string[] {
    return Array.from({ length: Math.min(row.width, most) }, (_, index) => this.cell(row, index));
  }

  keep({ start, line }: SampleRow): Row {
    this.#tokenizer.scan(this.#head.bytes, start, true);
    return keepRow(this.#tokenizer, this.#head.bytes, start, line);
  }

  #raw(cell: number): string {
    const [start, end] = [this.#cells[cell + Cell.Start]!, this.#cells[cell + Cell.End]!];
    return this.#text?.slice(start, end) ?? toText(this.#head.bytes, start, end);
  }

  #restOfLine(start: number): Tokenizer {
    this.#tokenizer.scan(this.#head.bytes, start, true);
    return this.#tokenizer;
  }

  #store(first: number): void {
    const { cells, count } = this.#tokenizer;
    if ((first + count) * Cell.Width > this.#cells.length) {
      const grown = new Int32Array((first + count) * Cell.Width * 2);
      grown.set(this.#cells);
      this.#cells = grown;
    }
    const target = this.#cells;
    for (let i = 0; i < count * Cell.Width; i++) target[first * Cell.Width + i] = cells[i]!;
  }
}
