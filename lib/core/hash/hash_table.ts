// The one table of 64-bit hashes. A slot is the hash's two words and then the owner's, and a low word of 0
// marks a free one. Slots are probed linearly within a page. A full page is split in two by one more bit of
// the high word (extendible hashing), so the table never holds two copies of itself, and leaves no garbage.

/** Where the owner's words start in a slot. */
export const PAYLOAD = 2;

const PAGE_SLOTS = 4096;

/** Past this load, probes get long. */
const MAX_LOAD = 0.75;

/** Pages for some 50 billion hashes; only hashes that were made to collide come this far. */
const MAX_DIRECTORY = 1 << 24;

/** The words after a page's slots. */
const enum Page {
  Count,
  /** The lowest bit of the high word in which the page's hashes may differ. */
  NextBit,
  Width,
}

/** Holds a few words for each hash. It throws a RangeError if it runs out of memory. */
export class HashTable {
  size = 0;
  /** The page that the last `find` or `add` has returned an index into. */
  words: Int32Array;
  readonly #width: number;
  readonly #slots: number;
  /** Pages by the lowest bits of the high word. A page that has not been split stands here several times. */
  #directory: Int32Array[];
  #spare: Int32Array | undefined;

  /** `memory` is that of the `words` of a table from {@link toShared}. */
  constructor(payloadWords: number, memory?: ArrayBufferLike) {
    const width = this.#width = PAYLOAD + payloadWords;
    this.words = memory ? new Int32Array(memory) : new Int32Array(PAGE_SLOTS * width + Page.Width);
    this.#slots = (this.words.length - Page.Width) / width | 0;
    this.#directory = [this.words];
  }

  /** Where the hash's slot starts in `words`, or -1. */
  find(low: number, high: number): number {
    const directory = this.#directory;
    const words = this.words = directory[high & directory.length - 1]!;
    const at = probe(words, this.#slots - 1, this.#width, low || 1, high);
    return words[at] === 0 ? -1 : at;
  }

  /**
   * Fetches a hash's slot into the processor's cache, and returns a word that means nothing. Misses of the cache
   * overlap in a loop of these calls, where those of a loop of searches wait for each other.
   */
  prefetch(low: number, high: number): number {
    const directory = this.#directory;
    return directory[high & directory.length - 1]![Math.imul(low & this.#slots - 1, this.#width)]!;
  }

  /** As `find`, but a new hash gets a slot, whose payload is zeros. */
  add(low: number, high: number): number {
    const directory = this.#directory;
    const words = this.words = directory[high & directory.length - 1]!;
    const at = probe(words, this.#slots - 1, this.#width, low || 1, high);
    if (words[at] !== 0) return at;
    const count = words.length - Page.Width + Page.Count;
    if (words[count]! >= this.#slots * MAX_LOAD) {
      this.#split(words, high);
      return this.add(low, high);
    }
    words[at + 1] = high;
    words[at] = low || 1;
    words[count]!++;
    this.size++;
    return at;
  }

  /** A copy in memory that other threads can read, with room for this many hashes in all. */
  toShared(hashes: number): HashTable {
    const width = this.#width;
    const bytes = (2 ** Math.ceil(Math.log2(hashes / MAX_LOAD)) * width + Page.Width) * 4;
    const copy = new HashTable(width - PAYLOAD, new SharedArrayBuffer(bytes));
    for (const page of new Set(this.#directory)) {
      for (let from = 0; from < page.length - Page.Width; from += width) {
        if (page[from] === 0) continue;
        const to = copy.add(page[from]!, page[from + 1]!);
        for (let word = PAYLOAD; word < width; word++) copy.words[to + word] = page[from + word]!;
      }
    }
    return copy;
  }

  #split(page: Int32Array, high: number): void {
    const width = this.#width;
    const end = page.length - Page.Width;
    const bit = page[end + Page.NextBit] || 1;
    if (bit >= MAX_DIRECTORY) throw new RangeError("too many hashes share a page");
    const sibling = new Int32Array(page.length);
    if (bit === this.#directory.length) this.#directory = this.#directory.concat(this.#directory);
    for (let i = high & bit - 1 | bit; i < this.#directory.length; i += bit * 2) this.#directory[i] = sibling;
    const old = this.#spare ??= new Int32Array(page.length);
    old.set(page);
    page.fill(0);
    page[end + Page.NextBit] = sibling[end + Page.NextBit] = bit * 2;
    for (let from = 0; from < end; from += width) {
      if (old[from] === 0) continue;
      const home = old[from + 1]! & bit ? sibling : page;
      const to = probe(home, this.#slots - 1, width, old[from]!, old[from + 1]!);
      for (let word = 0; word < width; word++) home[to + word] = old[from + word]!;
      home[end + Page.Count]!++;
    }
  }
}

/** The slot that holds a hash, or the free one where it belongs. */
function probe(words: Int32Array, mask: number, width: number, low: number, high: number): number {
  for (let slot = low & mask;; slot = slot + 1 & mask) {
    const at = Math.imul(slot, width);
    const found = words[at]!;
    if (found === 0 || (found === low && words[at + 1] === high)) return at;
  }
}
