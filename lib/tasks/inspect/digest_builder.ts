import { floatRows, integerRows } from "../../core/rows.ts";
import { type Digest, FieldPart, Item, Run, TablePart } from "./digest.ts";
import { clearSpan } from "./span.ts";

/** Rows of the catalog whose parts can be found again. Past that, a row merely gets several parts. */
const INDEX_BITS = 12;

export class DigestBuilder {
  readonly tables = floatRows();
  /** The width of the timeline's buckets. */
  bucketSeconds = 1;
  readonly #runs = floatRows();
  readonly #fields = integerRows();
  readonly #items = integerRows();
  readonly #tableIndex = new Int32Array(1 << INDEX_BITS);
  readonly #fieldIndex = new Int32Array(1 << INDEX_BITS);

  clear(): void {
    this.tables.length =
      this.#runs.length =
      this.#fields.length =
      this.#items.length =
        0;
  }

  /** The digest so far, as views that hold until more is added. */
  view(): Digest {
    return {
      tables: this.tables.view(),
      runs: this.#runs.view(),
      fields: this.#fields.view(),
      items: this.#items.view(),
    };
  }

  /** Where a table's span starts in `tables`. */
  spanOf(table: number): number {
    const { tables } = this;
    const slot = Math.imul(table, 0x9e3779b1 | 0) >>> 32 - INDEX_BITS;
    let part = this.#tableIndex[slot]!;
    if (part < tables.length && tables.cells[part + TablePart.Table] === table) return part;
    part = this.#tableIndex[slot] = tables.add(TablePart.Width);
    clearSpan(tables.cells, part);
    tables.cells[part + TablePart.Table] = table;
    return part;
  }

  /** Counts values of a column that has a part already, and says whether it has. */
  addValues(low: number, high: number, values: number): boolean {
    const { cells, length } = this.#fields;
    const part = this.#fieldIndex[low & (1 << INDEX_BITS) - 1]!;
    if (part >= length || cells[part + FieldPart.Low] !== low || cells[part + FieldPart.High] !== high) {
      return false;
    }
    cells[part + FieldPart.Values]! += values;
    return true;
  }

  /** Counts values in a part that is not found again. */
  addUse(use: number, values: number): number {
    const part = this.#fields.add(FieldPart.Width);
    const { cells } = this.#fields;
    cells[part + FieldPart.Use] = use;
    cells[part + FieldPart.Values] = values;
    cells[part + FieldPart.Low] = cells[part + FieldPart.High] = 0;
    return part;
  }

  addField(use: number, low: number, high: number, values: number): void {
    const part = this.#fieldIndex[low & (1 << INDEX_BITS) - 1] = this.addUse(use, values);
    const { cells } = this.#fields;
    cells[part + FieldPart.Low] = low;
    cells[part + FieldPart.High] = high;
  }

  addItem(counter: number, low: number, high: number, line: number): void {
    const item = this.#items.add(Item.Width);
    const { cells } = this.#items;
    cells[item + Item.Counter] = counter;
    cells[item + Item.Low] = low;
    cells[item + Item.High] = high;
    cells[item + Item.Line] = line;
  }

  addRun(second: number, points: number): void {
    const runs = this.#runs;
    const start = Math.floor(second / this.bucketSeconds) * this.bucketSeconds;
    let run = runs.length - Run.Width;
    if (run < 0 || runs.cells[run + Run.Second] !== start) {
      run = runs.add(Run.Width);
      runs.cells[run + Run.Second] = start;
      runs.cells[run + Run.Points] = 0;
    }
    runs.cells[run + Run.Points]! += points;
  }
}
