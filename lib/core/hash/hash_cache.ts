import { PAYLOAD } from "./hash_table.ts";

/** The slots of a bucket lie side by side, so a search touches one or two lines of the processor's cache. */
export const WAYS = 4;

/**
 * A cache that is not shared is this small until it has had a few hashes: so few that a bucket hardly ever fills.
 * Megabytes of new memory would cost a short run a tenth of its time.
 */
const FIRST_SLOTS = 2048;
const FEW_HASHES = 64;

/**
 * The latest hashes, in fixed memory, with slots like those of a `HashTable`. A hash picks a bucket, and a full
 * bucket drops its oldest. Nearly all of the last quarter of `slots` hashes are therefore still there.
 */
export class HashCache {
  words: Int32Array;
  /** The bits of a low word that give the first slot of its bucket. It changes with `words`. */
  mask: number;
  readonly #width: number;
  readonly #slots: number;
  #added = 0;

  static bytesFor(slots: number, payloadWords: number): number {
    return slots * (PAYLOAD + payloadWords) * 4;
  }

  /** `slots` is a power of two. One thread may add to a cache in shared `memory` while others search it. */
  constructor(slots: number, payloadWords: number, memory?: ArrayBufferLike) {
    const width = this.#width = PAYLOAD + payloadWords;
    this.words = memory
      ? new Int32Array(memory, 0, slots * width)
      : new Int32Array(Math.min(slots, FIRST_SLOTS) * width);
    this.#slots = slots;
    this.mask = this.words.length / width - WAYS;
  }

  /** Where the hash's slot starts in `words`, or -1. It holds until the next `add`. */
  find(low: number, high: number): number {
    const words = this.words;
    const width = this.#width;
    let at = Math.imul(low & this.mask, width);
    for (let way = 0; way < WAYS; way++, at += width) {
      if (words[at] === low && words[at + 1] === high) return at;
    }
    return -1;
  }

  /** As `HashTable.prefetch`. */
  prefetch(low: number): number {
    return this.words[Math.imul(low & this.mask, this.#width)]!;
  }

  /** Gives a hash that is not there a slot, whose payload the caller must fill. It may replace `words`. */
  add(low: number, high: number): number {
    if (this.#added <= FEW_HASHES && this.#added++ === FEW_HASHES) this.#spread();
    const words = this.words;
    const width = this.#width;
    const at = Math.imul(low & this.mask, width);
    for (let i = at + (WAYS - 1) * width - 1; i >= at; i--) words[i + width] = words[i]!;
    words[at] = low;
    words[at + 1] = high;
    return at;
  }

  #spread(): void {
    if (this.mask + WAYS === this.#slots) return;
    const first = this.words;
    this.words = new Int32Array(this.#slots * this.#width);
    this.mask = this.#slots - WAYS;
    for (let from = first.length - this.#width; from >= 0; from -= this.#width) {
      if ((first[from]! | first[from + 1]!) === 0) continue;
      this.words.set(first.subarray(from, from + this.#width), this.add(first[from]!, first[from + 1]!));
    }
  }
}

/**
 * A quicker `find` for the `words` of a cache with no payload, where `bucket` is `low & mask`. The processor cannot
 * foresee which of the {@link WAYS} slots holds a hash, so all are compared without a branch.
 */
export function isInBucket(slots: Int32Array, bucket: number, low: number, high: number): boolean {
  const at = bucket << 1;
  const first = slots[at]! ^ low | slots[at + 1]! ^ high;
  const second = slots[at + 2]! ^ low | slots[at + 3]! ^ high;
  const third = slots[at + 4]! ^ low | slots[at + 5]! ^ high;
  const fourth = slots[at + 6]! ^ low | slots[at + 7]! ^ high;
  // Only 0 has 32 leading zeros.
  return ((Math.clz32(first) | Math.clz32(second) | Math.clz32(third) | Math.clz32(fourth)) & 32) !== 0;
}
