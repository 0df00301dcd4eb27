// Gives the fields of a point the bits by which the detector of overwrites knows them.

import type { RecordNames } from "./batch/record_names.ts";
import type { FieldNumbers, OverwriteDetector } from "./overwrites.ts";
import { Names } from "./simd/layout.ts";

/** The fields of one point after another. */
export class FieldBits {
  /** For the field that `addTo` has returned, where it had its first value. */
  earlierPlace = 0;
  /** The number of each field. */
  readonly numbers: number[] = [];
  count = 0;
  readonly #numbering: FieldNumbers;
  /** Each word in which the point has a field, and its bits. */
  readonly #words: number[] = [];
  readonly #bits: number[] = [];
  #wordCount = 0;
  /** By a word's number, where it may stand among those. */
  readonly #places = new Int32Array(1 << 13);
  #shapeLow = 0;
  #shapeHigh = 0;

  constructor(numbering: FieldNumbers) {
    this.#numbering = numbering;
  }

  clear(): void {
    this.count =
      this.#wordCount =
      this.#shapeLow =
      this.#shapeHigh =
        0;
  }

  add(number: number): void {
    const word = number >> 5;
    const slot = word & this.#places.length - 1;
    let place = this.#places[slot]!;
    if (
      place < this.#wordCount && this.#words[place] !== word &&
      (this.#words[place]! & this.#places.length - 1) === slot
    ) {
      place = this.#words.indexOf(word);
    }
    if (place < 0 || place >= this.#wordCount || this.#words[place] !== word) {
      place = this.#places[slot] = this.#wordCount++;
      this.#words[place] = word;
      this.#bits[place] = 0;
    }
    this.#bits[place]! |= 1 << number;
    this.numbers[this.count++] = number;
  }

  /** Takes the fields of a record as it stands. */
  of(names: RecordNames): this {
    const { batch, measurementLow, measurementHigh } = names;
    const at = batch.namesAt(names.record);
    const low = measurementLow ^ batch.names[at + Names.KeysLow]!;
    const high = measurementHigh ^ batch.names[at + Names.KeysHigh]!;
    if (low === this.#shapeLow && high === this.#shapeHigh) return this;
    this.clear();
    for (let column = names.tagCount; column < names.columnCount; column++) {
      this.add(this.#numbering.of(measurementLow, measurementHigh, names.low(column), names.high(column)));
    }
    this.#shapeLow = low;
    this.#shapeHigh = high;
    return this;
  }

  /** Takes the hash of a series and time, and returns the index of the first field that overwrites, or -1. */
  addTo(detector: OverwriteDetector, low: number, high: number, line: number): number {
    let first = -1;
    for (let i = 0; i < this.#wordCount; i++) {
      const word = this.#words[i]!;
      const overwritten = detector.add(low, high, word, this.#bits[i]!, line);
      if (overwritten === 0) continue;
      for (let field = 0; field < (first < 0 ? this.count : first); field++) {
        const number = this.numbers[field]!;
        if (number >> 5 !== word || (overwritten & 1 << number) === 0) continue;
        first = field;
        this.earlierPlace = detector.placeOf(1 << number);
      }
    }
    return first;
  }
}
