// The one detector of values that a server would store over each other: those of one field, series and time.
//
// Callers hash a point's series and time, and name its fields by bits. The fields of a measurement are numbered,
// and each word of 32 is looked at apart, so no two fields share a bit however wide a table is. The first point
// of a series and time takes one slot for each word in which it has a field. A later point takes a slot for each
// field that it adds, so that the line that had a value first is always known.

import { lowestBit } from "./bits.ts";
import { HashCache, WAYS } from "./hash/hash_cache.ts";
import { HashTable, PAYLOAD } from "./hash/hash_table.ts";
import { Hasher } from "./hash/hasher.ts";
import type { Sighting } from "./sighting.ts";
import { Trace } from "./simd/row_layout.ts";

export const FIELDS_IN_A_WORD = 32;

const NARROW_TRACE = Trace.FieldBits + 1;

/** So much of a trace has its slots fetched together, which then all fit the fastest cache. */
const FETCHED_WORDS = 64 * NARROW_TRACE;

const enum Slot {
  /** Never 0 in a slot that is in use. */
  Fields = 2,
  /** A line, counted on through the inputs. */
  Place,
  Width,
}

/** How many slots a detector keeps, if not all. Both are powers of two. */
export interface DetectorLimits {
  /** The first slots all stay, which catches a file that holds one site after another. */
  readonly first: number;
  /** Of the later ones the most recent do, which catches sites that take turns. */
  readonly recent: number;
}

/** Numbers the fields of each measurement from 0, in the order in which they come. */
export class FieldNumbers {
  /** A field's number plus 1, and a measurement's count of fields. */
  readonly #numbers = new HashTable(1);
  readonly #hasher = new Hasher();

  /** Counting the measurements. */
  get size(): number {
    return this.#numbers.size;
  }

  /** Takes the hashes of a measurement and a key. Past `maxSize`, a new field gets a negative number by its hash. */
  of(
    measurementLow: number,
    measurementHigh: number,
    keyLow: number,
    keyHigh: number,
    maxSize = Infinity,
  ): number {
    const numbers = this.#numbers;
    // Unsealed, field b of a would have the hash of field a of b.
    const field = this.#hasher.start(measurementLow, measurementHigh).seal(0);
    field.pair(keyLow, keyHigh);
    let at = numbers.find(field.low, field.high);
    if (at >= 0) return numbers.words[at + PAYLOAD]! - 1;
    if (numbers.size >= maxSize) return field.low | 1 << 31;
    at = numbers.add(measurementLow, measurementHigh);
    const count = ++numbers.words[at + PAYLOAD]!;
    at = numbers.add(field.low, field.high);
    numbers.words[at + PAYLOAD] = count;
    return count - 1;
  }

  ofNames(measurement: string, key: string, maxSize = Infinity): number {
    const { low, high } = this.#hasher.start(0, 0).text(measurement);
    const name = this.#hasher.start(0, 0).text(key);
    return this.of(low, high, name.low, name.high, maxSize);
  }
}

export class OverwriteDetector {
  /** See `HashTable.prefetch`. */
  prefetched = 0;
  readonly #first = new HashTable(Slot.Width - PAYLOAD);
  readonly #firstSlots: number;
  readonly #recentSlots: number;
  #recent: HashCache | undefined;
  /** Two bits for each of the first slots. It is far smaller than they are, and spares most points the search. */
  readonly #filter: Int32Array;
  readonly #hasher = new Hasher();
  /** Each input, with the place before its first line. */
  readonly #inputs: { readonly file: string; readonly base: number }[] = [{ file: "", base: 0 }];
  #base = 0;
  #lastPlace = 0;
  #words: Int32Array = this.#first.words;
  /** For each bit that `add` has returned, where its field had a value first. */
  readonly #earlier = new Uint32Array(FIELDS_IN_A_WORD);

  /** With no limits it misses nothing, and takes 21 to 43 bytes for each slot. */
  constructor(limits?: DetectorLimits) {
    this.#firstSlots = limits?.first ?? Infinity;
    this.#recentSlots = limits?.recent ?? 0;
    this.#filter = new Int32Array(limits?.first ?? 1);
  }

  /** Whether it still holds all that it has been given. */
  get isComplete(): boolean {
    return this.#recent === undefined;
  }

  /** Says that the lines that follow are those of another input. */
  enter(file: string): void {
    this.#inputs.push({ file, base: this.#base = this.#lastPlace });
  }

