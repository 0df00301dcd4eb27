import type { Tape } from "./tape.ts";

/** Finds the keys of one object by their bytes, with no string made. */
export class KeyIndex {
  readonly #tape: Tape;
  /** Tokens, of which 0 is never a key. */
  #slots = new Int32Array(64);
  #mask = 0;

  constructor(tape: Tape) {
    this.#tape = tape;
  }

  /** Takes the keys of an object, and returns the first that is repeated, or 0. */
  fill(object: number): number {
    const tape = this.#tape;
    const end = tape.next(object);
    let count = 0;
    for (let key = tape.after(object); key < end; key = tape.next(tape.after(key))) count++;
    const size = 4 << (32 - Math.clz32(count));
    if (size > this.#slots.length) this.#slots = new Int32Array(size);
    this.#slots.fill(0, 0, size);
    this.#mask = size - 1;
    for (let key = tape.after(object); key < end; key = tape.next(tape.after(key))) {
      const slot = this.#slotOf(key);
      if (this.#slots[slot] !== 0) return key;
      this.#slots[slot] = key;
    }
    return 0;
  }

  /** The object's key that is spelt as another token is, or 0. */
  find(token: number): number {
    return this.#slots[this.#slotOf(token)]!;
  }

  #slotOf(token: number): number {
    const tape = this.#tape;
    const { bytes } = tape.text;
    let hash = 0;
    for (let i = tape.start(token), end = tape.end(token); i < end; i++) {
      hash = Math.imul(hash ^ bytes[i]!, 0x01000193);
    }
    let slot = (hash ^ (hash >>> 15)) & this.#mask;
    while (this.#slots[slot] !== 0 && tape.compare(this.#slots[slot]!, token) !== 0) {
      slot = (slot + 1) & this.#mask;
    }
    return slot;
  }
}
