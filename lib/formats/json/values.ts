// Writes the names, values and times of a JSON point as line protocol.

import type { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, isControl, isDigit, NO_BYTES } from "../../codec/bytes.ts";
import { findNameProblem, type NameRole } from "../../codec/escape.ts";
import { shorten } from "../../codec/quote.ts";
import { NANOSECONDS_IN, type ReadPrecision } from "../../codec/time.ts";
import { skipDigits } from "../../codec/value_scan.ts";
import { fitsType, formatFloat } from "../../codec/values.ts";
import { Problem } from "../../core/report/problem.ts";
import { zerosAfter } from "../../core/time/epoch.ts";
import { TimeReader } from "../../core/time/time_reader.ts";
import { readWritten, spellFloat } from "../table/numbers.ts";
import type { Tape } from "./tape.ts";

/** The length of `2024-03-05T08:00:`. */
const MINUTE_LENGTH = 17;

/** Mends what ISO 8601 allows and RFC 3339 does not: a space for the T, and an offset with no colon. */
function asRfc3339(text: string): string {
  const [, date, clock, zone] = /^(\S{10})[Tt ]([\d:.,]{8,40})([Zz]|[+-]\d\d:?\d\d)$/.exec(text) ?? [];
  return zone ? `${date}T${clock}${zone.toUpperCase().replace(/^(.\d\d)(\d)/, "$1:$2")}` : text;
}

/** Each method returns what refuses the value, if anything does, and adds warnings to `doubts`. */
export class ValueWriter {
  readonly doubts: Problem[];
  readonly #tape: Tape;
  readonly #out: ByteWriter;
  readonly #times: TimeReader;
  readonly #precision: ReadPrecision;
  /** By length and first digit: what `zerosAfter` says, or -1, once it has been asked. */
  readonly #zeros: number[] = [];
  /** The last time up to its minute, and that minute's first second. */
  #minute = NO_BYTES;
  #minuteStart = 0;