  /**
   * Takes the hash of a series and time, and those of the point's fields whose numbers lie in one `word`, as
   * bits. Returns the bits of those that have had a value before.
   */
  add(low: number, high: number, word: number, fields: number, line: number): number {
    const place = this.#base + line;
    if (place > this.#lastPlace) this.#lastPlace = place;
    let at = word === 0 ? this.#slotOf(low, high) : this.#slotOfPart(low, high, word, -1);
    const firstFields = this.#words[at + Slot.Fields]!;
    if (firstFields === 0) return this.#fill(at, fields, place);
    const firstPlace = this.#words[at + Slot.Place]!;
    let overwritten = 0;
    for (let left = fields; left !== 0; left &= left - 1) {
      const bit = left & -left;
      const index = lowestBit(left);
      if ((firstFields & bit) !== 0) this.#earlier[index] = firstPlace;
      else {
        at = this.#slotOfPart(low, high, word, index);
        this.#earlier[index] = this.#words[at + Slot.Place]!;
        if (this.#words[at + Slot.Fields] === 0) {
          this.#fill(at, bit, place);
          continue;
        }
      }
      overwritten |= bit;
    }
    return overwritten;
  }

  /**
   * Does what `add` would for the rows of a {@link Trace} with one word of fields, from `start` for as long as each
   * has a series and time that are plainly new, and returns where it stopped.
   */
  addWhileNew(trace: Int32Array, start: number, firstLine: number): number {
    const words = this.#recent?.words;
    if (words?.length !== this.#recentSlots * Slot.Width) return start;
    const filter = this.#filter;
    const mask = this.#recentSlots - WAYS;
    const base = this.#base + firstLine;
    let row = start;
    let nextFetch = Math.ceil(start / FETCHED_WORDS) * FETCHED_WORDS | 0;
    for (; row < trace.length; row += NARROW_TRACE) {
      if (row === nextFetch) this.#prefetch(trace, row, nextFetch = nextFetch + FETCHED_WORDS | 0, words);
      const low = trace[row + Trace.HashLow]!;
      const high = trace[row + Trace.HashHigh]!;
      const bits = 1 << (low >>> 27) | 1 << (low >>> 22 & 31);
      if ((filter[high >>> 8 & filter.length - 1]! & bits) === bits) break;
      const at = Math.imul(low & mask, Slot.Width);
      const last = at + (WAYS - 1) * Slot.Width;
      let slot = at;
      while (slot <= last && words[slot] !== low) slot += Slot.Width;
      if (slot <= last) break;
      for (slot = last; slot > at; slot -= Slot.Width) {
        words[slot] = words[slot - Slot.Width]!;
        words[slot + 1] = words[slot + 1 - Slot.Width]!;
        words[slot + Slot.Fields] = words[slot + Slot.Fields - Slot.Width]!;
        words[slot + Slot.Place] = words[slot + Slot.Place - Slot.Width]!;
      }
      words[at] = low;
      words[at + 1] = high;
      words[at + Slot.Fields] = trace[row + Trace.FieldBits]!;
      words[at + Slot.Place] = base + trace[row + Trace.Line]!;
    }
    if (row > start) {
      this.#lastPlace = Math.max(this.#lastPlace, base + trace[row - NARROW_TRACE + Trace.Line]!);
    }
    return row;
  }

  /** Where the lowest of some bits that the last `add` has returned had its first value. */
  earlier(overwritten: number): Sighting & { readonly isSameInput: boolean } {
    return this.sighting(this.placeOf(overwritten));
  }

  /** The same as one number, which `sighting` can read later. */
  placeOf(overwritten: number): number {
    return this.#earlier[lowestBit(overwritten)]!;
  }

  sighting(place: number): Sighting & { readonly isSameInput: boolean } {
    const input = this.#inputs.findLast(({ base }) => base < place) ?? this.#inputs[0]!;
    return { file: input.file, line: place - input.base, isSameInput: input === this.#inputs.at(-1) };
  }

  /** Loads what some rows will need. With no store or branch between them, the misses of the cache overlap. */
  #prefetch(trace: Int32Array, start: number, end: number, words: Int32Array): void {
    const filter = this.#filter;
    const mask = this.#recentSlots - WAYS | 0;
    const last = Math.min(end, trace.length) | 0;
    let sum = 0;
    for (let row = start | 0; row < last; row += NARROW_TRACE) {
      const at = Math.imul(trace[row + Trace.HashLow]! & mask, Slot.Width);
      sum ^= filter[trace[row + Trace.HashHigh]! >>> 8 & filter.length - 1]! ^ words[at]! ^
        words[at + WAYS * Slot.Width - 1]!;
    }
    this.prefetched = sum;
  }

  #fill(at: number, fields: number, place: number): 0 {
    this.#words[at + Slot.Fields] = fields;
    this.#words[at + Slot.Place] = place;
    return 0;
  }

  #slotOfPart(low: number, high: number, word: number, index: number): number {
    const part = this.#hasher.start(low, high);
    part.pair(word, index);
    return this.#slotOf(part.low, part.high);
  }

  /** Finds or makes a slot, and points `#words` at its page. */
  #slotOf(low: number, high: number): number {
    const first = this.#first;
    const filter = this.#filter;
    const word = high >>> 8 & filter.length - 1;
    const bits = 1 << (low >>> 27) | 1 << (low >>> 22 & 31);
    let at = -1;
    if (first.size < this.#firstSlots) {
      filter[word]! |= bits;
      at = first.add(low, high);
    } else if ((filter[word]! & bits) === bits) at = first.find(low, high);
    if (at >= 0) {
      this.#words = first.words;
      return at;
    }
    const recent = this.#recent ??= new HashCache(this.#recentSlots, Slot.Width - PAYLOAD);
    const found = recent.find(low, high);
    at = found < 0 ? recent.add(low, high) : found;
    this.#words = recent.words;
    if (found < 0) this.#words[at + Slot.Fields] = 0;
    return at;
  }
}
