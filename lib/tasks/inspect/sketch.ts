// A hash picks a register, and has rank k with a chance of 2^-k. A register holds the highest rank that it
// has met in its upper six bits, and in the lower two whether it has met each of the two ranks below that.

/** For each content of a register, the chance that a new hash changes it. */
const CHANCES = Float64Array.from({ length: 256 }, (_, register) => {
  const top = register >> 2;
  const firstBelow = top > 1 && (register & 2) === 0 ? 2 : 0;
  const secondBelow = top > 2 && (register & 1) === 0 ? 4 : 0;
  return (1 + firstBelow + secondBelow) / 2 ** top;
});

function updated(register: number, rank: number): number {
  const top = register >> 2;
  if (rank <= top) return top - rank > 2 ? register : register | (4 >> top - rank & 3);
  return rank << 2 | (top === 0 || rank - top > 2 ? 0 : (4 | register & 3) >> rank - top);
}

/**
 * Estimates how many distinct hashes it has been given. A hash that changes a register stands for as many as
 * it takes, on average, to change one. The standard error is about 0.66 over the root of the size.
 */
export class Sketch {
  readonly #registers: Uint8Array;
  /** The sum of the registers' chances. */
  #chances: number;

  /** `size` is a power of two, and the sketch's memory in bytes. */
  constructor(size: number) {
    this.#registers = new Uint8Array(size);
    this.#chances = size;
  }

  wouldChange(low: number, high: number): boolean {
    const before = this.#registers[low & this.#registers.length - 1]!;
    return updated(before, Math.clz32(high) + 1) !== before;
  }

  /** Returns how much the estimate grows, which is 0 for a hash that has been added before. */
  add(low: number, high: number): number {
    const registers = this.#registers;
    const index = low & registers.length - 1;
    const before = registers[index]!;
    const after = updated(before, Math.clz32(high) + 1);
    if (after === before) return 0;
    const growth = registers.length / this.#chances;
    registers[index] = after;
    this.#chances += CHANCES[after]! - CHANCES[before]!;
    return growth;
  }
}
