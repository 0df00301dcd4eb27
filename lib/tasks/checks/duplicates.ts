import { Byte } from "../../codec/bytes.ts";
import { printable, quote } from "../../codec/quote.ts";
import type { Batch, Context } from "../../core/batch/batch.ts";
import { contextKey } from "../../core/batch/context.ts";
import { type Shape, ShapeCache } from "../../core/batch/shape.ts";
import { HashSlots, Slot } from "./hash_slots.ts";
import type { Words } from "./policy.ts";

const LOW_PRIME = 0x85ebca6b;
const HIGH_PRIME = 0x9e3779b1;

/** How many characters the stored sets of field keys may have in all. */
const MAX_SET_TEXT = 1 << 20;

/** The set of a slot whose fields have slots of their own. Slots number the sets from 1. */
const NO_FIELDS = 1;

function mix(hash: number, value: number, prime: number): number {
  const product = Math.imul(hash ^ value, prime);
  return product ^ product >>> 15;
}

function hashText(text: string, prime: number): number {
  let hash = text.length + 1;
  for (let i = 0; i < text.length; i++) hash = mix(hash, text.charCodeAt(i), prime);
  return hash;
}

interface Seeds {
  readonly context: Context;
  /** Low and high, for each column's key and then for the measurement in its context. */
  readonly hashes: Int32Array;
  readonly fields: number;
}

export interface Overwrite {
  readonly column: number;
  readonly words: () => Words;
}

/**
 * Finds points that overwrite a field of an earlier one. The first point of a series and time takes one slot,
 * which names the set of its field keys. A later point takes a slot for each field that it adds.
 */
export class DuplicateFinder {
  readonly #slots = new HashSlots();
  readonly #seeds = new ShapeCache<Seeds>();
  readonly #files: string[] = [];
  readonly #sets: ReadonlySet<string>[] = [new Set()];
  readonly #setNumbers = new Map<string, number>();
  #setText = 0;
  /** The hash of the series and time of the record at hand. */
  #low = 0;
  #high = 0;

  add(batch: Batch, record: number, file: string): Overwrite | undefined {
    const shape = batch.shape(record);
    let seeds = this.#seeds.get(shape);
    if (seeds?.context !== batch.context) seeds = this.#seeds.set(shape, this.#seedsOf(shape, batch.context));
    if (this.#files[this.#files.length - 1] !== file) this.#files.push(file);
    this.#hash(batch, record, seeds.hashes);
    const line = batch.line(record);
    const isNew = this.#slots.add(this.#low, this.#high, seeds.fields, this.#files.length - 1, line);
    return isNew && seeds.fields !== NO_FIELDS
      ? undefined
      : this.#addFields(shape, seeds.hashes, line, isNew);
  }

  #hash(batch: Batch, record: number, hashes: Int32Array): void {
    const { bytes, dialect: { tagValue: { escapes } } } = batch;
    let low = hashes[hashes.length - 2]!;
    let high = hashes[hashes.length - 1]!;
    for (let tag = 0, tags = batch.shape(record).tagCount; tag < tags; tag++) {
      let tagLow = hashes[tag * 2]!;
      let tagHigh = hashes[tag * 2 + 1]!;
      for (let i = batch.valueStart(record, tag), end = batch.valueEnd(record, tag); i < end; i++) {
        if (bytes[i] === Byte.Backslash && escapes[bytes[i + 1]!] === 1) i++;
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
    this.#low = mix(mix(mix(low, seconds | 0, LOW_PRIME), fraction, LOW_PRIME), era, LOW_PRIME);
    this.#high = mix(mix(mix(high, fraction, HIGH_PRIME), seconds | 0, HIGH_PRIME), era, HIGH_PRIME);
  }

  #addFields(shape: Shape, hashes: Int32Array, line: number, isNew: boolean): Overwrite | undefined {
    const slots = this.#slots;
    const file = this.#files.length - 1;
    const firstKeys = this.#sets[isNew ? 0 : slots.read(Slot.Fields) - 1]!;
    const firstFile = slots.read(Slot.File);
    const firstLine = slots.read(Slot.Line);
    let found: Overwrite | undefined;
    for (let column = shape.tagCount; column < shape.columnCount; column++) {
      if (firstKeys.has(shape.keys[column]!)) {
        found ??= this.#overwrite(shape, column, firstFile, firstLine);
        continue;
      }
      const low = mix(this.#low, hashes[column * 2]!, HIGH_PRIME);
      const high = mix(this.#high, hashes[column * 2 + 1]!, LOW_PRIME);
      if (slots.add(low, high, NO_FIELDS, file, line)) continue;
      // A key that one line has twice is the business of another rule.
      if (slots.read(Slot.Line) === line && slots.read(Slot.File) === file) continue;
      found ??= this.#overwrite(shape, column, slots.read(Slot.File), slots.read(Slot.Line));
    }
    return found;
  }

  #overwrite(shape: Shape, column: number, file: number, line: number): Overwrite {
    const place = file === this.#files.length - 1 ? "" : ` of ${printable(this.#files[file]!)}`;
    const words = (): Words => [
      `field ${quote(shape.keys[column]!)} overwrites the value on line ${line}${place}, ` +
      "which has the same series and time",
      "tell the points apart by a tag, or give them finer times",
    ];
    return { column, words };
  }

  #seedsOf(shape: Shape, context: Context): Seeds {
    const names = [...shape.keys, `${contextKey(context)}\n${shape.measurement}`];
    const hashes = Int32Array.from(
      names.flatMap((name) => [hashText(name, LOW_PRIME), hashText(name, HIGH_PRIME)]),
    );
    return { context, hashes, fields: this.#numberOfSet(shape.keys.slice(shape.tagCount)) };
  }

  #numberOfSet(keys: readonly string[]): number {
    const name = keys.join("\n");
    // The set itself takes about as much memory as 16 characters of keys do.
    const cost = name.length + 16;
    if (!this.#setNumbers.has(name) && this.#setText + cost <= MAX_SET_TEXT) {
      this.#setText += cost;
      this.#setNumbers.set(name, this.#sets.push(new Set(keys)));
    }
    return this.#setNumbers.get(name) ?? NO_FIELDS;
  }
}
