// Merges the values of one field from any number of blocks that may overlap, a little at a time. Blocks are
// loaded in the order of their first times. What lies before the first time of the next block can no longer be
// overwritten, and is ready. So memory follows how deeply blocks overlap, and not how many there are.

import { ALL_TIME, compare, type TimeRange } from "../files/keys.ts";
import { Entries, type TsmMemory } from "./memory.ts";
import type { ValueSource } from "./source.ts";

export class FieldMerger {
  readonly entries: Entries;
  /** The entries before this address are ready. */
  readyEnd = 0;

  #range = ALL_TIME;
  /** The oldest first: a source's index is its rank. */
  #sources: readonly ValueSource[] = [];
  /** The ranks of those that are not loaded, the earliest last. */
  #waiting: number[] = [];

  constructor(memory: TsmMemory) {
    this.entries = new Entries(memory);
  }

  get hasMore(): boolean {
    return this.#waiting.length > 0;
  }

  /** Starts on a field, and makes its first entries ready. */
  open(sources: readonly ValueSource[], range: TimeRange): void {
    this.#sources = sources;
    this.#range = range;
    this.#waiting = sources.length === 1
      ? [0]
      : sources.map((_, rank) => rank).sort((a, b) => compare(sources[b]!.minTime, sources[a]!.minTime));
    this.readyEnd = this.entries.end;
    this.advance();
  }

  /** Drops the entries that were ready, and makes at least one more ready unless none is left. */
  advance(): void {
    const { entries } = this;
    entries.dropUpTo(this.readyEnd);
    let next: ValueSource | undefined;
    do {
      // Loading as much as is held back, before each merge, keeps deep overlaps from taking quadratic time.
      const enough = entries.length * 2;
      do {
        this.#load(this.#waiting.pop()!);
        next = this.hasMore ? this.#sources[this.#waiting.at(-1)!] : undefined;
      } while (next && entries.length < enough);
      entries.sort();
      this.readyEnd = next
        ? entries.memory.exports.findEntry(entries.start, entries.end, next.minTime)
        : entries.end;
    } while (next && this.readyEnd === entries.start);
  }

  #load(rank: number): void {
    const { entries } = this;
    const { minTime, maxTime } = this.#range;
    const source = this.#sources[rank]!;
    const held = entries.length;
    source.load(entries, rank);
    if (minTime > ALL_TIME.minTime) {
      entries.delete(entries.start + held, { ...ALL_TIME, maxTime: minTime - 1n });
    }
    if (maxTime < ALL_TIME.maxTime) {
      entries.delete(entries.start + held, { ...ALL_TIME, minTime: maxTime + 1n });
    }
  }
}
