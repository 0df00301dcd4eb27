import { Backlog } from "./backlog.ts";
import { Byte, countLineFeeds, toBytes, toText } from "./bytes.ts";
import { diagnose, type Diagnosis, invalidUtf8, tooLong } from "./diagnose.ts";
import { dialectOf, type ServerTarget } from "./dialect.ts";
import { DecodeError } from "./errors.ts";
import { hasLoneSurrogate, readName } from "./escape.ts";
import { toTime } from "./field_input.ts";
import { Kind, Quirk } from "./grammar.ts";
import { readOptions, warnOnce } from "./options.ts";
import { quote, shorten } from "./quote.ts";
import { Fault, Pair, Scan, Scanner } from "./scanner.ts";
import { checkPrecision, floorDivide, NANOSECONDS_IN, type Precision, toNanoseconds } from "./time.ts";
import { isLongFloat } from "./value_scan.ts";
import { type FieldValue, floatKeeps, readValue } from "./values.ts";

/**
 * How line protocol is read.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Point } from "../../mod.ts";
 * const options: DecodeOptions = { precision: "s", defaultTime: new Date(2500) };
 * assert.equal(Point.parse("tank level=1", options).time, 2_000_000_000n);
 * ```
 */
export interface DecodeOptions {
  /** The unit of the timestamps; `ns` by default. Times are always returned in nanoseconds. */
  precision?: Precision;
  /** The time, in nanoseconds or as a Date, of a point that has none. It is cut to the precision. */
  defaultTime?: bigint | Date;
  /** The length in bytes past which a record is refused; 16,000,000 by default. */
  maxLineLength?: number;
  /** Read the input as this server does. By default it is read as InfluxData's Go codec does. */
  target?: ServerTarget;
  /** Gets each value that may not be what was meant. Without it, the first of each rule goes to `console.warn`. */
  onWarning?: (warning: DecodeError) => void;
}

export const DECODE_KEYS = ["precision", "defaultTime", "maxLineLength", "target", "onWarning"] as const;

/**
 * A tag, unescaped.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Decoder } from "../../mod.ts";
 * const decoder = new Decoder("tank,site=rack\\ 4 level=1");
 * decoder.next();
 * assert.deepEqual(decoder.nextTag(), { key: "site", value: "rack 4" } satisfies Tag);
 * ```
 */
export interface Tag {
  readonly key: string;
  readonly value: string;
}

/**
 * A field, unescaped and typed.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Decoder } from "../../mod.ts";
 * const decoder = new Decoder("tank open=T");
 * decoder.next();
 * assert.deepEqual(decoder.nextField(), { key: "open", type: "boolean", value: true } satisfies Field);
 * ```
 */
export type Field = FieldValue & { readonly key: string };

/** The reading of records from a buffer, which `Decoder` and the streams share. */
export class RecordCursor {
  readonly scanner: Scanner;
  /** The line on which the current record starts. */
  line = 1;
  /** Where the bytes that have not been read start. */
  position = 0;

  readonly #precision: Precision;
  readonly #defaultTime: bigint | undefined;
  readonly #onWarning: DecodeOptions["onWarning"];
  /** Set while the rest of a line that is too long is passed over. */
  #isSkipping = false;
  #recordStart = 0;
  #nextLine = 1;
  #error: DecodeError | undefined;
  /** What ends at or after this offset cannot be read. */
  #soundEnd = 0;
  #pair = 0;

  constructor(given: DecodeOptions) {
    const options = readOptions("a decoder", given, DECODE_KEYS);
    this.#onWarning = options.onWarning;
    const { maxLineLength: maxLength } = options;
    if (maxLength !== undefined && !(Number.isSafeInteger(maxLength) && maxLength > 0)) {
      throw new TypeError(`Cannot use the maxLineLength ${maxLength}: it must be a whole number above 0`);
    }
    const precision = this.#precision = checkPrecision(options.precision ?? "ns");
    const time = toTime(options.defaultTime);
    const unit = NANOSECONDS_IN[precision];
    this.#defaultTime = time === undefined ? undefined : floorDivide(time, unit) * unit;
    this.scanner = new Scanner({ precision, maxLength, dialect: dialectOf(options.target), skipsBom: true });
  }

