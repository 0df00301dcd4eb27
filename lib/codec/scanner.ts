import { Byte, byteSet, countLineFeeds, findInvalidUtf8, hasBom, isControl, NO_BYTES } from "./bytes.ts";
import { type Dialect, DIALECTS, type NameGrammar } from "./dialect.ts";
import { endsInTimestamp, faultExtent } from "./fault_extent.ts";
import { Kind, Quirk } from "./grammar.ts";
import { type ReadPrecision, timestampLimits } from "./time.ts";
import { BadValue, classifyValue, exceeds, hasBarePoint, isLongFloat, skipDigits } from "./value_scan.ts";

/** The default limit on a record's length, in bytes. */
export const MAX_RECORD_LENGTH = 16_000_000;

/** What a scan found. */
export const enum Scan {
  Point,
  Blank,
  Comment,
  Fault,
  /** The record may go on in bytes that have not arrived. */
  Incomplete,
  TooLong,
}

/** Where the grammar gave up. `diagnose` turns this into the likely cause. */
export const enum Fault {
  None,
  /** A byte that can neither continue nor end the name before it. */
  StrayByte,
  NoMeasurement,
  NoTagKey,
  TagWithoutEquals,
  NoTagValue,
  NoFields,
  NoFieldKey,
  FieldWithoutEquals,
  NoFieldValue,
  MalformedValue,
  ValueOutOfRange,
  UnclosedString,
  TextAfterString,
  MalformedTime,
  TimeOutOfRange,
  TextAfterTime,
  TrailingBackslash,
  InvalidUtf8,
}

/** The columns of {@link Scanner.pairs}. A key ends one byte before its value starts. */
export const enum Pair {
  Key,
  Value,
  End,
  Kind,
  Width,
}

export interface ScanOptions {
  dialect?: Dialect;
  precision?: ReadPrecision;
  maxLength?: number;
  /** Skip a byte-order mark before a record, where the grammar makes it part of the measurement. */
  skipsBom?: boolean;
  /** Take a carriage return alone as a line end. */
  returnEndsLine?: boolean;
}

const VALUE_STOPS = byteSet(", \r\n");
const STRING_STOPS = byteSet('"\\\n');
const ESCAPE_LETTERS = byteSet("nrt");

/**
 * The grammar of line protocol. Each call of `scan` reads one record and leaves its offsets in the
 * scanner's own properties, so a well-formed record allocates nothing.
 */
export class Scanner {
  readonly dialect: Dialect;
  readonly precision: ReadPrecision;
  readonly maxLength: number;

  bytes: Uint8Array = NO_BYTES;
  start = 0;
  measurementEnd = 0;
  keyEnd = 0;
  /** Where the timestamp starts; the same as `end` if there is none. */
  timeStart = 0;
  end = 0;
  /** Where the next scan should start, also after a fault. */
  next = 0;
  /** How many lines lie between this record's first line and the next record's; 0 if its end was not found. */
  lines = 0;
  quirks = 0;
  /** Tags and then fields, a row of {@link Pair} for each. */
  pairs: Int32Array = new Int32Array(64 * Pair.Width);
  tagCount = 0;
  pairCount = 0;
  fault: Fault = Fault.None;
  faultAt = 0;
  /** Where the name of the tag or field that was being read starts. */
  nameStart = 0;

  readonly #skipsBom: boolean;
  readonly #returnEndsLine: boolean;
  readonly #timeLimits: readonly [string, string];
  readonly #quirkOffsets = new Int32Array(16);
  #limit = 0;
  /** Every name and string byte, or-ed together: UTF-8 is checked only if the top bit is set. */
  #seenBits = 0;
  /** The quotes around the last string that held a line break, or -1. */
  #spanOpen = -1;
  #spanClose = -1;
  /** Whether a look past the fault's line met the end of the bytes. */
  #ranOut = false;

