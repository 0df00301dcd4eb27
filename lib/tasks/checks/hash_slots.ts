import { usageError } from "../../core/report/failure.ts";

/** The 32-bit words of a slot. `Fields` is never 0 in a slot that is taken. */
export const enum Slot {
  Low,
  High,
  Fields,
  File,
  Line,
  Width,
}

const PAGE_SLOTS = 4096;
const MOST_IN_A_PAGE = PAGE_SLOTS * 0.75;

/** Pages for some 50 billion points; only hashes that were made to collide come this far. */
const MAX_DIRECTORY = 1 << 24;

interface Page {
  readonly slots: Int32Array;
  count: number;
  /** The lowest bit of the high word in which the page's hashes may differ. */
  nextBit: number;
}

function newPage(nextBit: number): Page {
  try {
    if (nextBit > MAX_DIRECTORY) throw new RangeError();
    return { slots: new Int32Array(PAGE_SLOTS * Slot.Width), count: 0, nextBit };
  } catch {
    throw usageError("there is not enough memory for --duplicates", "verify one stretch of time at a go");
  }
}

/** The slot that holds a hash, or the free one where it belongs. */
function probe(slots: Int32Array, low: number, high: number): number {
  for (let index = low & PAGE_SLOTS - 1;; index = index + 1 & PAGE_SLOTS - 1) {
    const at = index * Slot.Width;
    if (slots[at + Slot.Fields] === 0 || (slots[at + Slot.Low] === low && slots[at + Slot.High] === high)) {
      return at;
    }
  }
}

/**
 * A set of 64-bit hashes, in 20-byte slots that are between three eighths and three quarters full. It grows
 * by splitting a page in two (extendible hashing), so no outgrown table waits for the garbage collector.
 */
export class HashSlots {
  /** Pages by the lowest bits of a hash's high word. A page that has not been split stands here several times. */
  #directory: Page[] = [newPage(1)];
  readonly #spare = new Int32Array(PAGE_SLOTS * Slot.Width);
  #found: Int32Array = this.#spare;
  #foundAt = 0;

  /** Adds a hash that is new, and says whether it was. If not, {@link read} gives what came with it before. */
  add(low: number, high: number, fields: number, file: number, line: number): boolean {
    let page = this.#pageOf(high);
    for (; page.count >= MOST_IN_A_PAGE; page = this.#pageOf(high)) this.#split(page, high);
    const slots = this.#found = page.slots;
    const at = this.#foundAt = probe(slots, low, high);
    if (slots[at + Slot.Fields] !== 0) return false;
    slots[at + Slot.Low] = low;
    slots[at + Slot.High] = high;
    slots[at + Slot.Fields] = fields;
    slots[at + Slot.File] = file;
    slots[at + Slot.Line] = line;
    page.count++;
    return true;
  }

  read(word: Slot): number {
    return this.#found[this.#foundAt + word]! >>> 0;
  }

  #pageOf(high: number): Page {
    return this.#directory[high & this.#directory.length - 1]!;
  }

  #split(page: Page, high: number): void {
    const bit = page.nextBit;
    const sibling = newPage(page.nextBit = bit * 2);
    if (bit === this.#directory.length) this.#directory = this.#directory.concat(this.#directory);
    for (let i = high & bit - 1 | bit; i < this.#directory.length; i += bit * 2) this.#directory[i] = sibling;
    const old = this.#spare;
    old.set(page.slots);
    page.slots.fill(0);
    page.count = 0;
    for (let from = 0; from < old.length; from += Slot.Width) {
      if (old[from + Slot.Fields] === 0) continue;
      const home = old[from + Slot.High]! & bit ? sibling : page;
      const to = probe(home.slots, old[from + Slot.Low]!, old[from + Slot.High]!);
      for (let word = 0; word < Slot.Width; word++) home.slots[to + word] = old[from + word]!;
      home.count++;
    }
  }
}
