/** Up to this many slots the set grows fourfold, so that the old slots add little to the peak of memory. */
const SMALL_SLOTS = 1 << 22;

/** A set of 64-bit hashes, in 8-byte slots that are at most three quarters full. */
export class HashSet {
  size = 0;
  #words = new Int32Array(2 * 1024);

  has(low: number, high: number): boolean {
    const words = this.#words;
    const at = find(words, low, high);
    return (words[at]! | words[at + 1]!) !== 0;
  }

  /** Adds a hash that is not in the set. */
  add(low: number, high: number): void {
    if (++this.size * 8 > this.#words.length * 3) this.#grow();
    put(this.#words, low, high);
  }

  #grow(): void {
    const old = this.#words;
    const words = this.#words = new Int32Array(old.length * (old.length < SMALL_SLOTS * 2 ? 4 : 2));
    for (let at = 0; at < old.length; at += 2) {
      if ((old[at]! | old[at + 1]!) !== 0) put(words, old[at]!, old[at + 1]!);
    }
  }
}

function put(words: Int32Array, low: number, high: number): void {
  const at = find(words, low, high);
  words[at] = low;
  words[at + 1] = high;
}

/** The slot that holds a hash, or the free one where it belongs. */
function find(words: Int32Array, low: number, high: number): number {
  const mask = words.length - 1;
  for (let at = low << 1 & mask;; at = at + 2 & mask) {
    const first = words[at]!;
    const second = words[at + 1]!;
    if ((first | second) === 0 || (first === low && second === high)) return at;
  }
}
