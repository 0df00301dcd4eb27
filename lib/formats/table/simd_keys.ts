// The keys of JSON records, as the SIMD converter looks them up.

import { Key, Limit, Room, Use } from "../../core/simd/row_layout.ts";
import type { RowMachine } from "./line_buffer.ts";

/** The key of a record itself. */
export const ROOT_KEY: number = Room.Keys;

export class SimdKeys {
  readonly #machine: RowMachine;
  readonly #known = new Map<string, number>();
  #end: number = Room.Keys;

  constructor(machine: RowMachine) {
    this.#machine = machine;
  }

  clear(): void {
    this.#known.clear();
    this.#end = Room.Keys;
    this.#append(0, 0);
  }

  /** The key under `parent` that has an index, or these bytes between its quotes. It is 0 if there is no room. */
  keyOf(parent: number, name: number | Uint8Array): number {
    const length = typeof name === "number" ? 0 : name.length;
    if (parent === 0 || length > Limit.KeyLength) return 0;
    const path = typeof name === "number" ? `${parent}#${name}` : `${parent} ${String.fromCharCode(...name)}`;
    const known = this.#known.get(path);
    if (known !== undefined || this.#end + 2 * Key.Text + length + 4 > Room.Nesting) return known ?? 0;
    const key = this.#append(parent, name);
    this.#known.set(path, key);
    return key;
  }

  /** Says which cell a key's values go to or, with none, that all under it is left out. */
  assign(key: number, cell: number | undefined): void {
    if (key !== 0) {
      this.#machine.words[(key + Key.Cell) >> 2] = cell === undefined ? Use.Ignored : Room.Cells + cell * 12;
    }
  }

  #append(parent: number, name: number | Uint8Array): number {
    const { bytes, words } = this.#machine;
    const key = this.#end;
    const isIndex = typeof name === "number";
    const size = Key.Text + (isIndex ? 0 : name.length + 3 & ~3);
    this.#end += size;
    bytes.fill(0, key, this.#end + Key.Text);
    words[(key + Key.Size) >> 2] = size;
    words[(key + Key.Parent) >> 2] = parent;
    words[(key + Key.Next) >> 2] = ROOT_KEY;
    words[(key + Key.Length) >> 2] = isIndex ? -1 - name : name.length;
    if (!isIndex) bytes.set(name, key + Key.Text);
    return key;
  }
}
