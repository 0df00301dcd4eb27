import { groupDigits } from "../codec/quote.ts";
import { usageError } from "../report/failure.ts";
import { HashSet } from "./hash_set.ts";
import { Sketch } from "./sketch.ts";

/** The number of a measurement's series, or of a tag's values. */
export interface Counter {
  count: number;
  sketch: Sketch | undefined;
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

export function newCounter(): Counter {
  return { count: 0, sketch: undefined };
}

/**
 * Counts distinct hashes for any number of counters, no two of which get the same hash. A counter's first
 * hashes are kept and so counted exactly; those that follow go to a sketch.
 */
export class Cardinality {
  readonly #limits: CountingLimits;
  readonly #kept = new HashSet();
  #sketches = 0;
  #common: Sketch | undefined;

  constructor(limits: CountingLimits) {
    this.#limits = limits;
  }

  /** Whether some counters have had to share one sketch, in which the small ones can be far off. */
  get isRough(): boolean {
    return this.#common !== undefined;
  }

  add(counter: Counter, low: number, high: number): void {
    const kept = this.#kept;
    if (kept.has(low, high)) return;
    const { keptEach, keptInAll } = this.#limits;
    // With no sketch of its own to be had, a large counter is better off among the kept hashes.
    const wantsSketch = counter.count >= keptEach && this.#sketches < this.#limits.sketches;
    if (counter.sketch || wantsSketch || kept.size >= keptInAll) {
      counter.count += (counter.sketch ??= this.#nextSketch()).add(low, high);
    } else {
      kept.add(low, high);
      counter.count++;
    }
  }

  #nextSketch(): Sketch {
    const { sketches, keptInAll } = this.#limits;
    if (sketches === 0) {
      throw usageError(
        `--exact counts at most ${groupDigits(keptInAll)} series and tag values`,
        "leave it out for an estimate",
      );
    }
    if (this.#sketches === sketches) return this.#common ??= new Sketch(COMMON_SKETCH_BYTES);
    this.#sketches++;
    return new Sketch(SKETCH_BYTES);
  }
}
