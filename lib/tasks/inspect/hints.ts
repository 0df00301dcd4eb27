import { HashCache } from "../../core/hash/hash_cache.ts";
import { HashTable, PAYLOAD } from "../../core/hash/hash_table.ts";

export const MAX_NAMES = 250_000;

/** 2 MB of the latest hashes that have been counted. */
const COUNTED_SLOTS = 1 << 18;

const enum Word {
  BucketSeconds,
  IsCatalogFull,
  IsMarking,
  Width,
}

export interface HintMemory {
  readonly names: SharedArrayBuffer;
  readonly counted: SharedArrayBuffer;
  readonly words: SharedArrayBuffer;
}

/**
 * What the main thread knows and the workers need, in memory that they share. Only the main thread writes it,
 * and only from blocks that it has accepted. A stale answer changes no result: a block with an unknown name is
 * declined, a hash is merely counted again, and a finer bucket falls into a coarser one.
 */
export class Hints {
  /** Keeps the compiler from dropping the reads that prefetch. */
  prefetched = 0;
  #names: HashTable;
  #counted: HashCache;
  #words: Int32Array;

  constructor(memory?: HintMemory) {
    this.#names = new HashTable(1, memory?.names);
    this.#counted = new HashCache(COUNTED_SLOTS, 0, memory?.counted);
    this.#words = memory ? new Int32Array(memory.words) : new Int32Array(Word.Width);
  }

  /** Moves to memory that workers can read. Call it once. */
  share(): HintMemory {
    const counted = new SharedArrayBuffer(HashCache.bytesFor(COUNTED_SLOTS, 0));
    const words = new SharedArrayBuffer(Word.Width * 4);
    new Int32Array(words).set(this.#words);
    this.#words = new Int32Array(words);
    this.#counted = new HashCache(COUNTED_SLOTS, 0, counted);
    this.#names = this.#names.toShared(MAX_NAMES);
    return { names: this.#names.words.buffer as SharedArrayBuffer, counted, words };
  }

  /** The width of the timeline's buckets. */
  get bucketSeconds(): number {
    return this.#words[Word.BucketSeconds] || 1;
  }

  set bucketSeconds(seconds: number) {
    this.#words[Word.BucketSeconds] = seconds;
  }

  /** Whether hashes are being marked as counted, so that it is worth asking. */
  get isMarking(): boolean {
    return this.#words[Word.IsMarking] !== 0;
  }

  set isMarking(isMarking: boolean) {
    this.#words[Word.IsMarking] = Number(isMarking);
  }

  /** Once this has been seen to hold, a name that has no data will never have any. */
  get isCatalogFull(): boolean {
    return Atomics.load(this.#words, Word.IsCatalogFull) !== 0;
  }

  markCatalogFull(): void {
    Atomics.store(this.#words, Word.IsCatalogFull, 1);
  }

  /** What the catalog has for the hash of a name, or -1. */
  dataOf(low: number, high: number): number {
    const slot = this.#names.find(low, high);
    return slot < 0 ? -1 : this.#names.words[slot + PAYLOAD]! - 1;
  }

  setData(low: number, high: number, data: number): void {
    const slot = this.#names.add(low, high);
    this.#names.words[slot + PAYLOAD] = data + 1;
  }

  prefetchCounted(low: number): number {
    return this.#counted.prefetch(low);
  }

  isCounted(low: number, high: number): boolean {
    return this.#counted.find(low, high) >= 0;
  }

  /** Says whether the hash was not yet marked. */
  markCounted(low: number, high: number): boolean {
    return !this.isCounted(low, high) && this.#counted.add(low, high) >= 0;
  }
}
