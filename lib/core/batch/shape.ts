import { Byte } from "../../codec/bytes.ts";
import type { Dialect } from "../../codec/dialect.ts";
import { readName } from "../../codec/escape.ts";
import type { Kind } from "../../codec/grammar.ts";
import type { RecordNames } from "./record_names.ts";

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

  constructor(names: RecordNames) {
    const { batch, record, bytes, columnCount, tagCount, measurementLength } = names;
    this.#dialect = batch.dialect;
    this.tagCount = tagCount;
    this.measurementLength = measurementLength;
    this.kinds = new Uint8Array(columnCount);
    this.ends = new Int32Array(columnCount);
    let length = measurementLength;
    for (let column = 0; column < columnCount; column++) {
      this.kinds[column] = names.kind(column);
      this.ends[column] = length += names.keyLength(column) + 2;
    }
    const text = this.text = new Uint8Array(length);
    length = 0;
    for (let i = batch.start(record); length < measurementLength; i++) text[length++] = bytes[i]!;
    for (let column = 0; column < columnCount; column++) {
      text[length++] = column === tagCount ? Byte.Space : Byte.Comma;
      for (let i = names.keyStart(column); length < this.ends[column]!; i++) text[length++] = bytes[i]!;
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

  /** Whether a record has this shape, byte for byte. */
  describes(names: RecordNames): boolean {
    const { text, kinds, ends, measurementLength } = this;
    const { bytes } = names;
    if (names.columnCount !== kinds.length || names.measurementLength !== measurementLength) return false;
    let at = 0;
    for (let i = names.batch.start(names.record); at < measurementLength; i++) {
      if (text[at++] !== bytes[i]) return false;
    }
    for (let column = 0; column < kinds.length; column++) {
      const end = ends[column]!;
      if (kinds[column] !== names.kind(column) || end !== ++at + names.keyLength(column) + 1) return false;
      for (let i = names.keyStart(column); at < end; i++) if (text[at++] !== bytes[i]) return false;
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
