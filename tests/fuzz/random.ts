/** Random choices that a seed repeats. */
export class Random {
  #count;

  constructor(seed) {
    this.#count = Math.imul(seed + 1, 0x85ebca6b);
  }

  /** A whole number from 0 up to, but not including, the bound. */
  below(bound) {
    let bits = this.#count = this.#count + 0x9e3779b9 | 0;
    bits = Math.imul(bits ^ bits >>> 16, 0x21f0aaad);
    bits = Math.imul(bits ^ bits >>> 15, 0x735a2d97);
    return Math.floor(((bits ^ bits >>> 15) >>> 0) / 2 ** 32 * bound);
  }

  oneIn(count) {
    return this.below(count) === 0;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  shuffled(items) {
    const left = [...items];
    return items.map(() => left.splice(this.below(left.length), 1)[0]);
  }
}
