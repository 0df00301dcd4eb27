// What each type of Parquet becomes, and how its values are printed as cells.

import type { SchemaElement, TimeUnit } from "hyparquet";
import type { FieldType } from "../../../codec/values.ts";
import { Rfc3339Writer, SECONDS_IN_DAY, writeClock } from "../../../core/time/rfc3339_writer.ts";
import { writeQuoted } from "../../table/quoted_cell.ts";
import { readerOf } from "./encodings.ts";
import {
  type CellPrinter,
  decimalCells,
  doubleCells,
  eachValue,
  integerCells,
  narrowFloatCells,
  timeCells,
} from "./number_cells.ts";

export interface ColumnReading {
  /** Undefined for times and dates, which become the point's time or else strings. */
  readonly type?: FieldType;
  readonly print: CellPrinter;
  /** Set for bytes that the file does not declare to be text. */
  readonly isRawBytes?: boolean;
}

const TICKS_IN_SECOND: Readonly<Record<TimeUnit, number>> = { MILLIS: 1e3, MICROS: 1e6, NANOS: 1e9 };

const JULIAN_DAY_OF_1970 = 2_440_588;

/** The reach of a JavaScript date. DuckDB's `infinity` lies beyond it. */
const MAX_SECONDS = 8.64e12;

/** Far past any real decimal's. Each cell would get as many zeros. */
const MAX_SCALE = 1000;

/** A count of ticks, cut into seconds and nanoseconds with no BigInt. */
class Ticks {
  seconds = 0;
  nanoseconds = 0;

  read(view: DataView, at: number, width: number, perSecond: number): void {
    const low = view.getInt32(at, true);
    const count = width === 4 ? low : view.getInt32(at + 4, true) * 2 ** 32 + (low >>> 0);
    const near = Math.floor(count / perSecond);
    // A large float may be off by a second. The remainder is small, so its low 32 bits show by how much.
    const rest = Math.abs(count) < 2 ** 52 ? count - near * perSecond : low - Math.imul(near, perSecond) | 0;
    const carry = rest < 0 ? -1 : rest >= perSecond ? 1 : 0;
    this.seconds = near + carry;
    this.nanoseconds = (rest - carry * perSecond) * (1e9 / perSecond);
  }
}

/** INT96 is the nanoseconds of a day, and then that day. */
function timestampCells(unit: TimeUnit, isUtc: boolean): CellPrinter {
  const [ticks, times, perSecond] = [new Ticks(), new Rfc3339Writer(), TICKS_IN_SECOND[unit]];
  const printEach = eachValue((text, view, at, end) => {
    ticks.read(view, at, 8, perSecond);
    const seconds = ticks.seconds +
      (end - at > 8 ? (view.getInt32(at + 8, true) - JULIAN_DAY_OF_1970) * SECONDS_IN_DAY : 0);
    if (Math.abs(seconds) < MAX_SECONDS) times.write(text, seconds, ticks.nanoseconds, isUtc);
    else text.text(seconds < 0 ? "-infinity" : "infinity");
  });
  return timeCells(perSecond, isUtc, printEach);
}

function dateCells(): CellPrinter {
  const times = new Rfc3339Writer();
  return eachValue((text, view, at) => {
    const seconds = view.getInt32(at, true) * SECONDS_IN_DAY;
    if (Math.abs(seconds) < MAX_SECONDS) times.writeDate(text, seconds);
    else text.text(seconds < 0 ? "-infinity" : "infinity");
  });
}

function clockCells(unit: TimeUnit): CellPrinter {
  const ticks = new Ticks();
  return eachValue((text, view, at, end) => {
    ticks.read(view, at, end - at, TICKS_IN_SECOND[unit]);
    if (ticks.seconds < 0 || ticks.seconds > SECONDS_IN_DAY) {
      throw new RangeError("a time of day is out of range");
    }
    writeClock(text, ticks.seconds, ticks.nanoseconds);
  });
}

const textCells = eachValue((text, _, start, end, bytes) => writeQuoted(text, bytes, start, end));

const uuidCells = eachValue((text, _, start, end, bytes) => {
  const hex = Array.from(bytes.subarray(start, end), (byte) => byte.toString(16).padStart(2, "0")).join("");
  text.text(hex.replace(/^(.{8})(.{4})(.{4})(.{4})(.*)/, '"$1-$2-$3-$4-$5"'));
});

/** The first four letters of `true` and of `false`, as little-endian words. */
const enum Word {
  True = 0x65757274,
  False = 0x736c6166,
}

const LETTER_E = 0x65;

/** Which of the two comes next cannot be foreseen, so they are mixed by arithmetic and not chosen by a branch. */
const booleanCells: CellPrinter = ({ bytes }, first, end, text, ends) => {
  const target = text.reserve((end - first) * "false".length);
  const { view } = readerOf(target);
  let to = text.length | 0;
  for (let i = first | 0, cell = 1; i < end; i++) {
    const isTrue = bytes[i]! + 255 >> 8;
    view.setInt32(to, Word.False ^ (Word.False ^ Word.True) & 0 - isTrue, true);
    target[to + 4] = LETTER_E;
    ends[cell++] = to = to + 5 - isTrue | 0;
  }
  text.length = to;
};

/**
 * How a flat column is read, or else what it holds that no field can. `isUtc` says that the file's times are in
 * UTC even where they are not marked so.
 */
export function readingOf(
  { type, logical_type: logical, converted_type: older, scale }: SchemaElement,
  isUtc: boolean,
): ColumnReading | string {
  const isInteger = type === "INT32" || type === "INT64";
  const kind = logical?.type ?? older;
  if (logical?.type === "TIMESTAMP" && type === "INT64") {
    return { print: timestampCells(logical.unit, isUtc || logical.isAdjustedToUTC) };
  }
  if (logical?.type === "TIME" && isInteger) return { print: clockCells(logical.unit) };
  const [, what, unit] = /^(TIMESTAMP|TIME)_(MILLIS|MICROS)$/.exec(kind ?? "") ?? [];
  if (what === "TIMESTAMP" && type === "INT64") return { print: timestampCells(unit as TimeUnit, true) };
  if (what === "TIME" && isInteger) return { print: clockCells(unit as TimeUnit) };
  if (kind === "DATE" && type === "INT32") return { print: dateCells() };
  if (kind === "DECIMAL") {
    const places = (logical?.type === "DECIMAL" ? logical.scale : scale) ?? 0;
    return places < 0 || places > MAX_SCALE
      ? `decimals with a scale of ${places}`
      : { type: "float", print: decimalCells(isInteger, places) };
  }
  if (isInteger) {
    const isSigned = logical?.type === "INTEGER" ? logical.isSigned : !older?.startsWith("UINT");
    return { type: isSigned || type === "INT32" ? "integer" : "unsigned", print: integerCells(isSigned) };
  }
  if (type === "INT96") return { print: timestampCells("NANOS", isUtc) };
  if (type === "BOOLEAN") return { type: "boolean", print: booleanCells };
  if (type === "DOUBLE") return { type: "float", print: doubleCells };
  if (type === "FLOAT" || kind === "FLOAT16") return { type: "float", print: narrowFloatCells };
  if (kind === "UUID") return { type: "string", print: uuidCells };
  if (kind === undefined) return { type: "string", print: textCells, isRawBytes: true };
  if (["STRING", "UTF8", "ENUM", "JSON", "NULL"].includes(kind)) return { type: "string", print: textCells };
  return `values of the type ${kind}`;
}
