// Lists the names of a record that the scanner has read. simd/assembly/names.ts does the same for the records
// that it reads, and the two must agree word for word.

import { Byte, spells } from "../../codec/bytes.ts";
import { Kind } from "../../codec/grammar.ts";
import { Pair, type Scanner } from "../../codec/scanner.ts";
import { NameHasher } from "../hash/name_hasher.ts";
import { Key, Names, Trait } from "../simd/layout.ts";

export class NameLister {
  readonly #hasher = new NameHasher();
  /** By hash, where a key of the record at hand stands in the list, or 0. */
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
    const mask = this.#clearMarks(pairCount);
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
      if (this.#isRepeated(words, key, mask)) {
        traits |= Trait.RepeatedKey | (column < tagCount ? Trait.RepeatedTag : 0);
      }
    }
    words[at + Names.KeysLow] = low;
    words[at + Names.KeysHigh] = high;
    words[at + Names.MeasurementLength] = measurementEnd - start;
    words[at + Names.Tags] = tagCount;
    words[at + Names.Columns] = pairCount;
    words[at + Names.Traits] = traits;
    words[at + Names.Shape] = words[at + Names.Successor] = 0;
  }

  /** Returns the mask for a table of which the keys fill less than half. */
  #clearMarks(keys: number): number {
    const size = 1 << 33 - Math.clz32(keys);
    if (size > this.#marks.length) this.#marks = new Int32Array(size);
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
