import { NO_BYTES } from "../../codec/bytes.ts";
import { readName } from "../../codec/escape.ts";
import type { Kind } from "../../codec/grammar.ts";
import { Key, Names } from "../simd/layout.ts";
import type { Batch } from "./batch.ts";

/**
 * The names of one record after another, as 64-bit hashes of their unescaped text. Unlike a `Shape` it costs
 * nothing for names that are new, and holds only until it is pointed at the next record.
 */
export class RecordNames {
  batch!: Batch;
  record = 0;
  bytes: Uint8Array = NO_BYTES;
  tagCount = 0;
  columnCount = 0;
  /** Bits of `Trait`. */
  traits = 0;
  measurementLow = 0;
  measurementHigh = 0;
  /** As it is spelt. */
  measurementLength = 0;
  #words: Int32Array = new Int32Array(0);
  #keys = 0;

  pointAt(batch: Batch, record: number): this {
    const words = this.#words = batch.names;
    const at = batch.namesAt(record);
    this.batch = batch;
    this.record = record;
    this.bytes = batch.bytes;
    this.tagCount = words[at + Names.Tags]!;
    this.columnCount = words[at + Names.Columns]!;
    this.traits = words[at + Names.Traits]!;
    this.measurementLow = words[at + Names.MeasurementLow]!;
    this.measurementHigh = words[at + Names.MeasurementHigh]!;
    this.measurementLength = words[at + Names.MeasurementLength]!;
    this.#keys = at + Names.Width;
    return this;
  }

  low(column: number): number {
    return this.#words[this.#keys + column * Key.Width + Key.Low]!;
  }

  high(column: number): number {
    return this.#words[this.#keys + column * Key.Width + Key.High]!;
  }

  kind(column: number): Kind {
    return this.#words[this.#keys + column * Key.Width + Key.Kind]!;
  }

  /** The bytes of a key as it is spelt. */
  keyLength(column: number): number {
    return this.#words[this.#keys + column * Key.Width + Key.Length]!;
  }

  keyStart(column: number): number {
    return this.batch.valueStart(this.record, column) - 1 - this.keyLength(column);
  }

  /** The measurement, unescaped. It allocates. */
  measurement(): string {
    const start = this.batch.start(this.record);
    return readName(this.bytes, start, start + this.measurementLength, this.batch.dialect.measurement);
  }

  /** A key, unescaped. It allocates. */
  key(column: number): string {
    const { tagKey, fieldKey } = this.batch.dialect;
    const start = this.keyStart(column);
    return readName(
      this.bytes,
      start,
      start + this.keyLength(column),
      column < this.tagCount ? tagKey : fieldKey,
    );
  }
}
