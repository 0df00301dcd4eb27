import { compareUtf8, concat, fnv1a, toBytes, toText } from "./bytes.ts";
import { DIALECTS } from "./dialect.ts";
import { DecodeError, EncodeError } from "./errors.ts";
import { type FieldInput, toFieldValue, toTime } from "./field_input.ts";
import { entriesOf, type Keyed } from "./keyed.ts";
import { encodeName, LineBuilder } from "./line_builder.ts";
import { warnOfUnknownKey, warnOnce } from "./options.ts";
import { binaryError, joinBinary, spellFieldsAsGo, splitBinary } from "./point_binary.ts";
import { list, quote } from "./quote.ts";
import { Pair } from "./scanner.ts";
import { type DecodeOptions, inputBytes, RecordCursor } from "./record_cursor.ts";
import { checkPrecision, floorDivide, NANOSECONDS_IN, type Precision } from "./time.ts";
import type { FieldType, FieldValue } from "./values.ts";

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

const INIT_KEYS = new Set(["measurement", "tags", "fields", "fieldTypes", "time"]);

function checkKeys(init: PointInit): void {
  for (const key in init) {
    if (INIT_KEYS.has(key)) continue;
    const help = key === "precision"
      ? "its time is always in nanoseconds, and a precision is an option of parse and stringify"
      : `its keys are ${list([...INIT_KEYS])}`;
    warnOfUnknownKey("a point", key, help);
  }
}

function sortedByKey(tags: Iterable<[string, string]>): Map<string, string> {
  return new Map([...tags].sort(([a], [b]) => compareUtf8(a, b)));
}

/** What Go's models would make of some fields, if they can read them. */
function respell(fields: string): string | undefined {
  try {
    return spellFieldsAsGo(Point.parse(`_ ${fields}`, { target: "v1", onWarning: () => {} }).fields);
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
  }
}

/** Lets a point remember how its fields were spelt. Only the class can reach that. */
let keepSpelling: (point: Point, fields: string) => void;

/** Whether a name has only letters, marks, numbers, punctuation, symbols and spaces, and no U+FFFD. */
export function isPrintable(name: string): boolean {
  return /^[\p{L}\p{M}\p{N}\p{P}\p{S} ]*$/u.test(name) && !name.includes("\ufffd");
}

