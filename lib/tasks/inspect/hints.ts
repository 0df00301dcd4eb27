const SLOTS = 1 << 16;
const BUCKET_WORD = SLOTS * 2;

/**
 * What the main thread knows that can save the workers some work, in memory that they share. Only the main
 * thread writes it, and only from blocks that it has accepted. A stale answer changes no result: a hash is
 * merely counted again, and a finer bucket falls into a coarser one.
 */
export class Hints {
  readonly memory: SharedArrayBuffer;
  readonly #words: Int32Array;

  constructor(memory: SharedArrayBuffer = new SharedArrayBuffer((BUCKET_WORD + 1) * 4)) {
    this.memory = memory;
    this.#words = new Int32Array(memory);
  }

  /** The width of the timeline's buckets. */
  get bucketSeconds(): number {
    return this.#words[BUCKET_WORD] || 1;
  }

  set bucketSeconds(seconds: number) {
    this.#words[BUCKET_WORD] = seconds;
  }

  isCounted(low: number, high: number): boolean {
    const at = (low & SLOTS - 1) * 2;
    return this.#words[at] === low && this.#words[at + 1] === high;
  }

  markCounted(low: number, high: number): void {
    const at = (low & SLOTS - 1) * 2;
    this.#words[at] = low;
    this.#words[at + 1] = high;
  }
}
