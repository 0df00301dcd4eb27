// Tells the two passes of the hour that repeats when summer time ends, by the order of a log's rows.

import type { Stretch } from "./zone.ts";

/** Rows that are closer than this may well share a time, so a repeated one does not show the second pass. */
const LEAST_TELLING_STEP = 60;

export class RepeatedHours {
  readonly #rowStep: number;
  /** For each repeated hour and series: the last local time, and whether the clock has gone back. */
  readonly #seen = new Map<string, { local: number; hasTurned: boolean }>();

  /** `rowStep` is the usual number of seconds from one row to the next; negative if the newest comes first. */
  constructor(rowStep: number) {
    this.#rowStep = rowStep;
  }

  offsetOf(local: number, { from, to, between }: Stretch, series: string): number {
    const key = `${from} ${series}`;
    const last = this.#seen.get(key);
    const step = Math.abs(this.#rowStep);
    const back = last ? (last.local - local) * Math.sign(this.#rowStep) : -1;
    // A row that is a little out of order is no change of the clocks.
    const hasTurned = !!last?.hasTurned || (back > 0 && back >= (to - from - step) / 2);
    this.#seen.set(key, { local, hasTurned });
    const isRepeat = hasTurned || (back === 0 && step >= LEAST_TELLING_STEP);
    return between![Number(isRepeat === this.#rowStep > 0)]!;
  }
}
