export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86_400;

/** Each divides the next, so the outcome does not depend on when buckets were joined. */
const WIDTHS = [1, 5, 15, MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 6 * HOUR, DAY, 5 * DAY, 30 * DAY, 180 * DAY];

/** More than the widest buckets need for all 584 years of valid times. */
const MAX_BUCKETS = 2048;

/** Points by time, in the narrowest buckets of which few enough are in use. Empty stretches cost nothing. */
export class Timeline {
  bucketSeconds = 1;
  /** By start, counted in buckets since 1970. */
  #points = new Map<number, number>();

  add(second: number, points: number): void {
    this.#count(second, points);
    while (this.#points.size > MAX_BUCKETS) {
      const narrow = this.buckets();
      this.bucketSeconds = WIDTHS[WIDTHS.indexOf(this.bucketSeconds) + 1]!;
      this.#points = new Map();
      for (const { start, points } of narrow) this.#count(start, points);
    }
  }

  /** The buckets that hold points, in order. */
  buckets(): Bucket[] {
    return Array.from(this.#points, ([index, points]) => ({ start: index * this.bucketSeconds, points }))
      .sort((a, b) => a.start - b.start);
  }

  #count(second: number, points: number): void {
    const index = Math.floor(second / this.bucketSeconds);
    this.#points.set(index, (this.#points.get(index) ?? 0) + points);
  }
}

export interface Bucket {
  /** Seconds since 1970. */
  readonly start: number;
  readonly points: number;
}
