import { usageError } from "../report/failure.ts";

/** The 32-bit words of a slot. `Fields` is never 0 in a slot that is taken. */
export const enum Slot {
  Low,
  High,
  Fields,
  File,
  Line,
  Width,
}

const MAX_LOAD = 0.75;

/** The table is in parts that grow one by one, so that it never holds two copies of all its slots. */
const PARTS = 256;

/** The slot that holds a hash, or the free one where it belongs. */
function probe(slots: Int32Array, low: number, high: number): number {
  const mask = slots.length / Slot.Width - 1;
  for (let index = low & mask;; index = index + 1 & mask) {
    const at = index * Slot.Width;
    if (slots[at + Slot.Fields] === 0 || (slots[at + Slot.Low] === low && slots[at + Slot.High] === high)) {
      return at;
    }
  }
}

function allocate(length: number): Int32Array {
  try {
    return new Int32Array(length);
  } catch {
    throw usageError("there is not enough memory for --duplicates", "verify one stretch of time at a go");
  }
}

function doubled(old: Int32Array): Int32Array {
  const slots = allocate(old.length * 2);
  for (let from = 0; from < old.length; from += Slot.Width) {
    if (old[from + Slot.Fields] === 0) continue;
    const to = probe(slots, old[from + Slot.Low]!, old[from + Slot.High]!);
    for (let word = 0; word < Slot.Width; word++) slots[to + word] = old[from + word]!;
  }
  return slots;
}

/** A set of 64-bit hashes, in 20-byte slots that are between three eighths and three quarters full. */
export class HashSlots {
  readonly #parts: Int32Array[] = Array.from({ length: PARTS }, () => new Int32Array(16 * Slot.Width));
  readonly #counts = new Int32Array(PARTS);
  #found = this.#parts[0]!;
  #foundAt = 0;

  /** Adds a hash that is new, and says whether it was. If not, {@link read} gives what came with it before. */
  add(low: number, high: number, fields: number, file: number, line: number): boolean {
    const part = high & PARTS - 1;
    const slots = this.#found = this.#parts[part]!;
    const at = this.#foundAt = probe(slots, low, high);
    if (slots[at + Slot.Fields] !== 0) return false;
    slots[at + Slot.Low] = low;
    slots[at + Slot.High] = high;
    slots[at + Slot.Fields] = fields;
    slots[at + Slot.File] = file;
    slots[at + Slot.Line] = line;
    if (++this.#counts[part]! * Slot.Width > slots.length * MAX_LOAD) this.#parts[part] = doubled(slots);
    return true;
  }

  read(word: Slot): number {
    return this.#found[this.#foundAt + word]! >>> 0;
  }
}
