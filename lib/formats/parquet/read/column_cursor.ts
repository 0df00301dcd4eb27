import { ByteWriter } from "../../../codec/byte_writer.ts";
import { quote } from "../../../codec/quote.ts";
import { shellWord } from "../../../core/report/suggest.ts";
import { builtin } from "../../../io/builtins.ts";
import { SourceError } from "../../../io/source.ts";
import type { ColumnReading } from "./column_types.ts";
import type { Values } from "./encodings.ts";
import { decoding } from "./faults.ts";
import type { Page, PageReader } from "./pages.ts";

/** So many rows are printed at a time: enough to make a loop worth its start, and few enough for the cache. */
export const SLICE_ROWS = 2048;

/** Cells are copied by words, which may read so far past the last. */
export const WORD = 4;

export function refusedColumn(name: string, content: string): SourceError {
  const message = `column ${quote(name)} holds ${content}, which a field cannot`;
  return new SourceError("unsupported-column", message, `pass --ignore ${shellWord(name)} to leave it out`);
}

/** Printed values: value `i` is the text from `ends[i]` to `ends[i + 1]`. */
interface Printed {
  readonly text: ByteWriter;
  ends: Int32Array;
}

/** Walks down one column, and gives the cells of a slice of rows at a time. */
export class ColumnCursor {
  readonly pages: PageReader;
  /** The slice's cells are in `text`, each from its start and as long as its length, which is 0 for null. */
  text: Uint8Array = new Uint8Array(0);
  readonly starts: Int32Array;
  readonly lengths: Int32Array;
  readonly #name: string;
  readonly #reading: ColumnReading;
  readonly #slice: Printed;
  /** A dictionary is printed once, however many rows refer to it. */
  readonly #dictionary: Printed = { text: new ByteWriter(0), ends: new Int32Array(0) };
  #dictionaryValues: Values | undefined;
  #page: Page | undefined;
  #row = 0;
  #value = 0;

  constructor(name: string, pages: PageReader, reading: ColumnReading, sliceRows: number) {
    this.#name = name;
    this.pages = pages;
    this.#reading = reading;
    this.starts = new Int32Array(sliceRows);
    this.lengths = new Int32Array(sliceRows);
    this.#slice = { text: new ByteWriter(0), ends: new Int32Array(sliceRows + 1) };
  }

  /** Whether the page has rows that have not been taken. */
  get hasRowsInPage(): boolean {
    return this.#page !== undefined && this.#row < this.#page.rowCount;
  }

  /** How many rows can be taken at once. It reads the next page if it has to. */
  rowsAtHand(): number {
    if (!this.hasRowsInPage) {
      this.#page = this.pages.next();
      this.#row = this.#value = 0;
    }
    return this.#page!.rowCount - this.#row;
  }

  take(rowCount: number): void {
    const { defined, indices, values } = this.#page!;
    const { starts, lengths } = this;
    const [firstRow, first] = [this.#row, this.#value];
    let count = rowCount;
    if (defined) {
      for (let row = firstRow; row < firstRow + rowCount; row++) {
        if (defined[row] === 0) count--;
      }
    }
    this.#row += rowCount;
    this.#value += count;
    if (!indices) this.#print(values, first, first + count, this.#slice);
    else if (values !== this.#dictionaryValues) {
      this.#dictionary.ends = new Int32Array(values.count + 1);
      this.#print(this.#dictionaryValues = values, 0, values.count, this.#dictionary);
    }
    const { text, ends } = indices ? this.#dictionary : this.#slice;
    this.text = text.bytes;
    for (let row = 0, next = 0; row < rowCount; row++) {
      if (defined !== undefined && defined[firstRow + row] === 0) lengths[row] = 0;
      else {
        const index = indices !== undefined ? indices[first + next++]! : next++;
        lengths[row] = ends[index + 1]! - (starts[row] = ends[index]!);
      }
    }
  }

  #print(values: Values, first: number, end: number, { text, ends }: Printed): void {
    text.length = 0;
    if (first < end) {
      decoding(
        () => `a value of column ${quote(this.#name)}`,
        () => this.#reading.print(values, first, end, text, ends),
      );
    }
    text.reserve(WORD);
    if (this.#reading.isRawBytes && !builtin("buffer").isUtf8(text.view())) {
      throw refusedColumn(this.#name, "bytes that are not text");
    }
  }
}
