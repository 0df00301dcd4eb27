import type { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, NO_BYTES, toText } from "../../codec/bytes.ts";
import type { Dialect } from "../../codec/dialect.ts";
import { readName } from "../../codec/escape.ts";
import { type Kind, Row } from "../../codec/grammar.ts";
import {
  floorDivide,
  NANOSECONDS_IN,
  type Precision,
  type ReadPrecision,
  toNanoseconds,
} from "../../codec/time.ts";
import { type FieldValue, readValue } from "../../codec/values.ts";
import type { Place, SourceRecord } from "../report/finding.ts";
import { Area, Key, Names } from "../simd/layout.ts";
import type { Machine } from "../simd/machine.ts";
import type { Shape } from "./shape.ts";
import { ShapeTable } from "./shape_table.ts";

/** Where an export file says that its points belong. The object is replaced when either name changes. */
export interface Context {
  readonly database?: string | undefined;
  readonly retentionPolicy?: string | undefined;
}

export const NO_CONTEXT: Context = {};

/** Leads from scanned line protocol back to the input, which may be CSV or JSON. */
export interface Origin {
  /** Whether the bytes are the input's own, so that their spelling is the user's. */
  readonly isVerbatim: boolean;
  /** The source line of the record at `start`, which is `lines` below the first that was scanned. */
  line(start: number, lines: number): number;
  place(start: number, lines: number, at: number): Place;
  source(start: number, end: number): SourceRecord;
}

/** How many zeros lie between a second and each unit that is a power of ten. */
const DIGITS_BELOW_SECOND: Readonly<Record<Precision, number>> = { ns: 9, us: 6, ms: 3, s: 0, m: -1, h: -1 };

/**
 * A run of well-formed records, as rows of offsets into shared bytes. It is reused: nothing in it lasts
 * beyond the call to which it is passed, except its shapes and its context.
 */
export class Batch {
  count = 0;
  bytes: Uint8Array = NO_BYTES;
  /** A {@link Row} for each record. */
  rows: Int32Array = new Int32Array(0);
  /** A start and an end for each column of each record. A string's span includes its quotes. */
  values: Int32Array = new Int32Array(0);
  /** Lists of {@link Names}. */
  names: Int32Array = new Int32Array(0);
  /** The memory that holds all of the above, unless a record is too wide for it. */
  machine: Machine<unknown> | undefined;
  context: Context = NO_CONTEXT;
  readonly origin: Origin;
  readonly dialect: Dialect;
  /** The unit of the timestamps in `bytes`. */
  readonly precision: ReadPrecision;
  readonly #shapes = new ShapeTable();

  constructor(origin: Origin, dialect: Dialect, precision: ReadPrecision) {
    this.origin = origin;
    this.dialect = dialect;
    this.precision = precision;
  }

  start(record: number): number {
    return this.rows[record * Row.Width + Row.Start]!;
  }

  keyEnd(record: number): number {
    return this.rows[record * Row.Width + Row.KeyEnd]!;
  }

  timeStart(record: number): number {
    return this.rows[record * Row.Width + Row.Time]!;
  }

  end(record: number): number {
    return this.rows[record * Row.Width + Row.End]!;
  }

  hasTime(record: number): boolean {
    return this.timeStart(record) < this.end(record);
  }

  quirks(record: number): number {
    return this.rows[record * Row.Width + Row.Quirks]!;
  }

  /** It makes objects for a shape that is new, which on some inputs is every record's. `RecordNames` makes none. */
  shape(record: number): Shape {
    return this.#shapes.shapeOf(this, record);
  }

  namesAt(record: number): number {
    return this.rows[record * Row.Width + Row.Names]!;
  }

  /** Whether the record's shape is one that comes again and again, so that a {@link Shape} pays. */
  hasTemplate(record: number): boolean {
    return this.namesAt(record) >= Area.Templates / 4;
  }

  tagCount(record: number): number {
    return this.names[this.namesAt(record) + Names.Tags]!;
  }

  columnCount(record: number): number {
    return this.names[this.namesAt(record) + Names.Columns]!;
  }

  /** Bits of `Trait`. */
  traits(record: number): number {
    return this.names[this.namesAt(record) + Names.Traits]!;
  }

  kind(record: number, column: number): Kind {
    return this.names[this.namesAt(record) + Names.Width + column * Key.Width + Key.Kind]!;
  }

