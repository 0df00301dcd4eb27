import { Byte } from "../../codec/bytes.ts";
import { printable, quote } from "../../codec/quote.ts";
import type { Batch, Context } from "../../core/batch/batch.ts";
import { contextKey } from "../../core/batch/context.ts";
import { type Shape, ShapeCache } from "../../core/batch/shape.ts";
import { Hasher } from "../../core/hash/hasher.ts";
import { FieldNumbers, OverwriteDetector } from "../../core/overwrites.ts";
import { usageError } from "../../core/report/failure.ts";
import type { Words } from "./policy.ts";

interface Seeds {
  readonly context: Context;
  /** Low and high, for each tag's key and then for the measurement in its context. */
  readonly hashes: Int32Array;
  readonly numbers: readonly number[];
  /** The fields' bits, by word. */
  readonly words: ReadonlyMap<number, number>;
}

export interface Overwrite {
  readonly column: number;
  readonly words: () => Words;
}

/** Finds every point that overwrites a field of an earlier one. */
export class DuplicateFinder {
  readonly #detector = new OverwriteDetector();
  readonly #numbers = new FieldNumbers();
  readonly #seeds = new ShapeCache<Seeds>();
  readonly #hasher = new Hasher();
  #file: string | undefined;

  add(batch: Batch, record: number, file: string): Overwrite | undefined {
    const shape = batch.shape(record);
    let seeds = this.#seeds.get(shape);
    if (seeds?.context !== batch.context) seeds = this.#seeds.set(shape, this.#seedsOf(shape, batch.context));
    if (this.#file !== file) this.#detector.enter(this.#file = file);
    const { low, high } = this.#hash(batch, record, seeds.hashes);
    let found: Overwrite | undefined;
    try {
      for (const [word, fields] of seeds.words) {
        const overwritten = this.#detector.add(low, high, word, fields, batch.line(record));
        if (overwritten === 0 || found) continue;
        const index = seeds.numbers.findIndex((number) => number >> 5 === word && overwritten & 1 << number);
        found = this.#overwrite(shape, shape.tagCount + index, 1 << seeds.numbers[index]!);
      }
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw usageError("there is not enough memory for --duplicates", "verify one stretch of time at a go");
    }
    return found;
  }

  #hash(batch: Batch, record: number, hashes: Int32Array): Hasher {
    const { bytes, dialect: { tagValue: { escapes } } } = batch;
    const hasher = this.#hasher;
    let low = hashes[hashes.length - 2]!;
    let high = hashes[hashes.length - 1]!;
    for (let tag = 0, tags = batch.shape(record).tagCount; tag < tags; tag++) {
      hasher.start(hashes[tag * 2]!, hashes[tag * 2 + 1]!);
      for (let i = batch.valueStart(record, tag), end = batch.valueEnd(record, tag); i < end; i++) {
        if (bytes[i] === Byte.Backslash && escapes[bytes[i + 1]!] === 1) i++;
        hasher.pair(bytes[i]!, 0);
      }
      // A sum is the same in any order of the tags.
      low = low + hasher.low | 0;
      high = high + hasher.high | 0;
    }
    // Points with no time get one time from the server, so they collide with each other.
    if (!batch.hasTime(record)) return hasher.start(low, high).seal(-1);
    return hasher.start(low, high).time(batch.seconds(record), batch.nanoseconds(record));
  }

  #overwrite(shape: Shape, column: number, bit: number): Overwrite {
    const { file, line, isSameInput } = this.#detector.earlier(bit);
    const words = (): Words => [
      `field ${quote(shape.keys[column]!)} overwrites the value on line ${line}` +
      `${isSameInput ? "" : ` of ${printable(file)}`}, which has the same series and time`,
      "tell the points apart by a tag, or give them finer times",
    ];
    return { column, words };
  }

  #seedsOf({ keys, tagCount, measurement }: Shape, context: Context): Seeds {
    const hashes = Int32Array.from(
      [...keys.slice(0, tagCount), `${contextKey(context)}\n${measurement}`].flatMap((name) => {
        const { low, high } = this.#hasher.start(0, 0).text(name);
        return [low, high];
      }),
    );
    const numbers = keys.slice(tagCount).map((key) => this.#numbers.ofNames(measurement, key));
    const words = new Map<number, number>();
    for (const number of numbers) words.set(number >> 5, (words.get(number >> 5) ?? 0) | 1 << number);
    return { context, hashes, numbers, words };
  }
}
