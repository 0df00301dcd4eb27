import { Byte } from "../codec/bytes.ts";
import type { Batch, Context } from "../input/batch.ts";
import { contextKey } from "../input/export_file.ts";
import type { Shape } from "../input/shape.ts";
import { Hasher } from "./hasher.ts";
import type { Hints } from "./hints.ts";

/** The words that describe a record whose series may be new. A {@link TagEntry} follows for each of `Tags`. */
export const enum SeriesEntry {
  Group,
  Line,
  /** The hash of the series key as it is spelt, and of the shape. */
  KeyLow,
  KeyHigh,
  /** The hash of the series, which is the same for any order of its tags. */
  Low,
  High,
  Tags,
  Width,
}

/** A tag value that may be new. */
export const enum TagEntry {
  Column,
  Low,
  High,
  Width,
}

/** Takes from `home` the names that the input does not give. */
export function placed({ database, retentionPolicy }: Context, home: Context): Context {
  return { database: database ?? home.database, retentionPolicy: retentionPolicy ?? home.retentionPolicy };
}

/** Where a shape's hashes begin in its seeds. Each is a low and a high word. */
const enum Seed {
  Signature = 0,
  Measurement = 2,
  /** One for each tag's key within its measurement. */
  Tags = 4,
}

export function seedsOf(shape: Shape, signature: string): number[] {
  const hasher = new Hasher().text(signature);
  const seeds = [hasher.low, hasher.high];
  const { low, high } = hasher.start(0, 0).text(shape.measurement);
  seeds.push(low, high);
  for (let column = 0; column < shape.tagCount; column++) {
    hasher.start(low, high).text(shape.keys[column]!);
    seeds.push(hasher.low, hasher.high);
  }
  return seeds;
}

/** Lists the hashes of the series and tag values that are not known to have been counted. */
export class SeriesList {
  readonly #hints: Hints;
  readonly #home: Context;
  readonly #hasher = new Hasher();
  readonly #contextHash = new Hasher();
  #context: Context | undefined;
  #words = new Int32Array(1024);
  #length = 0;
  #unescaped = new DataView(new ArrayBuffer(0));

  constructor(hints: Hints, home: Context) {
    this.#home = home;
    this.#hints = hints;
  }

  enter(context: Context): void {
    if (context !== this.#context) {
      this.#contextHash.start(0, 0).text(contextKey(placed(context, this.#home)));
    }
    this.#context = context;
  }

  /** Empties the list, and returns a view of it that holds until the next `add`. */
  take(): Int32Array {
    const words = this.#words.subarray(0, this.#length);
    this.#length = 0;
    return words;
  }

  /** Whether a series key has been counted with just this spelling and shape. If not, call {@link add} next. */
  isCounted(view: DataView, start: number, end: number, seeds: readonly number[]): boolean {
    const context = this.#contextHash;
    const hasher = this.#hasher.start(
      seeds[Seed.Signature]! ^ context.low,
      seeds[Seed.Signature + 1]! ^ context.high,
    );
    hasher.bytes(view, start, end);
    return this.#hints.isCounted(hasher.low, hasher.high);
  }

  add(
    batch: Batch,
    view: DataView,
    record: number,
    seeds: readonly number[],
    group: number,
    line: number,
  ): void {
    const hasher = this.#hasher;
    const { low: contextLow, high: contextHigh } = this.#contextHash;
    const tags = seeds.length - Seed.Tags >> 1;
    const entry = this.#length;
    const words = this.#reserve(SeriesEntry.Width + tags * TagEntry.Width);
    words[entry + SeriesEntry.Group] = group;
    words[entry + SeriesEntry.Line] = line;
    words[entry + SeriesEntry.KeyLow] = hasher.low;
    words[entry + SeriesEntry.KeyHigh] = hasher.high;
    // The default grammar has one spelling for each value, and the servers' have several.
    const unescapes = batch.dialect.name !== "go";
    let at = entry + SeriesEntry.Width;
    let low = seeds[Seed.Measurement]! ^ contextLow;
    let high = seeds[Seed.Measurement + 1]! ^ contextHigh;
    let listed = 0;
    for (let column = 0; column < tags; column++) {
      const start = batch.valueStart(record, column);
      const end = batch.valueEnd(record, column);
      const seed = Seed.Tags + column * 2;
      hasher.start(seeds[seed]! ^ contextLow, seeds[seed + 1]! ^ contextHigh);
      if (unescapes) this.#hashUnescaped(batch, start, end);
      else hasher.bytes(view, start, end);
      low = low + hasher.low | 0;
      high = high + hasher.high | 0;
      if (this.#hints.isCounted(hasher.low, hasher.high)) continue;
      words[at + TagEntry.Column] = column;
      words[at + TagEntry.Low] = hasher.low;
      words[at + TagEntry.High] = hasher.high;
      at += TagEntry.Width;
      listed++;
    }
    hasher.start(low, high).seal(tags);
    words[entry + SeriesEntry.Low] = hasher.low;
    words[entry + SeriesEntry.High] = hasher.high;
    words[entry + SeriesEntry.Tags] = listed;
    this.#length = at;
  }

  #hashUnescaped({ bytes, dialect }: Batch, start: number, end: number): void {
    if (this.#unescaped.byteLength < end - start + 8) {
      this.#unescaped = new DataView(new ArrayBuffer((end - start) * 2 + 8));
    }
    let length = 0;
    for (let i = start; i < end; i++) {
      if (bytes[i] === Byte.Backslash && i + 1 < end && dialect.tagValue.escapes[bytes[i + 1]!] === 1) i++;
      this.#unescaped.setUint8(length++, bytes[i]!);
    }
    this.#hasher.bytes(this.#unescaped, 0, length);
  }

  #reserve(extra: number): Int32Array {
    if (this.#length + extra <= this.#words.length) return this.#words;
    const words = new Int32Array((this.#length + extra) * 2);
    words.set(this.#words);
    return this.#words = words;
  }
}
