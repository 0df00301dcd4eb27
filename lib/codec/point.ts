import { compareUtf8, toBytes } from "./bytes.ts";
import { DecodeError, EncodeError } from "./errors.ts";
import { type FieldInput, toFieldValue, toTime } from "./field_input.ts";
import { encodeName, LineBuilder } from "./line_builder.ts";
import { quote } from "./quote.ts";
import { type DecodeOptions, inputBytes, RecordCursor } from "./record_cursor.ts";
import { checkPrecision, floorDivide, NANOSECONDS_IN, type Precision } from "./time.ts";
import type { FieldType, FieldValue } from "./values.ts";

/** A plain object or a Map. */
type Keyed<Value> = Readonly<Record<string, Value>> | ReadonlyMap<string, Value>;

/**
 * A point as plain data.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const init: PointInit = { measurement: "tank", tags: { site: null }, fields: { level: 1 }, time: 7n };
 * assert.equal(String(new Point(init)), "tank level=1 7");
 * ```
 */
export interface PointInit {
  measurement: string;
  /** A null or undefined tag is left out. */
  tags?: Keyed<string | null | undefined>;
  /** A `number` is a float and a `bigint` an integer. A null or undefined field is left out. */
  fields: Keyed<FieldInput | null | undefined>;
  /** Types for fields whose value does not show them, such as `{ count: "unsigned" }`. */
  fieldTypes?: Keyed<FieldType>;
  /** Nanoseconds since 1970, or a Date. */
  time?: bigint | Date | undefined;
}

function entries<Value>(keyed: Keyed<Value> | undefined): Iterable<[string, Value]> {
  return keyed instanceof Map ? keyed : Object.entries(keyed ?? {});
}

/** Whether a name has only letters, marks, numbers, punctuation, symbols and spaces, and no U+FFFD. */
export function isPrintable(name: string): boolean {
  return /^[\p{L}\p{M}\p{N}\p{P}\p{S} ]*$/u.test(name) && !name.includes("\ufffd");
}

/** Reads the cursor's record whole. A repeated key is refused, since a point could keep only one. */
export function readPoint(cursor: RecordCursor): Point {
  const point = new Point({ measurement: cursor.measurement(), fields: {} });
  for (let tag = cursor.nextTag(); tag; tag = cursor.nextTag()) {
    if (point.getTag(tag.key) !== undefined) {
      throw cursor.errorAtPair("duplicate-tag", `tag ${quote(tag.key)} is given twice`);
    }
    point.setTag(tag.key, tag.value);
  }
  for (let field = cursor.nextField(); field; field = cursor.nextField()) {
    if (point.fields.has(field.key)) {
      throw cursor.errorAtPair("duplicate-field", `field ${quote(field.key)} is given twice`);
    }
    point.setField(field.key, field);
  }
  point.time = cursor.time();
  return point;
}

/**
 * One point. Its names and values are checked when it is written.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const point = new Point({ measurement: "tank", fields: { fills: 3 }, fieldTypes: { fills: "unsigned" } });
 * assert.equal(point.setTag("site", "a").toString(), "tank,site=a fills=3u");
 * assert.equal(Point.parse("tank,z=1,a=2 level=1.5").key(), "tank,a=2,z=1");
 * ```
 */
export class Point {
  /** The name, unescaped. */
  measurement: string;
  /** Nanoseconds since 1970, or undefined if the server is to choose. */
  time: bigint | undefined;
  // Under # names these would be hidden from `console.log`, and `deepEqual` would take any two for equal.
  private tagMap = new Map<string, string>();
  private readonly fieldMap = new Map<string, FieldValue>();
  #tagsAreSorted = true;

  constructor(init: PointInit) {
    this.measurement = init.measurement;
    for (const [key, value] of entries(init.tags)) {
      if (value !== null && value !== undefined) this.setTag(key, value);
    }
    const types = new Map(entries(init.fieldTypes));
    for (const [key, value] of entries(init.fields)) {
      if (value !== null && value !== undefined) this.setField(key, value, types.get(key));
    }
    this.time = toTime(init.time);
  }

  /** Reads text that holds exactly one point, or throws a `DecodeError`. */
  static parse(line: Uint8Array | string, options: DecodeOptions = {}): Point {
    const bytes = inputBytes(line);
    const cursor = new RecordCursor(options);
    const refuse = (message: string): never => {
      throw new DecodeError({ rule: "not-one-point", line: cursor.line, column: 1, message });
    };
    if (!cursor.next(bytes, true)) refuse("the text holds no point");
    const point = readPoint(cursor);
    return cursor.next(bytes, true) ? refuse("the text holds more than one point") : point;
  }

