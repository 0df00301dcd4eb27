import type { ByteWriter } from "../../../codec/byte_writer.ts";
import type { StampRange } from "./format.ts";

const NANOSECONDS_IN_MS = 1_000_000;

interface Range extends StampRange {
  to: number;
}

function isLater(a: StampRange, b: StampRange): boolean {
  return (a.at - b.at) * NANOSECONDS_IN_MS + (a.to - a.from) - (b.to - b.from) > 0;
}

/** What the inputs of a run share, so that their times follow each other. */
export class StampClock {
  /** The range that holds the latest time given out. */
  latest: Range | undefined;
  readonly now: () => number;

  constructor(now: () => number = Date.now) {
    this.now = now;
  }
}

/**
 * Gives a time to each record that has none: the time at which it was read, and always a later one than the
 * record before, so that no two of them overwrite each other. Records are known by their position in the input.
 */
export class Stamps {
  /** The position after the last record that has been given a time. */
  until = 0;
  readonly #clock: StampClock;
  readonly #ranges: Range[];
  #current = 0;
  #time: number;

  /** `kept` are the times that an earlier run gave out, which are given again. */
  constructor(clock: StampClock, kept: readonly StampRange[] = []) {
    this.#ranges = kept.map(({ from, to, at }) => ({ from, to, at }));
    this.#clock = clock;
    this.#time = clock.now();
    const last = this.#ranges.at(-1);
    if (last && (!clock.latest || isLater(last, clock.latest))) clock.latest = last;
  }

  /** Looks at the clock, which is too slow to do for each record. */
  tick(): void {
    this.#time = this.#clock.now();
  }

  /** Writes the record's timestamp in nanoseconds. Positions must rise from call to call. */
  write(output: ByteWriter, position: number): void {
    const ranges = this.#ranges;
    while (this.#current < ranges.length - 1 && position >= ranges[this.#current]!.to) this.#current++;
    let range = ranges[this.#current];
    if (!range || position >= range.to) range = this.#reach(range, position);
    this.until = position + 1;
    const offset = Math.max(0, position - range.from);
    output.digits(range.at + Math.floor(offset / NANOSECONDS_IN_MS));
    output.digits(offset % NANOSECONDS_IN_MS, 6);
  }

  /** Forgets the times of records that will not be sent again. */
  release(position: number): void {
    let count = 0;
    while (count < this.#ranges.length && this.#ranges[count]!.to <= position) count++;
    this.#ranges.splice(0, count);
    this.#current = Math.max(0, this.#current - count);
  }

  get ranges(): readonly StampRange[] {
    return this.#ranges.map((range) => ({ ...range }));
  }

  /** Extends the input's last range to a position, or begins a new one. */
  #reach(last: Range | undefined, position: number): Range {
    const { latest } = this.#clock;
    const used = !latest ? 0 : (latest === last ? position : latest.to) - latest.from;
    const hasClockMoved = !latest || this.#time > latest.at + used / NANOSECONDS_IN_MS;
    if (last && latest === last && !hasClockMoved) {
      last.to = position + 1;
      return last;
    }
    const range = hasClockMoved
      ? { from: position, to: position + 1, at: this.#time }
      : { from: position - used, to: position + 1, at: latest.at };
    this.#current = this.#ranges.push(range) - 1;
    return this.#clock.latest = range;
  }
}
