import { Hasher } from "../../core/hash/hasher.ts";
import { Cardinality, ESTIMATING, EXACT } from "../inspect/cardinality.ts";

/** Counts distinct names under any number of headings: exactly, or in bounded memory. */
export class DistinctCounts {
  readonly #cardinality: Cardinality;
  readonly #counters = new Map<string, number>();
  readonly #hasher = new Hasher();

  constructor(isExact: boolean) {
    this.#cardinality = new Cardinality(isExact ? EXACT : ESTIMATING);
  }

  add(name: string, ...headings: readonly string[]): void {
    const { low, high } = this.#hasher.start(0, 0).text(name);
    for (const heading of headings) {
      let counter = this.#counters.get(heading);
      if (counter === undefined) this.#counters.set(heading, counter = this.#cardinality.newCounter());
      const hash = this.#hasher.start(low, high).seal(counter);
      this.#cardinality.add(counter, hash.low, hash.high);
    }
  }

  count(heading: string): number {
    const counter = this.#counters.get(heading);
    return counter === undefined ? 0 : Math.round(this.#cardinality.count(counter));
  }

  /** The headings, sorted, each with its count. */
  entries(): [string, number][] {
    return [...this.#counters.keys()].sort().map((heading) => [heading, this.count(heading)]);
  }
}