  valueStart(record: number, column: number): number {
    return this.values[this.rows[record * Row.Width + Row.Values]! + column * 2]!;
  }

  valueEnd(record: number, column: number): number {
    return this.values[this.rows[record * Row.Width + Row.Values]! + column * 2 + 1]!;
  }

  keyStart(record: number, column: number): number {
    return this.valueStart(record, column) - 1 -
      this.names[this.namesAt(record) + Names.Width + column * Key.Width + Key.Length]!;
  }

  /** A tag's value, unescaped. It allocates. */
  tagValue(record: number, column: number): string {
    return readName(
      this.bytes,
      this.valueStart(record, column),
      this.valueEnd(record, column),
      this.dialect.tagValue,
    );
  }

  /** A field's value. It allocates. */
  fieldValue(record: number, column: number): FieldValue {
    const [start, end] = [this.valueStart(record, column), this.valueEnd(record, column)];
    return readValue(this.bytes, start, end, this.kind(record, column), this.dialect);
  }

  /** The time in nanoseconds, if the record has one. It allocates. */
  time(record: number): bigint | undefined {
    if (!this.hasTime(record)) return undefined;
    return toNanoseconds(
      BigInt(toText(this.bytes, this.timeStart(record), this.end(record))),
      this.precision,
    );
  }

  /** The whole seconds since 1970, towards the past, of a record that has a time. */
  seconds(record: number): number {
    const below = this.#digitsBelowSecond(record);
    if (below < 0) return Number(floorDivide(this.time(record)!, NANOSECONDS_IN.s));
    return this.#number(this.timeStart(record), this.end(record) - below);
  }

  /** The nanoseconds that the time lies past {@link seconds}. */
  nanoseconds(record: number): number {
    const below = this.#digitsBelowSecond(record);
    if (below < 0) return Number(this.time(record)! - BigInt(this.seconds(record)) * NANOSECONDS_IN.s);
    const end = this.end(record);
    const fraction = this.#number(Math.max(this.timeStart(record), end - below), end);
    return below === 9 ? fraction : below === 6 ? fraction * 1e3 : fraction * 1e6;
  }

  /** Writes the timestamp of a record that has one in a unit, and says whether it is still exact. */
  writeTime(output: ByteWriter, record: number, unit: Precision): boolean {
    const start = this.timeStart(record);
    const end = this.end(record);
    const from = this.#digitsBelowSecond(record);
    const to = DIGITS_BELOW_SECOND[unit];
    const kept = Math.min(end, end - from + to);
    if (from < 0 || to < 0 || kept <= start || this.bytes[start] === Byte.Zero) {
      const time = this.time(record)!;
      output.text(String(floorDivide(time, NANOSECONDS_IN[unit])));
      return time % NANOSECONDS_IN[unit] === 0n;
    }
    output.copy(this.bytes, start, kept);
    for (let zeros = to - from; zeros > 0; zeros--) output.byte(Byte.Zero);
    return this.#number(kept, end) === 0;
  }

  /** The line in the input on which the record starts. */
  line(record: number): number {
    return this.origin.line(this.start(record), this.rows[record * Row.Width + Row.Line]!);
  }

  /** The place in the input of an offset within the record. For CSV and JSON it is the record's start. */
  place(record: number, at: number = this.start(record)): Place {
    return this.origin.place(this.start(record), this.rows[record * Row.Width + Row.Line]!, at);
  }

  source(record: number): SourceRecord {
    return this.origin.source(this.start(record), this.end(record));
  }

  /** How many of a timestamp's digits count parts of a second, or -1 if digits alone cannot say. */
  #digitsBelowSecond(record: number): number {
    const start = this.timeStart(record);
    const first = this.bytes[start]!;
    if (first === Byte.Minus) return -1;
    if (this.precision !== "auto") return DIGITS_BELOW_SECOND[this.precision];
    if (first === Byte.Zero) return -1;
    // The units change at 5e9, 5e12 and 5e15.
    const size = this.end(record) - start + (first >= Byte.Zero + 5 ? 1 : 0);
    return size <= 10 ? 0 : size <= 13 ? 3 : size <= 16 ? 6 : 9;
  }

  #number(start: number, end: number): number {
    const bytes = this.bytes;
    let value = 0;
    for (let i = start; i < end; i++) value = value * 10 + (bytes[i]! - Byte.Zero);
    return value;
  }
}
