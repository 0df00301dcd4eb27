// Snappy's raw block format, as TSM strings, WAL entries and Parquet pages use it. A block is its expanded
// length as a varint, and then elements. The low two bits of an element's first byte, its tag, give its kind:
//
//   0     literal  (tag >> 2) + 1 bytes follow; from 60 up, the next 1 to 4 bytes hold that length less one
//   1     copy     4 + (tag >> 2 & 7) bytes, from (tag >> 5) * 256 + the next byte back
//   2, 3  copy     (tag >> 2) + 1 bytes, from the distance in the next 2 or 4 bytes, little-endian

import { SnappyElement } from "./simd/snappy_layout.ts";

/** No element gives more than 64 bytes for 3, so a block that claims more is damaged. */
const MAX_EXPANSION = 22;

/** Most elements are this short, and copying as much in four words is quicker than counting bytes. */
const WORD_RUN = 16;

/** From this length on, a call to the platform's copy pays. */
const LONG_RUN = 64;

export class SnappyError extends Error {}

/** The length that a block expands to. It is checked against the block's own, so it is safe to allocate. */
export function snappyLength(bytes: Uint8Array, start = 0, end: number = bytes.length): number {
  let length = 0;
  for (let at = start, scale = 1; at < end && at < start + 5; scale *= 128) {
    const byte = bytes[at++]!;
    length += (byte & 127) * scale;
    if (byte >= 128) continue;
    if (length <= (end - at) * MAX_EXPANSION && length < 2 ** 31) return length;
    break;
  }
  throw new SnappyError("the snappy block states a length that it cannot hold");
}

/**
 * Expands a block into `target` if that is large enough, and otherwise into a new buffer. Returns a view of
 * the expanded bytes; the rest of `target` is left as it was. Throws {@link SnappyError} on damage.
 */
export function unsnappy(
  bytes: Uint8Array,
  start = 0,
  end: number = bytes.length,
  target?: Uint8Array,
): Uint8Array {
  const length = snappyLength(bytes, start, end);
  const output = target && target.length >= length ? target.subarray(0, length) : new Uint8Array(length);
  let at = start;
  while (bytes[at++]! >= 128);
  if (!expand(bytes, at | 0, end | 0, output)) {
    throw new SnappyError("the snappy block is damaged or cut short");
  }
  return output;
}

function expand(input: Uint8Array, start: number, end: number, output: Uint8Array): boolean {
  const inputWords = new DataView(input.buffer, input.byteOffset, input.length);
  const outputWords = new DataView(output.buffer, output.byteOffset, output.length);
  const size = output.length | 0;
  let at = start;
  let to = 0;
  while (at < end) {
    const tag = input[at++]!;
    const kind = tag & 3;
    let length = (tag >> 2) + 1;
    if (kind === SnappyElement.Literal) {
      if (length <= WORD_RUN && at + WORD_RUN <= end && to + WORD_RUN <= size) {
        outputWords.setInt32(to, inputWords.getInt32(at, true), true);
        outputWords.setInt32(to + 4, inputWords.getInt32(at + 4, true), true);
        if (length > 8) {
          outputWords.setInt32(to + 8, inputWords.getInt32(at + 8, true), true);
          outputWords.setInt32(to + 12, inputWords.getInt32(at + 12, true), true);
        }
      } else {
        if (length > SnappyElement.LongLiteral) {
          const width = length - SnappyElement.LongLiteral;
          if (at + width > end || (width === 4 && input[at + 3]! > 127)) return false;
          length = 0;
          for (let i = width - 1; i >= 0; i--) length = length << 8 | input[at + i]!;
          at += width;
          if (length >= end - at) return false;
          length++;
        }
        if (length > end - at || length > size - to) return false;
        if (length >= LONG_RUN) output.set(input.subarray(at, at + length), to);
        else for (let i = 0; i < length; i++) output[to + i] = input[at + i]!;
      }
      at += length;
      to += length;
      continue;
    }
    let distance: number;
    if (kind === SnappyElement.ShortCopy) {
      if (at >= end) return false;
      length = 4 + (tag >> 2 & 7);
      distance = tag >> 5 << 8 | input[at++]!;
    } else if (kind === SnappyElement.Copy) {
      if (at + 2 > end) return false;
      distance = input[at]! | input[at + 1]! << 8;
      at += 2;
    } else {
      if (at + 4 > end) return false;
      distance = inputWords.getInt32(at, true);
      at += 4;
    }
    if (distance <= 0 || distance > to || length > size - to) return false;
    const from = to - distance;
    if (distance >= 4 && to + length + 4 <= size) {
      for (let i = 0; i < length; i += 4) {
        outputWords.setInt32(to + i, outputWords.getInt32(from + i, true), true);
      }
    } else for (let i = 0; i < length; i++) output[to + i] = output[from + i]!;
    to += length;
  }
  return to === size;
}