  /** Reads a series key, such as `tank,site=a`, or throws a `DecodeError`. */
  static parseKey(key: string): { measurement: string; tags: Map<string, string> } {
    const bytes = inputBytes(`${key} _=0`);
    const cursor = new RecordCursor({});
    const { scanner } = cursor;
    const refuse = (at: number, message: string): never => {
      throw new DecodeError({ rule: "not-one-key", line: 1, column: at + 1, message });
    };
    if (/^([ #]|\r?\n|$)/.test(key)) refuse(0, "a series key starts with its measurement");
    cursor.next(bytes, true);
    if (scanner.keyEnd > 0 && scanner.keyEnd < bytes.length - " _=0".length) {
      refuse(scanner.keyEnd, "a space or control character ends the series key early");
    }
    const point = readPoint(cursor);
    return { measurement: point.measurement, tags: new Map(point.tags) };
  }

  /** Orders points by time, for `sort`. Points with no time come last. */
  static compare(a: Point, b: Point): number {
    const [first, second] = [a.time ?? Infinity, b.time ?? Infinity];
    return first < second ? -1 : first > second ? 1 : 0;
  }

  /** The tags, sorted by the UTF-8 bytes of their keys. */
  get tags(): ReadonlyMap<string, string> {
    if (!this.#tagsAreSorted) this.tagMap = new Map([...this.tagMap].sort(([a], [b]) => compareUtf8(a, b)));
    this.#tagsAreSorted = true;
    return this.tagMap;
  }

  /** The fields, in the order in which they were added. */
  get fields(): ReadonlyMap<string, FieldValue> {
    return this.fieldMap;
  }

  /** A tag's value, or undefined. */
  getTag(key: string): string | undefined {
    return this.tagMap.get(key);
  }

  /** Adds a tag, or replaces its value. */
  setTag(key: string, value: string): this {
    this.tagMap.set(key, value);
    this.#tagsAreSorted = false;
    return this;
  }

  /** Removes a tag, and says whether it was there. */
  deleteTag(key: string): boolean {
    return this.tagMap.delete(key);
  }

  /** Sets a field. With `type`, a number takes that type if it stays exact, and throws if not. */
  setField(key: string, value: FieldInput, type?: FieldType): this {
    this.fieldMap.set(key, toFieldValue(key, value, type));
    return this;
  }

  /** Removes a field, and says whether it was there. */
  deleteField(key: string): boolean {
    return this.fieldMap.delete(key);
  }

  /** The series key: the measurement and the sorted tags, escaped. */
  key(): string {
    let key = encodeName(this.measurement, "measurement");
    for (const [name, value] of this.tags) {
      key += `,${encodeName(name, "tag key")}=${encodeName(value, "tag value")}`;
    }
    return key;
  }

  /** The 64-bit FNV-1a hash of the series key. */
  hash(): bigint {
    let hash = 0xcbf29ce484222325n;
    for (const byte of toBytes(this.key())) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
    return hash;
  }

  /** Whether the measurement, tags and field keys hold only printable characters. */
  hasPrintableKeys(): boolean {
    return [this.measurement, ...this.tagMap.keys(), ...this.tagMap.values(), ...this.fieldMap.keys()].every(
      isPrintable,
    );
  }

  /** Rounds the time to the nearest multiple of a unit or of some nanoseconds. Halves go up. */
  round(step: Precision | bigint): this {
    const size = typeof step === "bigint" ? step : NANOSECONDS_IN[checkPrecision(step)];
    if (size <= 0n) throw new RangeError(`Cannot round to ${size} ns: the step must be positive`);
    if (this.time !== undefined) this.time = floorDivide(this.time * 2n + size, size * 2n) * size;
    return this;
  }

  /**
   * Spreads the fields over points whose lines take at most `size` bytes each, without the line end. A
   * field that does not fit alone gets a line of its own. Only a point with a time can be split, since a
   * server could give the parts different times.
   */
  split(size: number, precision: Precision = "ns"): Point[] {
    const startPart = (): Point =>
      new Point({ measurement: this.measurement, tags: this.tagMap, fields: {}, time: this.time });
    const lengthOf = (point: Point): number => toBytes(point.toString(precision)).length;
    if (lengthOf(this) > size && this.time === undefined) {
      throw new EncodeError("missing-time", "it cannot be split, because it has no time");
    }
    const frame = lengthOf(startPart().setField("_", 0)) - " _=0".length;
    const parts = [startPart()];
    let length = frame;
    for (const [key, field] of this.fieldMap) {
      const extra = lengthOf(new Point({ measurement: "_", fields: {} }).setField(key, field)) - "_".length;
      if (length > frame && length + extra > size) {
        parts.push(startPart());
        length = frame;
      }
      parts.at(-1)!.setField(key, field);
      length += extra;
    }
    return parts;
  }

  /** The point as a line, with no line end. Throws an `EncodeError` if it would not read back. */
  toString(precision: Precision = "ns"): string {
    const line = new LineBuilder(this.measurement, false);
    for (const [key, value] of this.tags) line.addTag(key, value);
    for (const [key, value] of this.fieldMap) line.addField(key, value);
    return line.finish(this.time, checkPrecision(precision));
  }

  /** The line, which `Point.parse` reads back: JSON's own numbers cannot hold 64 bits. */
  toJSON(): string {
    return this.toString();
  }
}
