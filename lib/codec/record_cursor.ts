import { Byte, countLineFeeds, toBytes, toText } from "./bytes.ts";
import { diagnose, type Diagnosis, tooLong } from "./diagnose.ts";
import { DecodeError } from "./errors.ts";
import { hasLoneSurrogate, readName } from "./escape.ts";
import { Pair, Scan, Scanner } from "./scanner.ts";
import { checkPrecision, floorDivide, NANOSECONDS_IN, type Precision, toNanoseconds } from "./time.ts";
import { type FieldValue, readValue } from "./values.ts";

/** How line protocol is read. */
export interface DecodeOptions {
  /** The unit of the timestamps; `ns` by default. Times are always returned in nanoseconds. */
  precision?: Precision;
  /** The time, in nanoseconds, of a point that has none. It is cut to the precision. */
  defaultTime?: bigint;
  /** The length in bytes past which a record is refused and decoding ends; 16,000,000 by default. */
  maxLineLength?: number;
}

/** A tag, unescaped. */
export interface Tag {
  readonly key: string;
  readonly value: string;
}

/** A field, unescaped and typed. */
export type Field = FieldValue & { readonly key: string };

/** The reading of records from a buffer, which `Decoder` and the streams share. */
export class RecordCursor {
  readonly scanner: Scanner;
  /** The line on which the current record starts. */
  line = 1;
  /** Set once a record is too long: its end is unknown, so nothing after it can be read. */
  abandoned = false;
  /** Where the bytes that have not been read start. */
  position = 0;

  readonly #options: DecodeOptions;
  #recordStart = 0;
  #nextLine = 1;
  #error: DecodeError | undefined;
  /** What ends at or after this offset cannot be read. */
  #soundEnd = 0;
  #pair = 0;

  constructor(options: DecodeOptions) {
    this.#options = options;
    const precision = checkPrecision(options.precision ?? "ns");
    this.scanner = new Scanner({ precision, maxLength: options.maxLineLength });
  }

  next(bytes: Uint8Array, final: boolean): boolean {
    const scanner = this.scanner;
    this.#pair = 0;
    while (this.position < bytes.length && !this.abandoned) {
      const found = scanner.scan(bytes, this.position, bytes.length, final);
      if (found === Scan.Incomplete) break;
      this.line = this.#nextLine;
      this.#recordStart = this.position;
      this.#error = undefined;
      this.#soundEnd = Infinity;
      if (found === Scan.TooLong) {
        this.abandoned = true;
        return this.#refuse(tooLong(this.position, scanner.maxLength), 0);
      }
      this.position = scanner.next;
      this.#nextLine += scanner.lines;
      if (found === Scan.Point) return true;
      if (found === Scan.Fault) return this.#refuse(diagnose(scanner), scanner.faultAt);
    }
    this.#soundEnd = 0;
    this.#error = undefined;
    return false;
  }

  measurement(): string {
    const { bytes, start, measurementEnd, dialect } = this.scanner;
    this.#need(measurementEnd === start ? Infinity : measurementEnd);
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
    return {
      key: readName(bytes, pairs[row + Pair.Key]!, pairs[row + Pair.Value]! - 1, dialect.fieldKey),
      ...readValue(bytes, pairs[row + Pair.Value]!, pairs[row + Pair.End]!, pairs[row + Pair.Kind]!, dialect),
    };
  }

  time(): bigint | undefined {
    const { bytes, timeStart, end, pairCount } = this.scanner;
    const { precision = "ns", defaultTime } = this.#options;
    this.#need(Infinity);
    this.#pair = pairCount;
    if (timeStart < end) return toNanoseconds(BigInt(toText(bytes, timeStart, end)), precision);
    const unit = NANOSECONDS_IN[precision];
    return defaultTime === undefined ? undefined : floorDivide(defaultTime, unit) * unit;
  }

  /** An error at the tag or field that was read last. */
  errorAtPair(rule: string, message: string): DecodeError {
    return this.#errorAt(this.scanner.pairs[(this.#pair - 1) * Pair.Width + Pair.Key]!, rule, message);
  }

  #errorAt(at: number, rule: string, message: string, help?: string): DecodeError {
    const bytes = this.scanner.bytes;
    const lineStart = at > this.#recordStart ? bytes.lastIndexOf(Byte.LineFeed, at - 1) + 1 : at;
    const line = this.line + countLineFeeds(bytes, this.#recordStart, at);
    return new DecodeError({ rule, line, column: at - lineStart + 1, message, help });
  }

  #refuse(diagnosis: Diagnosis, faultAt: number): true {
    this.#error = this.#errorAt(diagnosis.at, diagnosis.rule, ...diagnosis.words());
    this.#soundEnd = Math.min(faultAt, diagnosis.at);
    return true;
  }

  /** Throws unless the record is sound as far as `offset`. */
  #need(offset: number): void {
    if (offset <= this.#soundEnd && this.#soundEnd > 0) return;
    throw this.#error ??
      new TypeError("Cannot read from the decoder: call next() first, and only while it is true");
  }
}

/** Encodes text so that half of a surrogate pair is refused at its place, not replaced without a word. */
export function inputBytes(input: Uint8Array | string): Uint8Array {
  if (typeof input !== "string") return input;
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
