// Finds, within each partition, the last value that each side has for a series, time and field.

import type { Kind } from "../../codec/grammar.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import type { SpillFile } from "../../io/spill_file.ts";
import { PARTITION_BITS, PARTITION_COUNT, Partitions } from "./partitions.ts";
import { ABSENT, Label, pointHash, Word } from "./value_record.ts";

/** A series, time and field, and what each side holds there. It starts as a value does. */
export const enum Pair {
  Field = 4,
  KindA,
  LowA,
  HighA,
  KindB,
  LowB,
  HighB,
  Width,
}

/** What is counted for each field. */
export const enum Count {
  Same,
  Changed,
  OnlyA,
  OnlyB,
  Width,
}

export interface MatchOptions {
  /** For each field's number, the number of the field that it is compared as. */
  readonly fields: Int32Array;
  readonly maxShown: number;
  readonly allowsExtra: boolean;
  /** A larger partition is split by the next bits of the hash. The default takes 52 MB. */
  readonly maxValues?: number | undefined;
}

const MAX_VALUES = 1 << 20;

/** Past this, a partition is large through one point that is overwritten again and again. */
const LAST_SHIFT = 24;

function compareTimes(a: Int32Array, at: number, b: Int32Array): number {
  return a[at + Word.TimeHigh]! - b[Word.TimeHigh]! ||
    (a[at + Word.TimeLow]! >>> 0) - (b[Word.TimeLow]! >>> 0) ||
    a[at + Word.SeriesHigh]! - b[Word.SeriesHigh]! || a[at + Pair.Field]! - b[Pair.Field]!;
}

export class Matcher {
  /** A {@link Count} for each field. */
  readonly counts: Float64Array;
  /** The earliest pairs that differ, in the order of their times. */
  readonly shown: Int32Array[] = [];
  readonly #options: MatchOptions;
  readonly #file: SpillFile;
  #pairs = new Int32Array(0);
  #used = 0;
  /** By a hash of the key: where its pair ends in `#pairs`, or 0. */
  #slots = new Int32Array(0);
  #mask = 0;

  constructor(options: MatchOptions, file: SpillFile) {
    this.#options = options;
    this.#file = file;
    this.counts = new Float64Array(options.fields.length * Count.Width);
  }

  /** `shift` is how many bits of the hash the partitions go by. */
  async match(partitions: Partitions, shift: number = PARTITION_BITS): Promise<void> {
    const { maxValues = MAX_VALUES } = this.#options;
    for (let partition = 0; partition < PARTITION_COUNT; partition++) {
      const count = partitions.count(partition);
      if (count === 0) continue;
      if (count > maxValues && shift <= LAST_SHIFT) {
        await this.match(this.#split(partitions.pagesOf(partition), shift), shift + PARTITION_BITS);
        continue;
      }
      this.#prepare(Math.min(count, Math.max(MAX_VALUES, this.#options.fields.length * 2)));
      for (const page of partitions.pagesOf(partition)) this.#enter(page);
      this.#tally();
      await takeTurnIfDue();
    }
  }

  #split(pages: Iterable<Int32Array>, shift: number): Partitions {
    const parts = new Partitions(this.#file);
    for (const page of pages) {
      for (let at = 0; at < page.length; at += Word.Width) {
        const hash = pointHash(page[at]!, page[at + Word.TimeLow]!, page[at + Word.TimeHigh]!);
        const to = parts.add(hash >>> shift & PARTITION_COUNT - 1);
        for (let word = 0; word < Word.Width; word++) parts.words[to + word] = page[at + word]!;
      }
    }
    return parts;
  }

  #prepare(keys: number): void {
    const slots = 2 ** Math.ceil(Math.log2(keys + 1));
    if (slots > this.#slots.length / 2) {
      this.#slots = new Int32Array(slots * 2);
      this.#pairs = new Int32Array(slots * Pair.Width);
    }
    this.#slots.fill(0, 0, slots * 2);
    this.#mask = slots * 2 - 1;
    this.#used = 0;
  }

  #enter(page: Int32Array): void {
    const [pairs, slots, mask, { fields }] = [this.#pairs, this.#slots, this.#mask, this.#options];
    let used = this.#used;
    for (let at = 0; at < page.length; at += Word.Width) {
      const seriesLow = page[at + Word.SeriesLow]!;
      const seriesHigh = page[at + Word.SeriesHigh]!;
      const timeLow = page[at + Word.TimeLow]!;
      const timeHigh = page[at + Word.TimeHigh]!;
      const label = page[at + Word.Label]!;
      const field = fields[label >>> Label.FieldShift]!;
      // The other half of the series' hash has no bits in common within a partition.
      let slot = pointHash(seriesHigh, timeHigh + field | 0, timeLow) & mask;
      let pair = slots[slot]! - Pair.Width;
      while (
        pair >= 0 && !(pairs[pair + Word.TimeLow] === timeLow && pairs[pair + Pair.Field] === field &&
          pairs[pair + Word.SeriesLow] === seriesLow && pairs[pair + Word.SeriesHigh] === seriesHigh &&
          pairs[pair + Word.TimeHigh] === timeHigh)
      ) pair = slots[slot = slot + 1 & mask]! - Pair.Width;
      if (pair < 0) {
        pair = used;
        slots[slot] = used += Pair.Width;
        pairs[pair + Word.SeriesLow] = seriesLow;
        pairs[pair + Word.SeriesHigh] = seriesHigh;
        pairs[pair + Word.TimeLow] = timeLow;
        pairs[pair + Word.TimeHigh] = timeHigh;
        pairs[pair + Pair.Field] = field;
        pairs[pair + Pair.KindA] = pairs[pair + Pair.KindB] = ABSENT;
      }
      const side = pair + (label & Label.SideB ? Pair.KindB : Pair.KindA);
      pairs[side] = label & Label.KindMask;
      pairs[side + 1] = page[at + Word.ValueLow]!;
      pairs[side + 2] = page[at + Word.ValueHigh]!;
    }
    this.#used = used;
  }

  #tally(): void {
    const [pairs, counts, used] = [this.#pairs, this.counts, this.#used];
    for (let at = 0; at < used; at += Pair.Width) {
      const a: Kind = pairs[at + Pair.KindA]!;
      const b: Kind = pairs[at + Pair.KindB]!;
      const isSame = a === b && pairs[at + Pair.LowA] === pairs[at + Pair.LowB] &&
        pairs[at + Pair.HighA] === pairs[at + Pair.HighB];
      const outcome = isSame
        ? Count.Same
        : a === ABSENT
        ? Count.OnlyB
        : b === ABSENT
        ? Count.OnlyA
        : Count.Changed;
      counts[pairs[at + Pair.Field]! * Count.Width + outcome]!++;
      if (!isSame && !(outcome === Count.OnlyB && this.#options.allowsExtra)) this.#offer(at);
    }
  }

  #offer(at: number): void {
    const { shown } = this;
    const { maxShown } = this.#options;
    let index = shown.length;
    while (index > 0 && compareTimes(this.#pairs, at, shown[index - 1]!) < 0) index--;
    if (index >= maxShown) return;
    shown.splice(index, 0, this.#pairs.slice(at, at + Pair.Width));
    if (shown.length > maxShown) shown.pop();
  }
}