/** Reads the cursor's record whole. A repeated key is refused, since a point could keep only one. */
export function readPoint(cursor: RecordCursor): Point {
  const measurement = cursor.measurement();
  const tags = new Map<string, string>();
  for (let tag = cursor.nextTag(); tag; tag = cursor.nextTag()) {
    if (tags.has(tag.key)) throw cursor.errorAtPair("duplicate-tag", `tag ${quote(tag.key)} is given twice`);
    tags.set(tag.key, tag.value);
  }
  const point = new Point({ measurement, tags, fields: {} });
  for (let field = cursor.nextField(); field; field = cursor.nextField()) {
    if (point.fields.has(field.key)) {
      throw cursor.errorAtPair("duplicate-field", `field ${quote(field.key)} is given twice`);
    }
    point.setField(field.key, field);
  }
  point.time = cursor.time();
  const { bytes, pairs, tagCount, pairCount } = cursor.scanner;
  const end = pairs[(pairCount - 1) * Pair.Width + Pair.End];
  keepSpelling(point, toText(bytes, pairs[tagCount * Pair.Width + Pair.Key], end));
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
  // These are properties, and no getters, so that a spread or a structured clone of a point is a PointInit.
  /** The tags, sorted by the UTF-8 bytes of their keys. */
  readonly tags: ReadonlyMap<string, string> = new Map();
  /** The fields, in the order in which they were added. */
  readonly fields: ReadonlyMap<string, FieldValue> = new Map();
  /** No tag has a greater key, so one past it can be added with no sorting. */
  #greatestTagKey = "";
  /** The fields as they were read. Go keeps them so in the binary form. */
  #spelling: string | undefined;

  static {
    keepSpelling = (point, fields) => point.#spelling = fields;
  }

  constructor(init: PointInit) {
    checkKeys(init);
    const second: unknown = arguments[1];
    if (typeof second === "string" || (typeof second === "object" && second !== null)) {
      warnOnce(
        "new Point",
        () => "new Point reads no second argument: a point's time is always in nanoseconds",
      );
    }
    this.measurement = init.measurement;
    let isSorted = true;
    for (const [key, value] of entriesOf(init.tags, "tags")) {
      if (value !== null && value !== undefined && !this.#appendTag(key, value)) isSorted = false;
    }
    if (!isSorted) this.tags = sortedByKey(this.tags);
    const types = new Map(entriesOf(init.fieldTypes, "field types"));
    for (const [key, value] of entriesOf(init.fields, "fields")) {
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

  /** Reads the binary form of Go's `models` package, as `NewPointFromBytes` does, or throws a `DecodeError`. */
  static fromBinary(bytes: Uint8Array): Point {
    const { key, fields, time } = splitBinary(inputBytes(bytes));
    const line = concat([key, toBytes(" "), fields]);
    const cursor = new RecordCursor({ target: "v1" });
    const point = cursor.next(line, true) ? readPoint(cursor) : undefined;
    const { start, keyEnd, timeStart } = cursor.scanner;
    if (!point || start > 0 || keyEnd !== key.length || timeStart !== line.length) {
      throw binaryError(0, "the bytes do not hold one series key and its fields");
    }
    point.time = time;
    return point;
  }

  /** Orders points by time, for `sort`. Points with no time come last. */
  static compare(a: Point, b: Point): number {
    const [first, second] = [a.time ?? Infinity, b.time ?? Infinity];
    return first < second ? -1 : first > second ? 1 : 0;
  }

  /** A copy that shares nothing with this point, with some of its parts replaced. */
  clone(changes?: Partial<PointInit>): Point {
    const { measurement, tags, fields, time } = this;
    const copy = new Point({ measurement, tags, fields, time, ...changes });
    copy.#spelling = this.#spelling;
    return copy;
  }

  /** A tag's value, or undefined. */
  getTag(key: string): string | undefined {
    return this.tags.get(key);
  }

  /** Adds a tag, or replaces its value. */
  setTag(key: string, value: string): this {
    const isNew = !this.tags.has(key);
    if (!this.#appendTag(key, value) && isNew) Object.assign(this, { tags: sortedByKey(this.tags) });
    return this;
  }

  /** Removes a tag, and says whether it was there. */
  deleteTag(key: string): boolean {
    return (this.tags as Map<string, string>).delete(key);
  }

  /** Sets a field. With `type`, a number takes that type if it stays exact, and throws if not. */
  setField(key: string, value: FieldInput, type?: FieldType): this {
    (this.fields as Map<string, FieldValue>).set(key, toFieldValue(key, value, type));
    return this;
  }

  /** Removes a field, and says whether it was there. */
  deleteField(key: string): boolean {
    return (this.fields as Map<string, FieldValue>).delete(key);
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
    return fnv1a(toBytes(this.key()));
  }

  /** Whether the measurement, tags and field keys hold only printable characters. */
  hasPrintableKeys(): boolean {
    return [this.measurement, ...this.tags.keys(), ...this.tags.values(), ...this.fields.keys()].every(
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
      new Point({ measurement: this.measurement, tags: this.tags, fields: {}, time: this.time });
    const lengthOf = (point: Point): number => toBytes(point.toString(precision)).length;
    if (lengthOf(this) > size && this.time === undefined) {
      throw new EncodeError("missing-time", "it cannot be split, because it has no time");
    }
    const frame = lengthOf(startPart().setField("_", 0)) - " _=0".length;
    const parts = [startPart()];
    let length = frame;
    for (const [key, field] of this.fields) {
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
    for (const [key, value] of this.fields) line.addField(key, value);
    return line.finish(this.time, checkPrecision(precision));
  }

  /** The binary form that Go's `MarshalBinary` writes. Throws an `EncodeError` if it would not read back. */
  toBinary(): Uint8Array {
    this.toString();
    const tags = this.key().slice(encodeName(this.measurement, "measurement").length);
    const key = encodeName(this.measurement, "measurement", DIALECTS.v1) + tags;
    const fields = spellFieldsAsGo(this.fields);
    return joinBinary(
      key,
      this.#spelling && respell(this.#spelling) === fields ? this.#spelling : fields,
      this.time,
    );
  }

  /** The line, which `Point.parse` reads back: JSON's own numbers cannot hold 64 bits. */
  toJSON(): string {
    return this.toString();
  }

  /** Says whether the key is past all others. */
  #appendTag(key: string, value: string): boolean {
    (this.tags as Map<string, string>).set(key, value);
    const isLast = compareUtf8(key, this.#greatestTagKey) > 0;
    if (isLast) this.#greatestTagKey = key;
    return isLast;
  }
}
