import { Byte } from "../../codec/bytes.ts";
import type { NameGrammar } from "../../codec/dialect.ts";
import type { Batch } from "../../core/batch/batch.ts";

/** Sorting by insertion is the quickest for a few tags, and too slow for more than these. */
const MAX_TAGS = 64;

/** Orders a key as it is spelt, and a name without escapes, by their bytes. */
export function compareKeys(
  bytes: Uint8Array,
  start: number,
  end: number,
  { escapes }: NameGrammar,
  name: Uint8Array,
): number {
  let at = start;
  let i = 0;
  for (; at < end && i < name.length; at++, i++) {
    if (bytes[at] === Byte.Backslash && at + 1 < end && escapes[bytes[at + 1]!] === 1) at++;
    if (bytes[at] !== name[i]) return bytes[at]! - name[i]!;
  }
  return end - at - (name.length - i);
}

/** Sorts the tags of one record after another by their keys. */
export class TagSorter {
  readonly #order = new Int32Array(MAX_TAGS);
  readonly #starts = new Int32Array(MAX_TAGS);
  readonly #ends = new Int32Array(MAX_TAGS);

  /** The columns in their sorted order. Undefined if they have that order, or are too many, or have escapes. */
  reorder(batch: Batch, record: number): Int32Array | undefined {
    const { bytes } = batch;
    const count = batch.tagCount(record);
    const order = this.#order;
    if (count > MAX_TAGS) return undefined;
    let isMoved = false;
    for (let tag = 0; tag < count; tag++) {
      const start = this.#starts[tag] = batch.keyStart(record, tag);
      const end = this.#ends[tag] = batch.valueStart(record, tag) - 1;
      for (let i = start; i < end; i++) if (bytes[i] === Byte.Backslash) return undefined;
      let place = tag;
      for (; place > 0 && this.#isBefore(bytes, start, end, order[place - 1]!); place--) {
        order[place] = order[place - 1]!;
      }
      order[place] = tag;
      isMoved ||= place < tag;
    }
    return isMoved ? order : undefined;
  }

  #isBefore(bytes: Uint8Array, start: number, end: number, other: number): boolean {
    const otherEnd = this.#ends[other]!;
    let at = start;
    let otherAt = this.#starts[other]!;
    for (; at < end && otherAt < otherEnd; at++, otherAt++) {
      if (bytes[at] !== bytes[otherAt]) return bytes[at]! < bytes[otherAt]!;
    }
    return otherAt < otherEnd;
  }
}
