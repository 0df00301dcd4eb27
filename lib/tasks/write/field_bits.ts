import type { Batch } from "../../core/batch/batch.ts";
import { RecordNames } from "../../core/batch/record_names.ts";
import { HashTable, PAYLOAD } from "../../core/hash/hash_table.ts";
import { Hasher } from "../../core/hash/hasher.ts";

/** Past this many fields, a new one is taken to be of mixed types, which is always safe. */
const MAX_FIELDS = 1 << 20;

/** A field's words in the table: its bit, and its first type or {@link MIXED}. */
const BIT = PAYLOAD;
const KIND = PAYLOAD + 1;

const MIXED = -1;

/** Gives each field of a measurement one of 32 bits, in turn, and notices the fields that change their type. */
export class FieldBits {
  /** Whether a field of the record that was last asked about has had several types. */
  isMixed = false;
  readonly #fields = new HashTable(2);
  readonly #names = new RecordNames();
  readonly #hasher = new Hasher();
  /** Where the names of the last record stood, and its bits. */
  #lastNames = -1;
  #lastBits = 0;

  /** Comes before each scanned batch, whose names stand in other places. */
  enter(): void {
    this.#lastNames = -1;
  }

  of(batch: Batch, record: number): number {
    if (batch.namesAt(record) === this.#lastNames) return this.#lastBits;
    const names = this.#names.pointAt(batch, record);
    const fields = this.#fields;
    const hasher = this.#hasher;
    let bits = 0;
    this.isMixed = false;
    for (let column = names.tagCount; column < names.columnCount; column++) {
      hasher.start(names.measurementLow, names.measurementHigh).pair(names.low(column), names.high(column));
      let at = fields.find(hasher.low, hasher.high);
      if (at < 0) {
        if (fields.size === MAX_FIELDS) return this.isMixed = true, this.#lastNames = -1;
        at = fields.add(hasher.low, hasher.high);
        fields.words[at + BIT] = 1 << fields.size % 32;
        fields.words[at + KIND] = names.kind(column);
      } else if (fields.words[at + KIND] !== names.kind(column)) {
        fields.words[at + KIND] = MIXED;
        this.isMixed = true;
      }
      bits |= fields.words[at + BIT]!;
    }
    this.#lastNames = batch.namesAt(record);
    return this.#lastBits = bits;
  }
}