  constructor(tape: Tape, out: ByteWriter, precision: ReadPrecision, doubts: Problem[] = []) {
    this.doubts = doubts;
    this.#tape = tape;
    this.#out = out;
    this.#precision = precision;
    const help = "write it with its zone, as in 2024-03-05T08:00:00Z or 2024-03-05T09:00:00+01:00";
    this.#times = new TimeReader({
      format: "",
      zone: "UTC",
      precision,
      isInferred: false,
      fractions: true,
      help,
    });
  }

  name(token: number, role: NameRole): Problem | undefined {
    const { bytes } = this.#tape.text;
    const start = this.#tape.start(token);
    const end = this.#tape.end(token);
    const target = this.#out.reserve((end - start) * 2);
    let length = this.#out.length;
    let isDoubtful = start === end || bytes[end - 1] === Byte.Backslash || bytes[start] === Byte.Hash ||
      bytes[start] === 0xef;
    for (let i = start; i < end; i++) {
      const byte = bytes[i]!;
      if (byte === Byte.Comma || byte === Byte.Space || (byte === Byte.Equals && role !== "measurement")) {
        target[length++] = Byte.Backslash;
      } else if (isControl(byte)) isDoubtful = true;
      target[length++] = byte;
    }
    this.#out.length = length;
    const problem = isDoubtful ? findNameProblem(this.#tape.string(token), role) : undefined;
    return problem && new Problem(problem.rule, `${problem.cause}, so it cannot be a ${role}`, problem.help);
  }

  string(token: number): undefined {
    const { bytes } = this.#tape.text;
    const start = this.#tape.start(token);
    const end = this.#tape.end(token);
    const target = this.#out.reserve((end - start) * 2 + 2);
    let length = this.#out.length;
    target[length++] = Byte.Quote;
    for (let i = start; i < end; i++) {
      if (bytes[i] === Byte.Quote || bytes[i] === Byte.Backslash) target[length++] = Byte.Backslash;
      target[length++] = bytes[i]!;
    }
    target[length] = Byte.Quote;
    this.#out.length = length + 1;
  }

  float(token: number): Problem | undefined {
    const { bytes } = this.#tape.text;
    const start = this.#tape.start(token);
    const end = this.#tape.end(token);
    const first = bytes[start] === Byte.Minus ? start + 1 : start;
    const point = skipDigits(bytes, first, end);
    const isPlain = point === end || (bytes[point] === Byte.Dot && skipDigits(bytes, point + 1, end) === end);
    if (isPlain && point - first <= 15 && end - first <= (bytes[first] === Byte.Zero ? 19 : 18)) {
      let last = end;
      while (last > point && (bytes[last - 1] === Byte.Zero || last === point + 1)) last--;
      this.#out.copy(bytes, start, last);
      return undefined;
    }
    const text = this.#tape.string(token);
    const number = readWritten(text, ".");
    const float = number && spellFloat(number);
    if (!float) return new Problem("number-out-of-range", "is too large for a float");
    this.#out.text(formatFloat(Number(text)));
    if (!float.isRounded) return undefined;
    const help = point === end
      ? 'declare it "integer" or "unsigned" in field_types to keep every digit'
      : undefined;
    this.doubts.push(new Problem("rounded-number", `is rounded to the float ${shorten(float.text)}`, help));
    return undefined;
  }

  integer(token: number, type: "integer" | "unsigned"): Problem | undefined {
    const { bytes } = this.#tape.text;
    const start = this.#tape.start(token);
    const end = this.#tape.end(token);
    if (end - start <= 18 && skipDigits(bytes, start, end) === end) this.#out.copy(bytes, start, end);
    else {
      const [, digits] = /^(-?\d{1,40})(?:\.0*)?$/.exec(this.#tape.string(token).slice(0, 100)) ?? [];
      if (digits === undefined) {
        return new Problem(
          "type-mismatch",
          `is not a whole number, but is declared ${type}`,
          "correct it, or its type",
        );
      }
      if (!fitsType(BigInt(digits), type)) {
        return new Problem("number-out-of-range", `is out of range for a 64-bit ${type}`);
      }
      this.#out.text(String(BigInt(digits)));
    }
    this.#out.byte(type === "integer" ? Byte.LowerI : Byte.LowerU);
    return undefined;
  }

  time(token: number): Problem | undefined {
    const { bytes } = this.#tape.text;
    const start = this.#tape.start(token);
    const end = this.#tape.end(token);
    if (this.#wholeTime(bytes, start, end) || this.#timeInMinute(bytes, start, end)) return undefined;
    const text = this.#tape.string(token);
    const time = this.#times.read(asRfc3339(text), this.doubts);
    if (time instanceof Problem) return time;
    this.#out.text(String(time));
    if (/^.{11}\d\d:\d\d:\d\d.*Z$/.test(text) && time > 60n * NANOSECONDS_IN.s && time < 9n * 10n ** 18n) {
      this.#minute = bytes.slice(start, start + MINUTE_LENGTH);
      this.#minuteStart = Number(time / NANOSECONDS_IN.m) * 60;
    }
    return undefined;
  }

  #wholeTime(bytes: Uint8Array, start: number, end: number): boolean {
    const [length, first] = [end - start, bytes[start]! - Byte.Zero];
    if (length === 0 || length > 19 || first === 0 || skipDigits(bytes, start, end) !== end) return false;
    const zeros = this.#zeros[length * 10 + first] ??= zerosAfter(length, first, this.#precision) ?? -1;
    if (zeros < 0) return false;
    this.#out.copy(bytes, start, end);
    if (zeros > 0) this.#out.digits(0, zeros);
    return true;
  }

  /** Writes a time in UTC that falls in the same minute as the last. */
  #timeInMinute(bytes: Uint8Array, start: number, end: number): boolean {
    const seconds = start + MINUTE_LENGTH;
    const zone = end - 1;
    if (zone < seconds + 2 || zone > seconds + 12 || bytes[zone] !== 0x5a) return false;
    for (let i = 0; i < MINUTE_LENGTH; i++) if (bytes[start + i] !== this.#minute[i]) return false;
    const hasFraction = bytes[seconds + 2] === Byte.Dot && zone > seconds + 3 &&
      skipDigits(bytes, seconds + 3, zone) === zone;
    const second = (bytes[seconds]! - Byte.Zero) * 10 + bytes[seconds + 1]! - Byte.Zero;
    if (!isDigit(bytes[seconds]!) || !isDigit(bytes[seconds + 1]!) || second > 59) return false;
    if (!hasFraction && zone !== seconds + 2) return false;
    const digits = hasFraction ? zone - seconds - 3 : 0;
    this.#out.digits(this.#minuteStart + second);
    this.#out.copy(bytes, zone - digits, zone);
    if (digits < 9) this.#out.digits(0, 9 - digits);
    return true;
  }
}