  next(bytes: Uint8Array, final: boolean): boolean {
    const scanner = this.scanner;
    this.#pair = 0;
    this.#error = undefined;
    if (this.#isSkipping) this.#skipLine(bytes);
    while (this.position < bytes.length) {
      const found = scanner.scan(bytes, this.position, bytes.length, final);
      if (found === Scan.Incomplete) break;
      this.line = this.#nextLine;
      this.#recordStart = this.position;
      if (found === Scan.TooLong) return this.#refuseAsTooLong(bytes);
      this.position = scanner.next;
      this.#nextLine += scanner.lines;
      if (found === Scan.Fault) return this.#refuse(diagnose(scanner), scanner.faultAt);
      if (found !== Scan.Point) continue;
      if (scanner.quirks & Quirk.InvalidUtf8) {
        // Some servers keep such bytes, but a string cannot.
        return this.#refuse(invalidUtf8(bytes, scanner.quirkOffset(Quirk.InvalidUtf8)), Infinity);
      }
      this.#soundEnd = Infinity;
      return true;
    }
    this.#soundEnd = 0;
    return false;
  }

  measurement(): string {
    const { bytes, start, measurementEnd, dialect, fault, faultAt } = this.scanner;
    const isCutShort = fault === Fault.StrayByte && faultAt === measurementEnd;
    this.#need(measurementEnd === start || isCutShort ? Infinity : measurementEnd);
    return readName(bytes, start, measurementEnd, dialect.measurement);
  }

  nextTag(): Tag | undefined {
    const { bytes, pairs, tagCount, start, keyEnd, dialect } = this.scanner;
    if (this.#pair >= tagCount) return void this.#need(keyEnd === start ? Infinity : keyEnd);
    const row = this.#pair++ * Pair.Width;
    this.#need(pairs[row + Pair.End]!);
    return {
      key: readName(bytes, pairs[row + Pair.Key]!, pairs[row + Pair.Value]! - 1, dialect.tagKey),
      value: readName(bytes, pairs[row + Pair.Value]!, pairs[row + Pair.End]!, dialect.tagValue),
    };
  }

  nextField(): Field | undefined {
    const { bytes, pairs, tagCount, pairCount, start, timeStart, dialect } = this.scanner;
    this.#pair = Math.max(this.#pair, tagCount);
    if (this.#pair >= pairCount) return void this.#need(timeStart === start ? Infinity : timeStart);
    const row = this.#pair++ * Pair.Width;
    this.#need(pairs[row + Pair.End]!);
    const key = readName(bytes, pairs[row + Pair.Key]!, pairs[row + Pair.Value]! - 1, dialect.fieldKey);
    if (this.scanner.quirks & (Quirk.LetterEscape | Quirk.LongFloat)) this.#doubt(key, row);
    return {
      key,
      ...readValue(bytes, pairs[row + Pair.Value]!, pairs[row + Pair.End]!, pairs[row + Pair.Kind]!, dialect),
    };
  }

  time(): bigint | undefined {
    const { bytes, timeStart, end, pairCount } = this.scanner;
    this.#need(Infinity);
    this.#pair = pairCount;
    if (timeStart === end) return this.#defaultTime;
    return toNanoseconds(BigInt(toText(bytes, timeStart, end)), this.#precision);
  }

  /** An error at the tag or field that was read last. */
  errorAtPair(rule: string, message: string): DecodeError {
    return this.#errorAt(this.scanner.pairs[(this.#pair - 1) * Pair.Width + Pair.Key]!, rule, message);
  }

  /** The current record as it is spelt. */
  text(): string {
    const { bytes, start, end } = this.scanner;
    return toText(bytes, start, end);
  }

  #doubt(key: string, row: number): void {
    const { bytes, pairs, dialect } = this.scanner;
    const [start, end, kind] = [pairs[row + Pair.Value]!, pairs[row + Pair.End]!, pairs[row + Pair.Kind]];
    const text = toText(bytes, start, end);
    if (kind === Kind.Float && isLongFloat(bytes, start, end) && !floatKeeps(text)) {
      const message = `field ${quote(key)} is ${shorten(text)}, which is rounded to the float ${
        Number(text)
      }`;
      this.#warn(start, "rounded-number", message, "to keep every digit, end a whole number in i");
    } else if (dialect.letterEscapes && text.match(/\\./gs)?.some((escape) => /[nrt]/.test(escape))) {
      const message = `field ${quote(key)} holds \\n, \\r or \\t, which is read as a control character, ` +
        "where a server stores the backslash and the letter";
      this.#warn(
        start,
        "ambiguous-escape",
        message,
        'to read it as a server does, pass a target such as "v2"',
      );
    }
  }

  #warn(at: number, rule: string, message: string, help: string): void {
    if (this.#onWarning) this.#onWarning(this.#errorAt(at, rule, message, help));
    else warnOnce(rule, () => `line ${this.line}: ${message}; ${help} [${rule}]`);
  }

  #errorAt(at: number, rule: string, message: string, help?: string): DecodeError {
    const bytes = this.scanner.bytes;
    const text = rule === "line-too-long" ? undefined : this.text();
    const lineStart = at > this.#recordStart ? bytes.lastIndexOf(Byte.LineFeed, at - 1) + 1 : at;
    const line = this.line + countLineFeeds(bytes, this.#recordStart, at);
    return new DecodeError({ rule, line, column: at - lineStart + 1, message, help, text });
  }

  #refuse(diagnosis: Diagnosis, faultAt: number): true {
    this.#error = this.#errorAt(diagnosis.at, diagnosis.rule, ...diagnosis.words());
    this.#soundEnd = Math.min(faultAt, diagnosis.at);
    return true;
  }

  #refuseAsTooLong(bytes: Uint8Array): true {
    const { maxLength } = this.scanner;
    const start = this.position;
    this.position += maxLength;
    this.#nextLine += countLineFeeds(bytes, start, this.position);
    this.#isSkipping = true;
    const { rule, words } = tooLong(start, maxLength);
    const help = "if the record is meant to be this long, raise maxLineLength";
    return this.#refuse({ rule, at: start, words: () => [words()[0], help] }, 0);
  }

