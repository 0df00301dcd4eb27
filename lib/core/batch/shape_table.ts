import { HashCache } from "../hash/hash_cache.ts";
import { PAYLOAD } from "../hash/hash_table.ts";
import { Names } from "../simd/layout.ts";
import type { Batch } from "./batch.ts";
import { RecordNames } from "./record_names.ts";
import { Shape } from "./shape.ts";

/** Past either limit the oldest shapes go, so memory stays flat however many an input has. */
const MAX_SHAPES = 1 << 15;
const MAX_TEXT_BYTES = 4 << 20;

/** Makes the {@link Shape} of a record when it is asked for, and keeps the latest. They are numbered from 1. */
export class ShapeTable {
  /** A ring, by number. */
  readonly #shapes: (Shape | undefined)[] = [undefined];
  readonly #names = new RecordNames();
  #numbers: HashCache | undefined;
  #oldest = 1;
  #next = 1;
  #textBytes = 0;

  /** A template keeps its number, so most records need no search. */
  shapeOf(batch: Batch, record: number): Shape {
    const at = batch.namesAt(record);
    let number = batch.names[at + Names.Shape]!;
    if (!this.#holds(number)) number = batch.names[at + Names.Shape] = this.#find(batch, record, at);
    return this.#shapes[number & MAX_SHAPES - 1]!;
  }

  /** Numbers wrap around at 32 bits, and pass over 0. */
  #holds(number: number): boolean {
    return number !== 0 && (number - this.#oldest | 0) >= 0 && (number - this.#next | 0) < 0;
  }

  #find(batch: Batch, record: number, at: number): number {
    const names = this.#names.pointAt(batch, record);
    const numbers = this.#numbers ??= new HashCache(MAX_SHAPES * 4, 1);
    const low = names.measurementLow ^ batch.names[at + Names.KeysLow]!;
    const high = names.measurementHigh ^ batch.names[at + Names.KeysHigh]!;
    let slot = numbers.find(low, high);
    if (slot < 0) slot = numbers.add(low, high);
    else {
      const known = numbers.words[slot + PAYLOAD]!;
      if (this.#holds(known) && this.#shapes[known & MAX_SHAPES - 1]?.describes(names)) return known;
    }
    return numbers.words[slot + PAYLOAD] = this.#add(new Shape(names));
  }

  #add(shape: Shape): number {
    const number = this.#next || 1;
    this.#textBytes += shape.text.length;
    while (
      this.#oldest !== number &&
      ((number - this.#oldest | 0) >= MAX_SHAPES || this.#textBytes > MAX_TEXT_BYTES)
    ) {
      this.#textBytes -= this.#shapes[this.#oldest & MAX_SHAPES - 1]?.text.length ?? 0;
      this.#shapes[this.#oldest & MAX_SHAPES - 1] = undefined;
      this.#oldest = this.#oldest + 1 | 0;
    }
    this.#shapes[number & MAX_SHAPES - 1] = shape;
    this.#next = number + 1 | 0;
    return number;
  }
}
