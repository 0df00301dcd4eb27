// Lists the names of a record that the scanner has read. simd/assembly/names.ts does the same for the records
// that it reads, and the two must agree word for word.

import { Byte, spells } from "../../codec/bytes.ts";
import { Kind } from "../../codec/grammar.ts";
import { Pair, type Scanner } from "../../codec/scanner.ts";
import { NameHasher } from "../hash/name_hasher.ts";
import { Key, Names, Trait } from "../simd/layout.ts";

/** See `HashTable.prefetch`: the marks of a very wide record outgrow the processor's cache. */
const PREFETCHED_KEYS = 512;

export class NameLister {
  readonly #hasher = new NameHasher();
  /** By hash, where a key of the record at hand stands in the list, or 0. The word after them keeps the prefetching. */
  #marks = new Int32Array(64);

  /** Writes {@link Names} at `at`. */
  list(scanner: Scanner, words: Int32Array, at: number): void {
    const { bytes, pairs, pairCount, tagCount, start, measurementEnd, dialect } = scanner;
    const hasher = this.#hasher.name(bytes, start, measurementEnd, dialect.measurement);
    words[at + Names.MeasurementLow] = hasher.low;
    words[at + Names.MeasurementHigh] = hasher.high;
    let traits = bytes[start] === Byte.Underscore || hasher.hasBackslash ? Trait.OddName : 0;
    let low = 0;
    let high = 0;
    for (let column = 0, key = at + Names.Width; column < pairCount; column++, key += Key.Width) {
      const from = pairs[column * Pair.Width + Pair.Key]!;
      const to = pairs[column * Pair.Width + Pair.Value]! - 1;
      const kind = words[key + Key.Kind] = pairs[column * Pair.Width + Pair.Kind]!;
      hasher.name(bytes, from, to, column < tagCount ? dialect.tagKey : dialect.fieldKey);
      words[key + Key.Low] = hasher.low;
      words[key + Key.High] = hasher.high;
      words[key + Key.Length] = to - from;
      low = Math.imul((low << 5 | low >>> 27) ^ hasher.low, 0x9e3779b1 | 0) + kind | 0;
      high = Math.imul((high << 5 | high >>> 27) ^ hasher.high, 0x85ebca77 | 0) + kind | 0;
      if (bytes[from] === Byte.Underscore || spells(bytes, from, to, "time")) traits |= Trait.OddName;
      if (kind === Kind.Unsigned) traits |= Trait.Unsigned;
    }
    words[at + Names.KeysLow] = low;
    words[at + Names.KeysHigh] = high;
    words[at + Names.MeasurementLength] = measurementEnd - start;
    words[at + Names.Tags] = tagCount;
    words[at + Names.Columns] = pairCount;
    words[at + Names.Traits] = traits | this.#findRepeats(words, at + Names.Width, tagCount, pairCount);
    words[at + Names.Shape] = words[at + Names.Successor] = 0;
  }

  /** Returns the traits for keys that are repeated. */
  #findRepeats(words: Int32Array, keys: number, tagCount: number, count: number): number {
    const mask = this.#clearMarks(count);
    const marks = this.#marks;
    let traits = 0;
    for (let first = 0; first < count; first += PREFETCHED_KEYS) {
      const end = Math.min(count, first + PREFETCHED_KEYS);
      let sum = 0;
      for (let column = first; column < end; column++) {
        sum |= marks[words[keys + column * Key.Width + Key.Low]! & mask]!;
      }
      marks[mask + 1] = sum;
      for (let column = first; column < end; column++) {
        if (!this.#isRepeated(words, keys + column * Key.Width, mask)) continue;
        traits |= Trait.RepeatedKey | (column < tagCount ? Trait.RepeatedTag : 0);
      }
    }
    return traits;
  }

  /** Returns the mask for a table of which the keys fill less than half. */
  #clearMarks(keys: number): number {
    const size = 1 << 33 - Math.clz32(keys);
    if (size >= this.#marks.length) this.#marks = new Int32Array(size + 1);
    const marks = this.#marks;
    for (let slot = 0; slot < size; slot++) marks[slot] = 0;
    return size - 1;
  }

  #isRepeated(words: Int32Array, key: number, mask: number): boolean {
    const marks = this.#marks;
    let slot = words[key + Key.Low]! & mask;
    for (let other; (other = marks[slot]!) !== 0; slot = slot + 1 & mask) {
      if (
        words[other + Key.Low] === words[key + Key.Low] && words[other + Key.High] === words[key + Key.High]
      ) {
        return true;
      }
    }
    marks[slot] = key;
    return false;
  }
}
