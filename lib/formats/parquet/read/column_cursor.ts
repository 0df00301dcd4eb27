import type { ByteWriter } from "../../../codec/byte_writer.ts";
import { quote } from "../../../codec/quote.ts";
import { shellWord } from "../../../core/report/suggest.ts";
import { builtin } from "../../../io/builtins.ts";
import { SourceError } from "../../../io/source.ts";
import type { ColumnReading } from "./column_types.ts";
import type { Values } from "./encodings.ts";
import { decoding } from "./faults.ts";
import { countDefined, type Page, type PageReader } from "./pages.ts";
import type { RowJoiner } from "./row_joiner.ts";

export function refusedColumn(name: string, content: string, others: readonly string[] = []): SourceError {
  const message = `column ${quote(name)} holds ${content}, which a field cannot`;
  const flags = [name, ...others].map((column) => `--ignore ${shellWord(column)}`).join(" ");
  return new SourceError(
    "unsupported-column",
    message,
    `pass ${flags} to leave out ${others.length > 0 ? "all such columns" : "the column"}`,
  );
}

/** What the columns of a file share. */
export interface CellTarget {
  readonly joiner: RowJoiner;
  /** Where cells are printed, on their way to the joiner. */
  readonly text: ByteWriter;
  ends: Int32Array;
}

/** Walks down one column, and gives the joiner the cells of a slice of rows at a time. */
export class ColumnCursor {
  readonly pages: PageReader;
  readonly #index: number;
  readonly #name: string;
  readonly #reading: ColumnReading;
  /** The dictionary whose cells the joiner has. It is printed once, however many rows refer to it. */
  #dictionary: Values | undefined;
  #page: Page | undefined;
  #row = 0;
  #value = 0;

  constructor(index: number, name: string, pages: PageReader, reading: ColumnReading) {
    this.#index = index;
    this.#name = name;
    this.pages = pages;
    this.#reading = reading;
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

  take(rowCount: number, target: CellTarget): void {
    const { indices, values } = this.#page!;
    const defined = this.#page!.defined?.subarray(this.#row, this.#row + rowCount);
    const first = this.#value;
    this.#row += rowCount;
    this.#value += defined ? countDefined(defined) : rowCount;
    if (!indices) this.#print(values, first, this.#value, target);
    else if (values !== this.#dictionary) this.#print(values, 0, values.count, target);
    this.#dictionary = indices && values;
    target.joiner.setRows(this.#index, defined, indices?.subarray(first, this.#value));
  }

  #print(values: Values, first: number, end: number, target: CellTarget): void {
    if (target.ends.length <= end - first) target.ends = new Int32Array(end - first + 1);
    const { joiner, text, ends } = target;
    text.length = 0;
    const what = (): string => `a value of column ${quote(this.#name)}`;
    if (first < end) decoding(what, () => this.#reading.print(values, first, end, text, ends));
    if (this.#reading.isRawBytes && !builtin("buffer").isUtf8(text.view())) {
      throw refusedColumn(this.#name, "bytes that are not text");
    }
    joiner.setCells(this.#index, text.view(), ends.subarray(0, end - first + 1));
  }
}