  #skipLine(bytes: Uint8Array): void {
    const lineFeed = bytes.indexOf(Byte.LineFeed, this.position);
    this.#isSkipping = lineFeed < 0;
    this.position = this.#isSkipping ? bytes.length : lineFeed + 1;
    if (!this.#isSkipping) this.#nextLine++;
  }

  /** Throws unless the record is sound as far as `offset`. */
  #need(offset: number): void {
    if (offset <= this.#soundEnd && this.#soundEnd > 0) return;
    throw this.#error ??
      new TypeError("Cannot read from the decoder: call next() first, and only while it is true");
  }
}

/** Takes input in pieces that are cut anywhere, and calls `read` with the cursor on each whole record. */
export function recordFeeder(
  options: DecodeOptions,
  read: (cursor: RecordCursor) => void,
): (piece: Uint8Array, final: boolean) => void {
  const cursor = new RecordCursor(options);
  const backlog = new Backlog(cursor.scanner.maxLength);
  return (piece, final) =>
    backlog.feed(piece, final, (bytes) => {
      cursor.position = 0;
      while (cursor.next(bytes, final)) read(cursor);
      return cursor.position;
    });
}

/** Encodes text so that half of a surrogate pair is refused at its place, not replaced without a word. */
export function inputBytes(input: Uint8Array | string): Uint8Array {
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  if (typeof input !== "string") {
    throw new TypeError("Cannot read the input: it must be a Uint8Array or a string");
  }
  const bytes = toBytes(input);
  if (!hasLoneSurrogate(input)) return bytes;
  let offset = 0;
  for (const part of input.split(/\p{Surrogate}/u).slice(0, -1)) {
    offset += toBytes(part).length;
    bytes[offset] = 0xff;
    offset += 3;
  }
  return bytes;
}
