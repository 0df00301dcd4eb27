// Finds rows that give a field a second value for one series and time, in 3 MB whatever the input's length.
//
// The first rows are all remembered, which catches a file that holds one site after another. Of the later
// ones, the most recent are, which catches sites that take turns.

import { Trace } from "../../core/simd/row_layout.ts";

const FIRST_ROWS = 1 << 16;
const FIRST_SLOTS = FIRST_ROWS * 2;
const RECENT_SLOTS = 1 << 16;
const FILTER_WORDS = 1 << 16;

/** Gets the line of a row, and that of the one it overwrites. */
export type OverwriteListener = (line: number, earlierLine: number) => void;

export class Overwrites {
  /** Slots are laid out as traces are. One with no field bits is empty. */
  readonly #slots = new Int32Array((FIRST_SLOTS + RECENT_SLOTS) * Trace.Width);
  /** Two bits for each of the first rows. It fits a core's cache, and spares most later rows the search. */
  readonly #filter = new Int32Array(FILTER_WORDS);
  #remembered = 0;

  /** Returns how many of the rows overwrite an earlier one, and tells `onFirst` of the first that does. */
  check(trace: Int32Array, firstLine: number, onFirst: OverwriteListener): number {
    const slots = this.#slots;
    let count = 0;
    for (let row = 0; row < trace.length; row += Trace.Width) {
      const low = trace[row + Trace.HashLow]!;
      const high = trace[row + Trace.HashHigh]!;
      const fieldBits = trace[row + Trace.FieldBits]!;
      const line = firstLine + trace[row + Trace.Line]!;
      const slot = this.#slotOf(low, high);
      const isKnown = slots[slot + Trace.HashLow] === low && slots[slot + Trace.HashHigh] === high;
      const earlierBits = isKnown ? slots[slot + Trace.FieldBits]! : 0;
      if ((earlierBits & fieldBits) !== 0 && count++ === 0) onFirst(line, slots[slot + Trace.Line]! >>> 0);
      slots[slot + Trace.HashLow] = low;
      slots[slot + Trace.HashHigh] = high;
      slots[slot + Trace.Line] = line;
      slots[slot + Trace.FieldBits] = earlierBits | fieldBits;
    }
    return count;
  }

  #slotOf(low: number, high: number): number {
    const slots = this.#slots;
    const recent = (FIRST_SLOTS + (high & (RECENT_SLOTS - 1))) * Trace.Width;
    const word = high >>> 16;
    const bits = 1 << (low >>> 27) | 1 << (low >>> 22 & 31);
    if (this.#remembered === FIRST_ROWS && (this.#filter[word]! & bits) !== bits) return recent;
    for (let index = low & (FIRST_SLOTS - 1);; index = (index + 1) & (FIRST_SLOTS - 1)) {
      const slot = index * Trace.Width;
      if (slots[slot + Trace.HashLow] === low && slots[slot + Trace.HashHigh] === high) return slot;
      if (slots[slot + Trace.FieldBits] !== 0) continue;
      if (this.#remembered === FIRST_ROWS) return recent;
      this.#filter[word]! |= bits;
      this.#remembered++;
      return slot;
    }
  }
}
