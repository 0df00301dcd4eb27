/** How many values, and how many pairs of a series and a field, one table remembers. */
export const REMEMBERED = 1 << 19;
const SLOTS = REMEMBERED * 2;

/** A set of 64-bit hashes whose size is fixed. */
class HashSet {
  readonly #words = new Int32Array(SLOTS * 2);
  #count = 0;

  get isFull(): boolean {
    return this.#count >= REMEMBERED;
  }

  /** The slot that holds the hash, or the complement of the free one where it belongs. */
  find(low: number, high: number): number {
    const words = this.#words;
    for (let slot = low & SLOTS - 1;; slot = slot + 1 & SLOTS - 1) {
      if (words[slot * 2 + 1] === 0) return ~slot;
      if (words[slot * 2] === low && words[slot * 2 + 1] === (high | 1)) return slot;
    }
  }

  put(slot: number, low: number, high: number): void {
    this.#words[slot * 2] = low;
    this.#words[slot * 2 + 1] = high | 1;
    this.#count++;
  }

  clear(): void {
    this.#words.fill(0);
    this.#count = 0;
  }
}

export const enum Seen {
  Never,
  /** Not among the recent values, but within the times that its series and field have had. */
  Perhaps,
  Before,
}

/**
 * Says in 40 MB whether a value's series, field and time have occurred. It keeps the recent values, and the
 * first and last time of each series and field, so the answer is certain for small inputs in any order and
 * for large ones whose series run in order of time.
 */
export class ValueHistory {
  readonly #fields = new HashSet();
  readonly #ranges = new Float64Array(SLOTS * 2);
  #recent = new HashSet();
  #older = new HashSet();
  #turns = 0;

  /** Takes the hash of a series and a field, that of a time, and the time, which may be rounded. */
  add(low: number, high: number, timeLow: number, timeHigh: number, time: number): Seen {
    const isOutside = this.#widen(low, high, time);
    const valueLow = low + timeLow | 0;
    const valueHigh = high + timeHigh | 0;
    const slot = this.#recent.find(valueLow, valueHigh);
    if (slot >= 0) return Seen.Before;
    const seen = isOutside
      ? Seen.Never
      : this.#older.find(valueLow, valueHigh) >= 0
      ? Seen.Before
      : this.#turns > 1
      ? Seen.Perhaps
      : Seen.Never;
    this.#recent.put(~slot, valueLow, valueHigh);
    if (this.#recent.isFull) {
      [this.#recent, this.#older] = [this.#older, this.#recent];
      this.#recent.clear();
      this.#turns++;
    }
    return seen;
  }

  /** Says whether the time is known to lie outside those that the field has had. */
  #widen(low: number, high: number, time: number): boolean {
    const ranges = this.#ranges;
    const slot = this.#fields.find(low, high);
    if (slot < 0) {
      if (this.#fields.isFull) return false;
      this.#fields.put(~slot, low, high);
      ranges[~slot * 2] = ranges[~slot * 2 + 1] = time;
    } else if (time < ranges[slot * 2]!) ranges[slot * 2] = time;
    else if (time > ranges[slot * 2 + 1]!) ranges[slot * 2 + 1] = time;
    else return false;
    return true;
  }
}
