// Rows on their way into DuckDB. No value is decoded here: a cell is a span of the input's text, which DuckDB
// casts to its column's type, with a float parser faster than any that JavaScript allows.

import type { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte } from "../../codec/bytes.ts";
import { Kind, Row } from "../../codec/grammar.ts";
import type { Batch } from "../../core/batch/batch.ts";

/** A start in the text, and a length plus one, so that zeros are a null. */
export const SPAN_WIDTH = 2;

const SPARE_ROWS = 64;
const WORD = 2 ** 32;

function grown(numbers: Int32Array, length: number): Int32Array {
  const larger = new Int32Array(length);
  larger.set(numbers);
  return larger;
}

/** Which of a shape's columns are stored, and where. */
export interface RowPlan {
  readonly sources: Int32Array;
  readonly targets: Int32Array;
  /** A {@link Kind} for each. */
  readonly kinds: Uint8Array;
}

/** The batch at hand, and its copy in the text that spans point into. */
export interface RowSource {
  readonly batch: Batch;
  readonly text: ByteWriter;
  /** What to add to an offset of the batch, for the same byte in the text. */
  readonly shift: number;
  readonly hasBackslash: boolean;
  /** The time of points that have none, in milliseconds. */
  readonly now: number;
}

function holdsBackslash(bytes: Uint8Array, start: number, end: number): boolean {
  for (let i = start; i < end; i++) if (bytes[i] === Byte.Backslash) return true;
  return false;
}

export class PendingRows {
  count = 0;
  /** The low and the high half of each time in nanoseconds. */
  times: Int32Array;
  /** The number of each row's series. */
  series: Int32Array;
  /** For each stored column. One that no row has is absent. */
  readonly spans: (Int32Array | undefined)[] = [];
  #capacity: number;

  constructor(expectedRows = 0) {
    this.#capacity = expectedRows + SPARE_ROWS;
    this.times = new Int32Array(this.#capacity * 2);
    this.series = new Int32Array(this.#capacity);
  }

  add(source: RowSource, record: number, { sources, targets, kinds }: RowPlan, series: number): void {
    if (this.count === this.#capacity) this.#grow();
    const { batch, shift, hasBackslash } = source;
    const { values, bytes } = batch;
    const first = batch.rows[record * Row.Width + Row.Values]!;
    this.series[this.count] = series;
    const cell = this.count * SPAN_WIDTH;
    const allSpans = this.spans;
    for (let i = 0, count = sources.length; i < count; i++) {
      const kind = kinds[i]!;
      const at = first + (sources[i]! << 1) | 0;
      let start = values[at]!;
      let end = values[at + 1]!;
      if (kind === Kind.String) start++;
      if (kind === Kind.String || kind === Kind.Integer || kind === Kind.Unsigned) end--;
      if (hasBackslash && holdsBackslash(bytes, start, end)) {
        const column = sources[i]!;
        start = source.text.length - shift;
        source.text.text(
          kind === Kind.Tag
            ? batch.tagValue(record, column)
            : batch.fieldValue(record, column).value as string,
        );
        end = source.text.length - shift;
      }
      const spans: Int32Array = allSpans[targets[i]!] ??= new Int32Array(this.#capacity * SPAN_WIDTH);
      spans[cell] = start + shift;
      spans[cell + 1] = end - start + 1;
    }
    if (batch.hasTime(record)) this.#addTime(batch.seconds(record), batch.nanoseconds(record));
    else this.#addTime(Math.floor(source.now / 1000), (source.now % 1000 + 1000) % 1000 * 1e6);
  }

  /** The low half is exact in 32-bit arithmetic. The sum as a double is off by far less than one high unit. */
  #addTime(seconds: number, nanoseconds: number): void {
    const low = (Math.imul(seconds, 1e9) + nanoseconds) >>> 0;
    this.times[this.count * 2] = low;
    this.times[this.count++ * 2 + 1] = Math.round((seconds * 1e9 + nanoseconds - low) / WORD);
  }

  #grow(): void {
    const capacity = this.#capacity *= 2;
    this.times = grown(this.times, capacity * 2);
    this.series = grown(this.series, capacity);
    this.spans.forEach((spans, column) => this.spans[column] = spans && grown(spans, capacity * SPAN_WIDTH));
  }
}
