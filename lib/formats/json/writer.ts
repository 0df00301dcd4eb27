import type { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, NO_BYTES, toBytes } from "../../codec/bytes.ts";
import { Kind, Quirk } from "../../codec/grammar.ts";
import { quote } from "../../codec/quote.ts";
import { floorDivide, formatTime, NANOSECONDS_IN, type Precision } from "../../codec/time.ts";
import { isTrue } from "../../codec/values.ts";
import type { Batch } from "../../core/batch/batch.ts";
import { RecordNames } from "../../core/batch/record_names.ts";
import { type Shape, ShapeCache } from "../../core/batch/shape.ts";
import { lowestBit } from "../../core/bits.ts";
import type { Findings } from "../../core/report/finding.ts";
import { Trait } from "../../core/simd/layout.ts";
import { Rfc3339Writer } from "../../core/time/rfc3339_writer.ts";
import { WordView } from "../../core/word_view.ts";
import {
  keptOfFloat,
  keptOfInteger,
  STRING_ESCAPES,
  writeFloat,
  writeInteger,
  writeTextEnd,
} from "./spelling.ts";

/** The fields of a shape that may have a key twice. */
interface Survivors {
  /** The last column with each key, in the order of the keys' first uses. */
  readonly columns: readonly number[];
  /** A field that a later one with the same key replaces, or -1. */
  readonly replaced: number;
}

/** Up to 16 bytes of ASCII, held as the two floats with those bits, which are the widest words that need no BigInt. */
class Literal {
  readonly length: number;
  readonly #first: number;
  readonly #second: number;

  constructor(text: string) {
    const words = new DataView(toBytes(text.padEnd(16)).buffer);
    this.length = text.length;
    this.#first = words.getFloat64(0, true);
    this.#second = words.getFloat64(8, true);
  }

