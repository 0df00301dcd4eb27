import { groupDigits } from "../../codec/quote.ts";
import { usageError } from "../../core/report/failure.ts";
import { HashTable } from "../../core/hash/hash_table.ts";
import { floatRows } from "../../core/rows.ts";
import { Sketch } from "./sketch.ts";

const enum Counter {
  Count,
  /** An index into the sketches plus 1, or 0. */
  Sketch,
  Width,
}

export interface CountingLimits {
  /** The hashes that are kept for one counter, and for all. */
  readonly keptEach: number;
  readonly keptInAll: number;
  /** How many counters can have a sketch of their own. With none, hashes that cannot be kept end the run. */
  readonly sketches: number;
}

/** 32 MiB of hashes and 16 MiB of sketches. */
export const ESTIMATING: CountingLimits = { keptEach: 4096, keptInAll: 3_000_000, sketches: 512 };

/** 1 GiB of hashes. */
export const EXACT: CountingLimits = { keptEach: Infinity, keptInAll: 100_000_000, sketches: 0 };

/** The standard error is 0.36%, which puts 2% more than five of them away. */
const SKETCH_BYTES = 1 << 15;
const COMMON_SKETCH_BYTES = 1 << 23;

/**
 * Counts distinct hashes for any number of counters, no two of which get the same hash. A counter's first
 * hashes are kept and so counted exactly; those that follow go to a sketch.
 */
export class Cardinality {
  readonly #limits: CountingLimits;
  readonly #kept = new HashTable(0);
  readonly #counters = floatRows();
  /** Those of single counters, and last the common one. */
  readonly #sketches: Sketch[] = [];

  constructor(limits: CountingLimits) {
    this.#limits = limits;
  }

  /** Whether some counters have had to share one sketch, in which the small ones can be far off. */
  get isRough(): boolean {
    return this.#sketches.length > this.#limits.sketches;
  }

  newCounter(): number {
    return this.#counters.add(Counter.Width);
  }

  count(counter: number): number {
    return this.#counters.cells[counter + Counter.Count]!;
  }

  /** See `HashTable.prefetch`. */
  prefetch(counter: number, low: number, high: number): number {
    return this.#counters.cells[counter + Counter.Sketch] === 0 ? this.#kept.prefetch(low, high) : 0;
  }

  add(counter: number, low: number, high: number): void {
    const kept = this.#kept;
    const { cells } = this.#counters;
    // A sketch is small enough for the processor's cache, and most hashes would not change it.
    const own = cells[counter + Counter.Sketch]! | 0;
    if ((own !== 0 && !this.#sketches[own - 1]!.wouldChange(low, high)) || kept.find(low, high) >= 0) return;
    const { keptEach, keptInAll, sketches } = this.#limits;
    // With no sketch of its own to be had, a large counter is better off among the kept hashes.
    const wantsSketch = cells[counter + Counter.Count]! >= keptEach && this.#sketches.length < sketches;
    if (cells[counter + Counter.Sketch] !== 0 || wantsSketch || kept.size >= keptInAll) {
      const sketch = this.#sketches[(cells[counter + Counter.Sketch] ||= this.#nextSketch()) - 1]!;
      cells[counter + Counter.Count]! += sketch.add(low, high);
    } else {
      kept.add(low, high);
      cells[counter + Counter.Count]!++;
    }
  }

  #nextSketch(): number {
    const { sketches, keptInAll } = this.#limits;
    if (sketches === 0) {
      throw usageError(
        `--exact counts at most ${groupDigits(keptInAll)} series, Cloud series and tag values in all`,
        "leave it out for an estimate",
      );
    }
    const made = this.#sketches.length;
    return this.isRough
      ? made
      : this.#sketches.push(new Sketch(made < sketches ? SKETCH_BYTES : COMMON_SKETCH_BYTES));
  }
}
