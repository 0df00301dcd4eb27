import { HashCache } from "../../core/hash/hash_cache.ts";

const SLOTS = 1 << 18;
const HASH_BYTES = HashCache.bytesFor(SLOTS, 0);

/**
 * What the main thread knows that can save the workers some work, in memory that they share. Only the main
 * thread writes it, and only from blocks that it has accepted. A stale answer changes no result: a hash is
 * merely counted again, and a finer bucket falls into a coarser one.
 */
export class Hints {
  readonly memory: SharedArrayBuffer;
  readonly #counted: HashCache;
  readonly #bucketSeconds: Int32Array;

  constructor(memory: SharedArrayBuffer = new SharedArrayBuffer(HASH_BYTES + 4)) {
    this.memory = memory;
    this.#counted = new HashCache(SLOTS, 0, memory);
    this.#bucketSeconds = new Int32Array(memory, HASH_BYTES);
  }

  /** The width of the timeline's buckets. */
  get bucketSeconds(): number {
    return this.#bucketSeconds[0] || 1;
  }

  set bucketSeconds(seconds: number) {
    this.#bucketSeconds[0] = seconds;
  }

  isCounted(low: number, high: number): boolean {
    return this.#counted.find(low, high) >= 0;
  }

  markCounted(low: number, high: number): void {
    if (!this.isCounted(low, high)) this.#counted.add(low, high);
  }
}