  /** Returns where it ends. */
  write(target: DataView, at: number): number {
    target.setFloat64(at, this.#first, true);
    target.setFloat64(at + 8, this.#second, true);
    return at + this.length;
  }
}

const MEASUREMENT = new Literal('{"measurement"');
const TAGS = new Literal(',"tags":');
const FIELDS = new Literal(',"fields":');
const FIELD_TYPES = new Literal(',"field_types":');
const INTEGER = new Literal(':"integer"');
const UNSIGNED = new Literal(':"unsigned"');
const TRUE = new Literal("true");
const FALSE = new Literal("false");
const TIME = new Literal(',"time":"');

/** The most that a column, or a record, adds to its own bytes twice over, if it needs no escapes. */
const COLUMN_ROOM = 48;
const RECORD_ROOM = 128;

function survivorsOf({ keys, tagCount }: Shape): Survivors {
  const last = new Map(keys.slice(tagCount).map((key, i) => [key, tagCount + i]));
  return {
    columns: [...last.values()],
    replaced: keys.findIndex((key, column) => column >= tagCount && last.get(key) !== column),
  };
}

/** The lowest bit that is set lies in the first of a word's bytes that is a control character, a quote or a backslash. */
function specialBytes(word: number): number {
  const quotes = word ^ 0x22222222;
  const backslashes = word ^ 0x5c5c5c5c;
  return ((word - 0x20202020 | 0) | (quotes - 0x01010101 | 0) | (backslashes - 0x01010101 | 0)) & ~word &
    (0x80808080 | 0);
}

/** Writes records as JSON points, one a line. Names are spelt from the record, so a new shape costs nothing. */
export class JsonWriter {
  readonly #output: ByteWriter;
  readonly #findings: Findings;
  readonly #names = new RecordNames();
  readonly #survivors = new ShapeCache<Survivors>();
  readonly #times = new Rfc3339Writer();
  readonly #inputView = new WordView();
  readonly #targetView = new WordView();
  #input: DataView = new DataView(NO_BYTES.buffer);
  /** The output, with room for the rest of the record. Offsets into it are passed along, and stored at the end. */
  #target: DataView = this.#input;
  #room = 0;

  constructor(output: ByteWriter, findings: Findings) {
    this.#output = output;
    this.#findings = findings;
  }

  /** Writes a record with its time cut to a unit, and says whether the time is still exact. */
  write(batch: Batch, record: number, unit: Precision): boolean {
    if (batch.quirks(record) & Quirk.InvalidUtf8) return this.#refuse(batch, record);
    const names = this.#names.pointAt(batch, record);
    const { bytes, dialect } = batch;
    const { tagCount } = names;
    const output = this.#output;
    const survivors = names.traits & Trait.RepeatedKey ? this.#findSurvivors(batch, record) : undefined;
    const start = batch.start(record);
    this.#input = this.#inputView.on(bytes);
    this.#room = (batch.end(record) - start) * 2 + names.columnCount * COLUMN_ROOM + RECORD_ROOM;
    let at = this.#resume();
    at = MEASUREMENT.write(this.#target, at);
    at = this.#text(
      at,
      Byte.Colon,
      start,
      start + names.measurementLength,
      dialect.measurement.escapes,
      false,
    );
    if (tagCount > 0) at = TAGS.write(this.#target, at);
    for (let tag = 0; tag < tagCount; tag++) {
      const value = batch.valueStart(record, tag);
      const before = tag === 0 ? Byte.OpenBrace : Byte.Comma;
      at = this.#text(at, before, value - 1 - names.keyLength(tag), value - 1, dialect.tagKey.escapes, false);
      at = this.#text(at, Byte.Colon, value, batch.valueEnd(record, tag), dialect.tagValue.escapes, false);
    }
    if (tagCount > 0) this.#target.setUint8(at++, Byte.CloseBrace);
    output.length = at = this.#fields(at, names, survivors);
    const isExact = !batch.hasTime(record) || this.#time(at, batch, record, unit);
    output.bytes[output.length++] = Byte.CloseBrace;
    output.bytes[output.length++] = Byte.LineFeed;
    return isExact;
  }

  /** Goes on after something else has written to the output. */
  #resume(): number {
    this.#target = this.#targetView.on(this.#output.reserve(this.#room));
    return this.#output.length;
  }

  #fields(from: number, names: RecordNames, survivors: readonly number[] | undefined): number {
    const { batch, record, tagCount } = names;
    const { fieldKey, letterEscapes } = batch.dialect;
    let hasWholeNumber = false;
    let at = FIELDS.write(this.#target, from);
    for (let i = 0, count = survivors?.length ?? names.columnCount - tagCount; i < count; i++) {
      const column = survivors ? survivors[i]! : tagCount + i;
      const kind = names.kind(column);
      const start = batch.valueStart(record, column);
      const end = batch.valueEnd(record, column);
      const before = i === 0 ? Byte.OpenBrace : Byte.Comma;
      at = this.#text(at, before, start - 1 - names.keyLength(column), start - 1, fieldKey.escapes, false);
      at = kind === Kind.String
        ? this.#text(at, Byte.Colon, start + 1, end - 1, STRING_ESCAPES, letterEscapes)
        : this.#value(at, kind, start, end);
      if (kind === Kind.Integer || kind === Kind.Unsigned) hasWholeNumber = true;
    }
    this.#target.setUint8(at++, Byte.CloseBrace);
    return hasWholeNumber ? this.#types(at, names, survivors) : at;
  }

  /** JSON does not show that a number is whole. */
  #types(from: number, names: RecordNames, survivors: readonly number[] | undefined): number {
    const { batch, tagCount } = names;
    let before = Byte.OpenBrace;
    let at = FIELD_TYPES.write(this.#target, from);
    for (let i = 0, count = survivors?.length ?? names.columnCount - tagCount; i < count; i++) {
      const column = survivors ? survivors[i]! : tagCount + i;
      const kind = names.kind(column);
      if (kind !== Kind.Integer && kind !== Kind.Unsigned) continue;
      const start = names.keyStart(column);
      at = this.#text(
        at,
        before,
        start,
        start + names.keyLength(column),
        batch.dialect.fieldKey.escapes,
        false,
      );
      at = (kind === Kind.Integer ? INTEGER : UNSIGNED).write(this.#target, at);
      before = Byte.Comma;
    }
    this.#target.setUint8(at, Byte.CloseBrace);
    return at + 1;
  }

  /** Writes a colon, and then a number or a boolean. */
  #value(at: number, kind: Kind, start: number, end: number): number {
    const { bytes } = this.#names;
    const input = this.#input;
    const target = this.#target;
    target.setUint8(at, Byte.Colon);
    if (kind === Kind.Boolean) return (isTrue(bytes[start]!) ? TRUE : FALSE).write(target, at + 1);
    const kept = kind === Kind.Float ? keptOfFloat(bytes, start, end) : keptOfInteger(bytes, start, end - 1);
    if (kept > start) {
      for (let i = start; i < kept; i += 4) {
        target.setInt32(at + 1 + i - start, input.getInt32(i, true), true);
      }
      return at + 1 + kept - start;
    }
    this.#output.length = at + 1;
    if (kind === Kind.Float) writeFloat(this.#output, bytes, start, end);
    else writeInteger(this.#output, bytes, start, end - 1);
    return this.#resume();
  }

  /** Writes one byte and then a text in quotes, four bytes at a time if it needs no escapes. */
  #text(
    at: number,
    before: Byte,
    start: number,
    end: number,
    escapes: Uint8Array,
    hasLetterEscapes: boolean,
  ): number {
    const input = this.#input;
    const target = this.#target;
    const shift = at + 2 - start;
    target.setUint16(at, before | Byte.Quote << 8, true);
    for (let i = start; i < end; i += 4) {
      const word = input.getInt32(i, true);
      target.setInt32(i + shift, word, true);
      const special = specialBytes(word);
      if (special === 0 || i + (lowestBit(special) >> 3) >= end) continue;
      this.#output.length = i + shift;
      writeTextEnd(this.#output, this.#names.bytes, i, end, escapes, hasLetterEscapes);
      return this.#resume();
    }
    target.setUint8(end + shift, Byte.Quote);
    return end + shift + 1;
  }

  #time(at: number, batch: Batch, record: number, unit: Precision): boolean {
    const output = this.#output;
    output.length = TIME.write(this.#target, at);
    if (unit !== "ns") {
      const time = batch.time(record)!;
      const cut = floorDivide(time, NANOSECONDS_IN[unit]) * NANOSECONDS_IN[unit];
      output.text(`${formatTime(cut)}"`);
      this.#resume();
      return cut === time;
    }
    this.#times.write(output, batch.seconds(record), batch.nanoseconds(record));
    output.bytes[output.length++] = Byte.Quote;
    return true;
  }

  #refuse(batch: Batch, record: number): true {
    const words = {
      message: "the line is not valid UTF-8, which JSON must be",
      help: "name the file's --encoding",
    };
    this.#findings.reject(
      "invalid-utf8",
      () => ({ ...batch.place(record), ...words }),
      () => batch.source(record),
    );
    return true;
  }

  #findSurvivors(batch: Batch, record: number): readonly number[] {
    const shape = batch.shape(record);
    const { columns, replaced } = this.#survivors.get(shape) ??
      this.#survivors.set(shape, survivorsOf(shape));
    if (replaced < 0) return columns;
    this.#findings.warn("duplicate-field", () => ({
      ...batch.place(record, batch.keyStart(record, replaced)),
      message: `field ${quote(shape.keys[replaced]!)} is a duplicate, and only its last value is kept`,
      help: "keep one of them, or rename the other",
    }));
    return columns;
  }
}
