// Finds a few times that lie far from all the others of an input, as 2204 does among 2024.

import { Era, Trace } from "../../core/simd/row_layout.ts";

const ERAS_IN_A_YEAR = 31_556_952e9 / 10 ** Era.Digits;

/** Times are far if no row lies in so many years before them, nor in twice the span of the others. */
const LEAST_GAP = 5 * ERAS_IN_A_YEAR;

/** They are few if the others are at least this many times as many. */
const LEAST_MAJORITY = 3;

interface Cluster {
  readonly first: number;
  last: number;
  rows: number;
  line: number;
}

export interface FarRows {
  readonly count: number;
  /** The first of them. */
  readonly line: number;
  /** Roughly how far it is from the others; negative if it is earlier. */
  readonly years: number;
}

export class FarTimes {
  /** For each era from the earliest on: its rows, and the line of the first. */
  readonly #rows = new Float64Array(2 * Era.None + 1);
  readonly #lines = new Float64Array(2 * Era.None + 1);

  add(trace: Int32Array, traceWidth: number, firstLine: number): void {
    for (let row = 0; row < trace.length;) {
      const first = row;
      const era = trace[row + Trace.Era]!;
      while (row < trace.length && trace[row + Trace.Era] === era) row += traceWidth;
      if (this.#rows[era + Era.None] === 0) {
        this.#lines[era + Era.None] = firstLine + trace[first + Trace.Line]!;
      }
      this.#rows[era + Era.None]! += (row - first) / traceWidth;
    }
  }

  find(): FarRows | undefined {
    const clusters = this.#clusters();
    const [main] = clusters.toSorted((a, b) => b.rows - a.rows);
    if (!main) return undefined;
    const gapTo = ({ first, last }: Cluster): number =>
      first > main.last ? first - main.last : last - main.first;
    const far = clusters.filter((one) => one !== main && Math.abs(gapTo(one)) > 2 * (main.last - main.first));
    const count = far.reduce((sum, { rows }) => sum + rows, 0);
    if (count === 0 || count * LEAST_MAJORITY > main.rows) return undefined;
    const [first] = far.sort((a, b) => a.line - b.line);
    return { count, line: first!.line, years: Math.round(gapTo(first!) / ERAS_IN_A_YEAR) };
  }

  #clusters(): Cluster[] {
    const clusters: Cluster[] = [];
    for (let era = 0; era < 2 * Era.None; era++) {
      if (this.#rows[era] === 0) continue;
      if (era - (clusters.at(-1)?.last ?? -Infinity) > LEAST_GAP) {
        clusters.push({ first: era, last: era, rows: 0, line: Infinity });
      }
      const cluster = clusters.at(-1)!;
      cluster.last = era;
      cluster.rows += this.#rows[era]!;
      cluster.line = Math.min(cluster.line, this.#lines[era]!);
    }
    return clusters;
  }
}
