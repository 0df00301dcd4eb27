import type { Dialect } from "../../codec/dialect.ts";
import { readName } from "../../codec/escape.ts";
import type { Kind } from "../../codec/grammar.ts";
import { Pair, type Scanner } from "../../codec/scanner.ts";

/**
 * What records have in common that differ only in their values: the measurement, the keys in order and
 * each field's type. Work that depends on names is done once for a shape, and never for a point.
 */
export class Shape {
  readonly tagCount: number;
  /** Tags first, and then fields. A column is an index into this. */
  readonly kinds: Uint8Array;
  /** The record without its values and time, as it is spelt: `cpu,host= idle=,user=`. */
  readonly text: Uint8Array;
  /** For each column, where its key and `=` end in `text`. */
  readonly ends: Int32Array;
  readonly measurementLength: number;

  readonly #dialect: Dialect;
  #measurement: string | undefined;
  #keys: readonly string[] | undefined;

  /** Takes the shape of the point that the scanner has just read. */
  constructor(scanner: Scanner) {
    const { bytes, pairs, pairCount, tagCount, start, measurementEnd } = scanner;
    this.#dialect = scanner.dialect;
    this.tagCount = tagCount;
    this.measurementLength = measurementEnd - start;
    this.kinds = new Uint8Array(pairCount);
    this.ends = new Int32Array(pairCount);
    let length = this.measurementLength;
    for (let column = 0, row = 0; column < pairCount; column++, row += Pair.Width) {
      this.kinds[column] = pairs[row + Pair.Kind]!;
      this.ends[column] = length += 1 + pairs[row + Pair.Value]! - pairs[row + Pair.Key]!;
    }
    const text = this.text = new Uint8Array(length);
    length = 0;
    for (let i = start; i < measurementEnd; i++) text[length++] = bytes[i]!;
    for (let column = 0, row = 0; column < pairCount; column++, row += Pair.Width) {
      text[length++] = column === tagCount ? 0x20 : 0x2c;
      for (let i = pairs[row + Pair.Key]!; i < pairs[row + Pair.Value]!; i++) text[length++] = bytes[i]!;
    }
  }

  get columnCount(): number {
    return this.kinds.length;
  }

  /** The measurement, unescaped. */
  get measurement(): string {
    return this.#measurement ??= readName(this.text, 0, this.measurementLength, this.#dialect.measurement);
  }

  /** Each column's key, unescaped. */
  get keys(): readonly string[] {
    return this.#keys ??= Array.from(this.ends, (end, column) => {
      const grammar = column < this.tagCount ? this.#dialect.tagKey : this.#dialect.fieldKey;
      return readName(this.text, this.keyStart(column), end - 1, grammar);
    });
  }

  kind(column: number): Kind {
    return this.kinds[column]!;
  }

  /** Where a column's key starts in `text`. */
  keyStart(column: number): number {
    return (column === 0 ? this.measurementLength : this.ends[column - 1]!) + 1;
  }

  /** The bytes of a column's key as it is spelt. */
  keyLength(column: number): number {
    return this.ends[column]! - 1 - this.keyStart(column);
  }

  /** Whether the point that the scanner has just read has this shape. */
  describes({ bytes, pairs, pairCount, tagCount, start, measurementEnd }: Scanner): boolean {
    const { text, kinds, ends } = this;
    if (pairCount !== kinds.length || tagCount !== this.tagCount) return false;
    if (measurementEnd - start !== this.measurementLength) return false;
    let at = 0;
    for (let i = start; i < measurementEnd; i++) if (text[at++] !== bytes[i]) return false;
    for (let column = 0, row = 0; column < pairCount; column++, row += Pair.Width) {
      const key = pairs[row + Pair.Key]!;
      const value = pairs[row + Pair.Value]!;
      if (kinds[column] !== pairs[row + Pair.Kind] || ends[column] !== ++at + value - key) return false;
      for (let i = key; i < value; i++) if (text[at++] !== bytes[i]) return false;
    }
    return true;
  }
}

/** Keeps what has been worked out for each shape, for as long as the shape is in use. */
export class ShapeCache<Value> {
  #values = new WeakMap<Shape, Value>();
  #lastShape: Shape | undefined;
  #lastValue: Value | undefined;

  get(shape: Shape): Value | undefined {
    if (shape === this.#lastShape) return this.#lastValue;
    this.#lastShape = shape;
    return this.#lastValue = this.#values.get(shape);
  }

  set(shape: Shape, value: Value): Value {
    this.#values.set(shape, value);
    this.#lastShape = shape;
    return this.#lastValue = value;
  }

  clear(): void {
    this.#values = new WeakMap();
    this.#lastShape = undefined;
  }
}
