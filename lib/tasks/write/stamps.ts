import type { ByteWriter } from "../../codec/byte_writer.ts";
import type { StampRange } from "./checkpoint.ts";

const NANOSECONDS_IN_MS = 1_000_000;

/**
 * Gives a time to each record that has none: the time at which it was read, and always a later one than the
 * record before, so that no two of them overwrite each other. Records are known by their position in the input.
 */
export class Stamps {
  /** The position after the last record that has been given a time. */
  until = 0;
  readonly #now: () => number;
  readonly #ranges: { from: number; to: number; at: number }[];
  #current = 0;
  #time: number;

  /** `kept` are the times that an earlier run gave out, which are given again. */
  constructor(kept: readonly StampRange[] = [], now: () => number = Date.now) {
    this.#ranges = kept.map(({ from, to, at }) => ({ from, to, at }));
    this.#now = now;
    this.#time = now();
  }

  /** Looks at the clock, which is too slow to do for each record. */
  tick(): void {
    this.#time = this.#now();
  }

  /** Writes the record's timestamp in nanoseconds. Positions must rise from call to call. */
  write(output: ByteWriter, position: number): void {
    const ranges = this.#ranges;
    while (this.#current < ranges.length - 1 && position >= ranges[this.#current]!.to) this.#current++;
    let range = ranges[this.#current];
    if (
      !range || (position >= range.to && this.#time > range.at + (position - range.from) / NANOSECONDS_IN_MS)
    ) {
      this.#current = ranges.push(range = { from: position, to: position, at: this.#time }) - 1;
    }
    this.until = position + 1;
    range.to = Math.max(range.to, this.until);
    const offset = Math.max(0, position - range.from);
    output.digits(range.at + Math.floor(offset / NANOSECONDS_IN_MS));
    output.digits(offset % NANOSECONDS_IN_MS, 6);
  }

  /** Forgets the times of records that will not be sent again. The latest stays, for the next to follow it. */
  release(position: number): void {
    let count = 0;
    while (count < this.#current && this.#ranges[count]!.to <= position) count++;
    this.#ranges.splice(0, count);
    this.#current -= count;
  }

  get ranges(): readonly StampRange[] {
    return this.#ranges;
  }
}
