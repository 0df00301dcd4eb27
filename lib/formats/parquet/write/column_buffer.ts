import { NO_BYTES, toBytes } from "../../../codec/bytes.ts";
import type { FieldType } from "../../../codec/values.ts";

/** A timestamp counts nanoseconds. */
export type ColumnType = FieldType | "timestamp";

const NO_VIEW = new DataView(NO_BYTES.buffer);

/**
 * One column of a row group, while it is gathered. Values are in Parquet's PLAIN encoding: eight bytes for a
 * number, and a 32-bit length before a text. A boolean has a whole byte until its page is written.
 */
export class ColumnBuffer {
  readonly type: ColumnType;
  bytes: Uint8Array = NO_BYTES;
  view: DataView = NO_VIEW;
  length = 0;
  /** The first row and the end of each run of rows that have a value. */
  runs: number[] = [];

  constructor(type: ColumnType) {
    this.type = type;
  }

  get valueCount(): number {
    return this.runs.reduce((count, row, i) => i % 2 === 0 ? count - row : count + row, 0);
  }

  /** Makes room for more bytes. `bytes` and `view` may be new after it. */
  reserve(extra: number): void {
    if (this.length + extra <= this.bytes.length) return;
    const grown = new Uint8Array(Math.max(this.length + extra, this.bytes.length * 2));
    grown.set(this.values());
    this.bytes = grown;
    this.view = new DataView(grown.buffer);
  }

  append(values: Uint8Array): void {
    this.reserve(values.length);
    this.bytes.set(values, this.length);
    this.length += values.length;
  }

  /** Says that these rows have the values that were added last. Rows must come in order. */
  markRows(first: number, end: number): void {
    const { runs } = this;
    if (runs.length > 0 && runs[runs.length - 1] === first) runs[runs.length - 1] = end;
    else runs.push(first, end);
  }

  /** Adds a value of the column's type: a `bigint` for an integer or a timestamp. A row with none is null. */
  set(row: number, value: number | bigint | string | boolean): void {
    const text = typeof value === "string" ? toBytes(value) : undefined;
    const length = text ? 4 + text.length : typeof value === "boolean" ? 1 : 8;
    this.reserve(length);
    if (text) {
      this.view.setUint32(this.length, text.length, true);
      this.bytes.set(text, this.length + 4);
    } else if (typeof value === "boolean") this.bytes[this.length] = Number(value);
    else if (this.type === "float") this.view.setFloat64(this.length, Number(value), true);
    else this.view.setBigInt64(this.length, BigInt(value), true);
    this.length += length;
    this.markRows(row, row + 1);
  }

  values(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }

  clear(): void {
    this.length = 0;
    this.runs = [];
  }
}