  constructor(options: ScanOptions = {}) {
    this.dialect = options.dialect ?? DIALECTS.go;
    this.precision = options.precision ?? "ns";
    this.maxLength = options.maxLength ?? MAX_RECORD_LENGTH;
    this.#skipsBom = options.skipsBom ?? false;
    this.#returnEndsLine = options.returnEndsLine ?? false;
    this.#timeLimits = timestampLimits(this.precision);
  }

  /** Reads the record at `from`. `final` says that the input ends at `to`. */
  scan(bytes: Uint8Array, from: number, to: number, final: boolean): Scan {
    // Looking no further than the longest record makes the outcome independent of how input is cut.
    const clipped = to - from > this.maxLength + 2;
    const limit = clipped ? from + this.maxLength + 2 : to;
    this.bytes = bytes;
    this.#limit = limit;
    this.lines =
      this.quirks =
      this.tagCount =
      this.pairCount =
      this.#seenBits =
        0;
    this.#spanOpen = this.#spanClose = -1;
    this.#ranOut = false;
    this.fault = Fault.None;

    const start = this.start = this.nameStart = this.#skipIndent(from);
    const found = this.#endsLine(start) ? Scan.Blank : bytes[start] === Byte.Hash ? Scan.Comment : Scan.Point;
    this.measurementEnd =
      this.keyEnd =
      this.timeStart =
      this.end =
        start;
    const stop = found === Scan.Point
      ? this.#point(start)
      : found === Scan.Comment
      ? this.#comment(start)
      : start;

    let lineEnd = this.#lineEnd(stop);
    const mayGrow = !final && !clipped;
    if (mayGrow && this.#mayGoOn(lineEnd)) return Scan.Incomplete;
    if (this.fault !== Fault.None && found === Scan.Point) {
      lineEnd = this.#endOfFaulty(lineEnd);
      if (mayGrow && this.#mayGoOn(lineEnd)) return Scan.Incomplete;
    }
    if (lineEnd - from > this.maxLength) return Scan.TooLong;
    this.#finishLine(lineEnd);
    if (this.#seenBits >= 0x80) this.#checkUtf8(found, lineEnd);
    if (this.fault === Fault.None) return found;
    this.end = lineEnd;
    return Scan.Fault;
  }

  /** Where a quirk of the last record first occurs. */
  quirkOffset(quirk: Quirk): number {
    return this.#quirkOffsets[31 - Math.clz32(quirk)]!;
  }

  #skipIndent(from: number): number {
    let i = from;
    for (;;) {
      if (i < this.#limit && this.dialect.indent[this.bytes[i]!] === 1) {
        this.#note(Quirk.Indented, i++);
      } else if (this.#skipsBom && i + 3 <= this.#limit && hasBom(this.bytes, i)) {
        this.#note(Quirk.ByteOrderMark, i);
        i += 3;
      } else return i;
    }
  }

  #comment(start: number): number {
    const end = this.end = this.#lineEnd(start);
    for (let i = start; i < end; i++) {
      this.#seenBits |= this.bytes[i]!;
      if (!this.dialect.takesAnyBytes && isControl(this.bytes[i]!)) return this.#fail(Fault.StrayByte, i);
    }
    return end;
  }

  /** Reads a point, and returns where reading stopped. */
  #point(start: number): number {
    let i = this.measurementEnd = this.#name(start, this.dialect.measurement);
    if (this.fault !== Fault.None) return i;
    if (i === start) return this.#fail(this.#at(i) === Byte.Comma ? Fault.NoMeasurement : Fault.StrayByte, i);
    while (this.#at(i) === Byte.Comma) {
      i = this.#tag(i + 1);
      if (this.fault !== Fault.None) return i;
    }
    this.keyEnd = i;
    if (this.#at(i) !== Byte.Space) {
      return this.#fail(this.#endsLine(i) ? Fault.NoFields : Fault.StrayByte, i);
    }
    i = this.#skip(i, this.dialect.gap);
    if (this.#endsLine(i)) return this.#fail(Fault.NoFields, i);
    i = this.#field(i);
    while (this.fault === Fault.None && this.#at(i) === Byte.Comma) i = this.#field(i + 1);
    if (this.fault !== Fault.None) return i;

    this.timeStart = this.end = i;
    if (this.#endsLine(i)) return i;
    if (this.#at(i) !== Byte.Space) return this.#fail(Fault.StrayByte, i);
    const time = this.#skip(i, this.dialect.gap);
    if (!this.#endsLine(time)) return this.#time(time);
    this.#note(Quirk.TrailingSpace, i);
    return time;
  }

  #tag(start: number): number {
    this.nameStart = start;
    const equals = this.#name(start, this.dialect.tagKey);
    if (this.fault !== Fault.None) return equals;
    if (this.#isStrayControl(equals)) return this.#fail(Fault.StrayByte, equals);
    if (equals === start) return this.#fail(Fault.NoTagKey, start);
    if (this.#at(equals) !== Byte.Equals) return this.#fail(Fault.TagWithoutEquals, start);
    const value = equals + 1;
    const leadingEquals = this.dialect.forgiving && this.#at(value) === Byte.Equals;
    if (leadingEquals) this.#note(Quirk.BareEquals, value);
    const end = this.#name(leadingEquals ? value + 1 : value, this.dialect.tagValue);
    if (this.fault !== Fault.None) return end;
    if (this.#at(end) === Byte.Equals || this.#isStrayControl(end)) return this.#fail(Fault.StrayByte, end);
    if (end === value) return this.#fail(Fault.NoTagValue, value);
    this.#push(start, value, end, Kind.Tag);
    this.tagCount++;
    return end;
  }

  #field(start: number): number {
    this.nameStart = start;
    const equals = this.#name(start, this.dialect.fieldKey);
    if (this.fault !== Fault.None) return equals;
    if (this.#isStrayControl(equals)) return this.#fail(Fault.StrayByte, equals);
    if (equals === start) return this.#fail(Fault.NoFieldKey, start);
    if (this.#at(equals) !== Byte.Equals) return this.#fail(Fault.FieldWithoutEquals, equals);
    const value = equals + 1;
    if (this.#at(value) === Byte.Quote) {
      const end = this.#string(value);
      if (this.fault === Fault.None) this.#push(start, value, end, Kind.String);
      return end;
    }
    const bytes = this.bytes;
    let end = value;
    while (end < this.#limit && VALUE_STOPS[bytes[end]!] === 0) end++;
    if (end === value) return this.#fail(Fault.NoFieldValue, value);
    const kind = classifyValue(bytes, value, end);
    if (kind === BadValue.Malformed) return this.#fail(Fault.MalformedValue, value);
    if (kind === BadValue.OutOfRange) return this.#fail(Fault.ValueOutOfRange, value);
    if (kind === Kind.Float && hasBarePoint(bytes, value, end)) this.#note(Quirk.BareDecimalPoint, value);
    if (kind === Kind.Float && isLongFloat(bytes, value, end)) this.#note(Quirk.LongFloat, value);
    this.#push(start, value, end, kind);
    return end;
  }

  /** Reads a name, and returns the offset of the byte that ends it. */
  #name(start: number, grammar: NameGrammar): number {
    const bytes = this.bytes;
    const limit = this.#limit;
    const stops = grammar.stops;
    let seen = 0;
    let pairEnd = -1;
    let i = start;
    for (; i < limit; i++) {
      const byte = bytes[i]!;
      seen |= byte;
      if (stops[byte] === 0) continue;
      if (byte === Byte.Backslash) {
        const following = this.#at(i + 1);
        if (following === Byte.Backslash) {
          this.#note(Quirk.DoubleBackslash, i);
          if (grammar.pairsBackslashes) pairEnd = ++i + 1;
          continue;
        }
        if (this.#isUnevenEscape(following, grammar)) this.#note(Quirk.UnevenEscape, i);
        if (following >= 0 && grammar.escapes[following] === 1) i++;
      } else if (grammar.controls[byte] === 1 && !this.#endsLine(i)) {
        this.#note(Quirk.ControlCharacter, i);
      } else break;
    }
    this.#seenBits |= seen;
    return i === pairEnd ? this.#fail(Fault.TrailingBackslash, i - 1) : i;
  }

  #isUnevenEscape(byte: number, grammar: NameGrammar): boolean {
    if (grammar === this.dialect.measurement) return byte === Byte.Quote || byte === Byte.Equals;
    return grammar === this.dialect.fieldKey && byte === Byte.Quote;
  }

  /** Reads a string from its opening quote, and returns the offset after its closing one. */
  #string(open: number): number {
    const bytes = this.bytes;
    const limit = this.#limit;
    let seen = 0;
    let i = open + 1;
    for (; i < limit; i++) {
      const byte = bytes[i]!;
      seen |= byte;
      if (STRING_STOPS[byte] === 0) continue;
      if (byte === Byte.Quote) break;
      if (byte === Byte.LineFeed) {
        this.#spanOpen = open;
        continue;
      }
      const following = this.#at(i + 1);
      if (following === Byte.Quote || following === Byte.Backslash) i++;
      else if (following >= 0 && ESCAPE_LETTERS[following] === 1) this.#note(Quirk.LetterEscape, i);
    }
    this.#seenBits |= seen;
    if (i === limit) {
      this.#spanOpen = open;
      this.#fail(Fault.UnclosedString, open);
      return limit;
    }
    if (this.#spanOpen === open) this.#spanClose = i;
    if (this.#endsValue(i + 1)) return i + 1;
    const end = this.dialect.forgiving ? this.#innerQuotes(open, i) : -1;
    if (end < 0) return this.#fail(Fault.TextAfterString, i + 1);
    this.#note(Quirk.InnerQuotes, i);
    return end;
  }

  /**
   * InfluxDB 1 and 2 keep `"a "b" c"` whole, if no delimiter falls between the inner quotes. Returns where
   * such a string ends, or -1. One that would swallow the string of a later line does not count.
   */
  #innerQuotes(open: number, firstClose: number): number {
    const bytes = this.bytes;
    let spansLines = this.#spanOpen === open;
    let quoted = true;
    let i = firstClose;
    for (; quoted ? i < this.#limit : !this.#endsValue(i); i++) {
      const byte = bytes[i]!;
      this.#seenBits |= byte;
      if (byte === Byte.LineFeed) spansLines = true;
      if (byte === Byte.Equals && !quoted) return -1;
      if (byte === Byte.Quote) {
        if (spansLines && bytes[i - 1] === Byte.Equals) return -1;
        quoted = !quoted;
      } else if (byte === Byte.Backslash && !this.#endsLine(i + 1)) {
        // The server's check lets an escaped comma through, but its reading of the values then stops there.
        if (bytes[++i] === Byte.Comma && !quoted) return -1;
        this.#seenBits |= bytes[i]!;
      }
    }
    this.#ranOut = i >= this.#limit;
    if (quoted || bytes[i - 1] !== Byte.Quote) return -1;
    if (spansLines) this.#spanOpen = open;
    return i;
  }

  #time(start: number): number {
    const negative = this.bytes[start] === Byte.Minus;
    const digits = negative ? start + 1 : start;
    const end = skipDigits(this.bytes, digits, this.#limit);
    const ends = this.#at(end) === Byte.Space || this.#at(end) === Byte.Return || this.#endsLine(end);
    this.timeStart = start;
    if (end === digits || !ends) return this.#fail(Fault.MalformedTime, start);
    const rest = this.#skip(end, DIALECTS.go.gap);
    if (!this.#endsLine(rest)) return this.#fail(Fault.TextAfterTime, rest);
    if (exceeds(this.bytes, digits, end, this.#timeLimits[negative ? 1 : 0])) {
      return this.#fail(Fault.TimeOutOfRange, start);
    }
    this.end = end;
    return rest;
  }

  #mayGoOn(lineEnd: number): boolean {
    const left = this.#limit - lineEnd;
    return this.#ranOut || left === 0 || (left === 1 && this.bytes[lineEnd] === Byte.Return);
  }

  /** Where a record ends whose fault lies on the line that ends at `faultLineEnd`. */
  #endOfFaulty(faultLineEnd: number): number {
    if (this.fault === Fault.UnclosedString) return this.#lineEnd(this.#spanOpen);
    const isOpen = this.#leftStringOpen();
    const least = isOpen ? this.#lineEnd(this.#spanOpen) : faultLineEnd;
    const window = { bytes: this.bytes, limit: this.#limit, lineEnd: (from: number) => this.#lineEnd(from) };
    const { end, ranOut } = faultExtent(window, this.start, least);
    this.#ranOut = ranOut;
    if (isOpen && end < this.faultAt) this.#fail(Fault.UnclosedString, this.#spanOpen);
    return end;
  }

  /**
   * A string whose closing quote is missing runs on to the next quote, lines later. That is assumed when
   * the record fails, and that quote reads like an opening one or the string's first line ends in a timestamp.
   * The lines between are then still checked.
   */
  #leftStringOpen(): boolean {
    if (this.#spanOpen < 0) return false;
    if (this.#spanClose < this.#spanOpen) return true;
    if (this.faultAt === this.#spanClose + 1 || this.bytes[this.#spanClose - 1] === Byte.Equals) return true;
    return endsInTimestamp(this.bytes, this.#spanOpen, this.#lineEnd(this.#spanOpen));
  }

  #finishLine(lineEnd: number): void {
    const isOneLine = this.#spanOpen < 0 && this.fault === Fault.None;
    this.lines = 1 + (isOneLine ? 0 : countLineFeeds(this.bytes, this.start, lineEnd));
    this.next = lineEnd;
    if (this.#at(this.next) === Byte.Return) this.#note(Quirk.Crlf, this.next++);
    if (this.#at(this.next) === Byte.LineFeed) this.next++;
  }

  #checkUtf8(found: Scan, lineEnd: number): void {
    const bad = findInvalidUtf8(this.bytes, this.start, lineEnd);
    if (bad < 0) return;
    if (this.dialect.takesAnyBytes || found === Scan.Comment) this.#note(Quirk.InvalidUtf8, bad);
    else if (this.fault === Fault.None || bad <= this.faultAt) this.#fail(Fault.InvalidUtf8, bad);
  }

  /** The byte at an offset, or -1 past the limit. */
  #at(i: number): number {
    return i < this.#limit ? this.bytes[i]! : -1;
  }

  #skip(from: number, set: Uint8Array): number {
    let i = from;
    while (i < this.#limit && set[this.bytes[i]!] === 1) i++;
    return i;
  }

  #endsLine(i: number): boolean {
    const byte = this.#at(i);
    if (byte !== Byte.Return) return byte === Byte.LineFeed || byte < 0;
    return this.#returnEndsLine || i + 1 === this.#limit || this.bytes[i + 1] === Byte.LineFeed;
  }

  #endsValue(i: number): boolean {
    return i >= this.#limit || VALUE_STOPS[this.bytes[i]!] === 1;
  }

  #isStrayControl(i: number): boolean {
    return i < this.#limit && isControl(this.bytes[i]!) && !this.#endsLine(i);
  }

  #lineEnd(from: number): number {
    let i = from;
    while (i < this.#limit && (this.bytes[i]! > Byte.Return || !this.#endsLine(i))) i++;
    return i;
  }

  #push(key: number, value: number, end: number, kind: Kind): void {
    const row = this.pairCount++ * Pair.Width;
    if (row === this.pairs.length) {
      const grown = new Int32Array(row * 2);
      grown.set(this.pairs);
      this.pairs = grown;
    }
    const pairs = this.pairs;
    pairs[row + Pair.Key] = key;
    pairs[row + Pair.Value] = value;
    pairs[row + Pair.End] = end;
    pairs[row + Pair.Kind] = kind;
  }

  #note(quirk: Quirk, at: number): void {
    if ((this.quirks & quirk) === 0) this.#quirkOffsets[31 - Math.clz32(quirk)] = at;
    this.quirks |= quirk;
  }

  #fail(fault: Fault, at: number): number {
    this.fault = fault;
    this.faultAt = at;
    return at;
  }
}
