import { HashTable, PAYLOAD } from "../../core/hash/hash_table.ts";

/** Odd, so that each scope changes a name's hash in another way. */
const SCOPE_FACTOR = 0x9e3779b1;

/** Finds what a name stands for in a scope by the name's hash, so that a new order of keys costs no strings. */
export class NameIndex<Item> {
  readonly items: Item[] = [];
  readonly #hashes = new HashTable(1);

  /** The item's index, or -1. */
  find(scope: number, low: number, high: number): number {
    const at = this.#hashes.find(low ^ Math.imul(scope, SCOPE_FACTOR), high + scope | 0);
    return at < 0 ? -1 : this.#hashes.words[at + PAYLOAD]!;
  }

  add(scope: number, low: number, high: number, item: Item): void {
    if (this.find(scope, low, high) >= 0) return;
    const at = this.#hashes.add(low ^ Math.imul(scope, SCOPE_FACTOR), high + scope | 0);
    this.#hashes.words[at + PAYLOAD] = this.items.push(item) - 1;
  }
}
