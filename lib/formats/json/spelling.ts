// Spells the values of line protocol as JSON, from bytes to bytes.

import type { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, byteSet, toBytes, toText } from "../../codec/bytes.ts";
import { skipDigits } from "../../codec/value_scan.ts";
import { formatFloat } from "../../codec/values.ts";

/** The bytes that lose the backslash before them in a string. */
export const STRING_ESCAPES: Uint8Array = byteSet('"\\');

/** Those that the Go codec takes for control characters, as JSON does. */
const LETTER_ESCAPES = byteSet("nrt");

/** The most that one byte can become: `\u001f`. */
const LONGEST_ESCAPE = 6;

/** Writes a name or the inside of a string, given what its backslashes escape. */
export function writeText(
  output: ByteWriter,
  bytes: Uint8Array,
  start: number,
  end: number,
  escapes: Uint8Array,
  hasLetterEscapes: boolean,
): void {
  output.byte(Byte.Quote);
  writeTextEnd(output, bytes, start, end, escapes, hasLetterEscapes);
}

/** The same without the opening quote. `start` must not lie within an escape. */
export function writeTextEnd(
  output: ByteWriter,
  bytes: Uint8Array,
  start: number,
  end: number,
  escapes: Uint8Array,
  hasLetterEscapes: boolean,
): void {
  let target = output.reserve((end - start) * 2 + 1);
  let length = output.length;
  for (let i = start; i < end; i++) {
    let byte = bytes[i]!;
    if (byte === Byte.Backslash && i + 1 < end) {
      const next = bytes[i + 1]!;
      if (hasLetterEscapes && LETTER_ESCAPES[next] === 1) {
        target[length++] = byte;
        continue;
      }
      if (escapes[next] === 1) byte = bytes[++i]!;
    }
    if (byte >= Byte.Space) {
      if (byte === Byte.Quote || byte === Byte.Backslash) target[length++] = Byte.Backslash;
      target[length++] = byte;
      continue;
    }
    output.length = length;
    target = output.reserve((end - i) * 2 + LONGEST_ESCAPE);
    for (const spelt of controlEscape(byte)) target[length++] = spelt;
  }
  target[length] = Byte.Quote;
  output.length = length + 1;
}

const controlEscapes: Uint8Array[] = [];

function controlEscape(byte: number): Uint8Array {
  return controlEscapes[byte] ??= toBytes(JSON.stringify(String.fromCharCode(byte)).slice(1, -1));
}

/** Writes the digits of an integer, which come without their suffix. */
export function writeInteger(output: ByteWriter, bytes: Uint8Array, start: number, end: number): void {
  if (keptOfInteger(bytes, start, end) > start) output.copy(bytes, start, end);
  else output.text(String(BigInt(toText(bytes, start, end))));
}

/** An ordinary decimal of up to 17 digits keeps them, but for final zeros. Any other gets its shortest form. */
export function writeFloat(output: ByteWriter, bytes: Uint8Array, start: number, end: number): void {
  const kept = keptOfFloat(bytes, start, end);
  if (kept > start) output.copy(bytes, start, kept);
  else output.text(formatFloat(Number(toText(bytes, start, end))));
}

/** Where the bytes end that are the number's JSON as they stand, or `start` if it must be spelt anew. */
export function keptOfInteger(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === Byte.Minus ? start + 1 : start;
  return bytes[first] !== Byte.Zero || end - start === 1 ? end : start;
}

/** As {@link keptOfInteger}. */
export function keptOfFloat(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === Byte.Minus ? start + 1 : start;
  const point = skipDigits(bytes, first, end);
  const isPlain = point === end || (bytes[point] === Byte.Dot && skipDigits(bytes, point + 1, end) === end);
  let last = end;
  while (last > point && (bytes[last - 1] === Byte.Zero || last === point + 1)) last--;
  const isBelowOne = bytes[first] === Byte.Zero;
  const isOrdinary = isBelowOne
    ? point === first + 1 && last - first <= 19 && (last === point || skipZeros(bytes, point + 1) - point < 6)
    : point > first && point - first <= 15 && last - first <= 18;
  return isPlain && isOrdinary ? last : start;
}

function skipZeros(bytes: Uint8Array, from: number): number {
  let at = from;
  while (bytes[at] === Byte.Zero) at++;
  return at;
}
