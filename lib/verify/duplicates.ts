import { printable, quote } from "../codec/quote.ts";
import type { Batch } from "../input/batch.ts";
import { contextKey } from "../input/export_file.ts";
import { type Shape, ShapeCache } from "../input/shape.ts";
import type { Words } from "./policy.ts";

/** The 32-bit words of a slot. `Fields` is the index of a set of field keys plus 1, so 0 marks a free slot. */
const enum Slot {
  Low,
  High,
  Fields,
  File,
  Line,
  Width,
}

const MAX_LOAD = 0.75;

function mix(hash: number, value: number, prime: number): number {
  const product = Math.imul(hash ^ value, prime);
  return product ^ product >>> 15;
}

const LOW_PRIME = 0x85ebca6b;
const HIGH_PRIME = 0x9e3779b1;

function hashText(text: string, prime: number): number {
  let hash = text.length + 1;
  for (let i = 0; i < text.length; i++) hash = mix(hash, text.charCodeAt(i), prime);
  return hash;
}

interface ShapeSeeds {
  readonly context: unknown;
  /** Low and high, for the measurement in its context and then for each tag's key. */
  readonly hashes: Int32Array;
  readonly fields: number;
}

/**
 * Finds points that overwrite a field of an earlier one. It keeps a 64-bit hash of each series and time, in
 * 20-byte slots that are between three eighths and three quarters full: 27 to 54 bytes a point.
 */
export class DuplicateFinder {
  #slots = new Int32Array(1024 * Slot.Width);
  #count = 0;
  readonly #seeds = new ShapeCache<ShapeSeeds>();
  readonly #files: string[] = [];
  /** Points share few sets of field keys, so each set is stored once, and each union worked out once. */
  readonly #sets: ReadonlySet<string>[] = [];
  readonly #setIndexes = new Map<string, number>();
  readonly #unions = new Map<number, number>();

  add(batch: Batch, record: number, file: string): { column: number; words: () => Words } | undefined {
    const shape = batch.shape(record);
    let seeds = this.#seeds.get(shape);
    if (seeds?.context !== batch.context) seeds = this.#seeds.set(shape, this.#seedsOf(shape, batch));
    const { hashes, fields } = seeds;
    const { bytes } = batch;
    let low = hashes[0]!;
    let high = hashes[1]!;
    for (let tag = 0; tag < shape.tagCount; tag++) {
      let tagLow = hashes[tag * 2 + 2]!;
      let tagHigh = hashes[tag * 2 + 3]!;
      for (let i = batch.valueStart(record, tag), end = batch.valueEnd(record, tag); i < end; i++) {
        tagLow = mix(tagLow, bytes[i]!, LOW_PRIME);
        tagHigh = mix(tagHigh, bytes[i]!, HIGH_PRIME);
      }
      // A sum is the same in any order of the tags.
      low = low + mix(tagLow, 0, HIGH_PRIME) | 0;
      high = high + mix(tagHigh, 0, LOW_PRIME) | 0;
    }
    // Points with no time get one time from the server, so they collide with each other.
    const seconds = batch.hasTime(record) ? batch.seconds(record) : 0;
    const fraction = batch.hasTime(record) ? batch.nanoseconds(record) : -1;
    const era = Math.floor(seconds / 2 ** 32);
    low = mix(mix(mix(low, seconds | 0, LOW_PRIME), fraction, LOW_PRIME), era, LOW_PRIME);
    high = mix(mix(mix(high, fraction, HIGH_PRIME), seconds | 0, HIGH_PRIME), era, HIGH_PRIME);

    const slots = this.#slots;
    const at = find(slots, low, high);
    if (slots[at + Slot.Fields] !== 0) return this.#merge(at, shape, fields, file);
    if (this.#files[this.#files.length - 1] !== file) this.#files.push(file);
    slots[at + Slot.Low] = low;
    slots[at + Slot.High] = high;
    slots[at + Slot.Fields] = fields + 1;
    slots[at + Slot.File] = this.#files.length - 1;
    slots[at + Slot.Line] = batch.line(record);
    if (++this.#count * Slot.Width > slots.length * MAX_LOAD) this.#grow();
    return undefined;
  }

  #merge(at: number, shape: Shape, fields: number, file: string): ReturnType<DuplicateFinder["add"]> {
    const slots = this.#slots;
    const before = slots[at + Slot.Fields]! - 1;
    const earlier = this.#sets[before]!;
    const pair = before * 2 ** 26 + fields;
    if (!this.#unions.has(pair)) {
      this.#unions.set(pair, this.#indexOfSet([...earlier, ...this.#sets[fields]!]));
    }
    slots[at + Slot.Fields] = this.#unions.get(pair)! + 1;
    let column = shape.tagCount;
    while (column < shape.columnCount && !earlier.has(shape.keys[column]!)) column++;
    if (column === shape.columnCount) return undefined;
    const [firstFile, line] = [this.#files[slots[at + Slot.File]!]!, slots[at + Slot.Line]! >>> 0];
    const words = (): Words => [
      `field ${
        quote(shape.keys[column]!)
      } overwrites an earlier value: this series and time first occur on line ${line}` +
      (firstFile === file ? "" : ` of ${printable(firstFile)}`),
      "tell the points apart by a tag, or give them finer times",
    ];
    return { column, words };
  }

  #seedsOf(shape: Shape, { context }: Batch): ShapeSeeds {
    const names = [`${contextKey(context)}\n${shape.measurement}`, ...shape.keys.slice(0, shape.tagCount)];
    const hashes = Int32Array.from(
      names.flatMap((name) => [hashText(name, LOW_PRIME), hashText(name, HIGH_PRIME)]),
    );
    return { context, hashes, fields: this.#indexOfSet(shape.keys.slice(shape.tagCount)) };
  }

  #indexOfSet(keys: readonly string[]): number {
    const set = new Set(keys);
    const name = [...set].sort().join("\n");
    if (!this.#setIndexes.has(name)) this.#setIndexes.set(name, this.#sets.push(set) - 1);
    return this.#setIndexes.get(name)!;
  }

  #grow(): void {
    const old = this.#slots;
    const slots = this.#slots = new Int32Array(old.length * 2);
    for (let from = 0; from < old.length; from += Slot.Width) {
      if (old[from + Slot.Fields] === 0) continue;
      const to = find(slots, old[from + Slot.Low]!, old[from + Slot.High]!);
      for (let word = 0; word < Slot.Width; word++) slots[to + word] = old[from + word]!;
    }
  }
}

/** The slot that holds a hash, or the free one where it belongs. */
function find(slots: Int32Array, low: number, high: number): number {
  const mask = slots.length / Slot.Width - 1;
  for (let index = low & mask;; index = index + 1 & mask) {
    const at = index * Slot.Width;
    if (slots[at + Slot.Fields] === 0 || (slots[at + Slot.Low] === low && slots[at + Slot.High] === high)) {
      return at;
    }
  }
}
