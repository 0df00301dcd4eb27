import { ByteWriter } from "../../codec/byte_writer.ts";
import type { Batch } from "../../core/batch/batch.ts";
import { HashTable, PAYLOAD } from "../../core/hash/hash_table.ts";
import { Hasher } from "../../core/hash/hasher.ts";

/** The words of a slot's payload. */
const enum Slot {
  Number,
  KeyStart,
  KeyLength,
  /** The halves of the time of its last line. */
  TimeLow,
  TimeHigh,
  Width,
}

/** Past this many bytes of keys, or this many series, all are forgotten. */
const MAX_KEY_BYTES = 1 << 24;
const MAX_SERIES = 1 << 18;

/**
 * Numbers series keys as they are spelt, so that a series' tags are stored once and not in every row. A number
 * always stands for one series. A series gets a second number if it is spelt in two ways, or was forgotten.
 */
export class SeriesNumbers {
  /** Whether the last number was a new one. */
  isNew = false;
  #table = new HashTable(Slot.Width);
  readonly #keys = new ByteWriter();
  readonly #hasher = new Hasher();
  #bytes: Uint8Array | undefined;
  #view!: DataView;
  #keysView = new DataView(this.#keys.bytes.buffer);
  #count = 0;
  /** The payload of the last number. */
  #slot = 0;

  numberOf(batch: Batch, record: number): number {
    const { bytes } = batch;
    if (bytes !== this.#bytes) this.#view = new DataView((this.#bytes = bytes).buffer, bytes.byteOffset);
    const [start, end] = [batch.start(record), batch.keyEnd(record)];
    if (this.#keys.length > MAX_KEY_BYTES || this.#table.size > MAX_SERIES) {
      this.#table = new HashTable(Slot.Width);
      this.#keys.length = 0;
    }
    // Only InfluxDB 3 reads the same bytes as other tags.
    const hash = this.#hasher.start(0, batch.dialect.name === "v3" ? 1 : 0).bytes(this.#view, start, end);
    const at = this.#slot = this.#table.add(hash.low, hash.high) + PAYLOAD;
    const { words } = this.#table;
    this.isNew = words[at + Slot.KeyLength] !== end - start ||
      !this.#holds(words[at + Slot.KeyStart]!, start, end);
    if (!this.isNew) return words[at + Slot.Number]!;
    words[at + Slot.Number] = ++this.#count;
    words[at + Slot.KeyStart] = this.#keys.length;
    words[at + Slot.KeyLength] = end - start;
    this.#keys.copy(bytes, start, end);
    if (this.#keysView.buffer !== this.#keys.bytes.buffer) {
      this.#keysView = new DataView(this.#keys.bytes.buffer);
    }
    return this.#count;
  }

  /** Notes the time of the last number's line, and says whether that is later than the number's line before. */
  advances(low: number, high: number): boolean {
    const { words } = this.#table;
    const lastLow = words[this.#slot + Slot.TimeLow]!;
    const lastHigh = words[this.#slot + Slot.TimeHigh]!;
    words[this.#slot + Slot.TimeLow] = low;
    words[this.#slot + Slot.TimeHigh] = high;
    return this.isNew || high > lastHigh || (high === lastHigh && low >>> 0 > lastLow >>> 0);
  }

  #holds(keyStart: number, start: number, end: number): boolean {
    const keys = this.#keysView;
    const view = this.#view;
    let differences = 0;
    let i = start;
    let at = keyStart;
    for (; i + 4 <= end; i += 4, at += 4) differences |= view.getInt32(i, true) ^ keys.getInt32(at, true);
    for (; i < end; i++, at++) differences |= view.getUint8(i) ^ keys.getUint8(at);
    return differences === 0;
  }
}
