// Decodes the levels and values of a page. The encodings that most pages have are decoded here, with no object
// for a value; the library decodes the others.

import type { DataReader, Encoding, ParquetType, SchemaElement } from "hyparquet";
import { alpDecode } from "hyparquet/src/alp.js";
import { deltaBinaryUnpack } from "hyparquet/src/delta.js";
import { readVarInt } from "hyparquet/src/thrift.js";
import { ByteWriter } from "../../../codec/byte_writer.ts";
import { unsupported } from "./faults.ts";

/** Values in a row. A boolean takes a byte. */
export interface Values {
  readonly count: number;
  readonly bytes: Uint8Array;
  /** Of each value, or 0 where `spans` has a start and an end for each. */
  readonly width: number;
  readonly spans?: Int32Array;
}

const WIDTHS: Partial<Record<ParquetType, number>> = {
  BOOLEAN: 1,
  INT32: 4,
  FLOAT: 4,
  INT64: 8,
  DOUBLE: 8,
  INT96: 12,
};

export function readerOf(bytes: Uint8Array): DataReader {
  return { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
}

export function widthOf({ type, type_length }: SchemaElement): number {
  return type === "FIXED_LEN_BYTE_ARRAY" ? type_length! : WIDTHS[type!] ?? 0;
}

function need(isThere: boolean): void {
  if (!isThere) throw new RangeError("the page ends early");
}

/** The hybrid of runs and packed bits, in which levels and the indices into a dictionary are stored. */
export function decodeRuns(bytes: Uint8Array, width: number, output: Uint8Array | Int32Array): void {
  const reader = readerOf(bytes);
  const mask = width === 32 ? -1 : 2 ** width - 1 | 0;
  need(width <= 32);
  if (width === 0) return void output.fill(0);
  for (let done = 0; done < output.length;) {
    const header = readVarInt(reader) >>> 0;
    const count = Math.min(output.length - done, (header >>> 1) * (header & 1 ? 8 : 1));
    const start = reader.offset;
    if (header & 1) {
      // Some writers leave out the padding of the last group.
      need(start + Math.ceil(count * width / 8) <= bytes.length);
      const quick = output instanceof Int32Array
        ? unpackWords(reader.view, start, width, output, done, count)
        : 0;
      unpackBits(bytes, start + quick / 8 * width, width, mask, output, done + quick, done + count);
      reader.offset += (header >>> 1) * width;
    } else {
      let value = 0;
      for (let shift = 0; shift < width; shift += 8) value |= reader.view.getUint8(reader.offset++) << shift;
      output.fill(value, done, done + count);
    }
    done += count;
  }
}

/** A value of this width lies within four bytes, at whichever bit it starts. */
const MAX_WORD_WIDTH = 25;

/** Unpacks whole groups of eight with one load for each value, and returns how many values that were. */
function unpackWords(
  view: DataView,
  start: number,
  width: number,
  output: Int32Array,
  first: number,
  count: number,
): number {
  if (width > MAX_WORD_WIDTH) return 0;
  const groups = Math.min(count >> 3, (view.byteLength - start - 3) / width | 0);
  const mask = (1 << width) - 1;
  const step = width | 0;
  const end = first + groups * 8 | 0;
  let i = first | 0;
  for (let at = start | 0, bit = 0; i < end; i++) {
    output[i] = view.getInt32(at, true) >> bit & mask;
    at = at + (bit + step >> 3) | 0;
    bit = bit + step & 7;
  }
  return i - first;
}

function unpackBits(
  bytes: Uint8Array,
  start: number,
  width: number,
  mask: number,
  output: Uint8Array | Int32Array,
  first: number,
  end: number,
): void {
  for (let i = first, at = start, byte = 0, left = 0; i < end; i++) {
    let value = byte >> 8 - left;
    for (; left < width; left += 8) value |= (byte = bytes[at++]!) << left;
    left -= width;
    output[i] = value & mask;
  }
}

function plainArrays(bytes: Uint8Array, count: number): Values {
  need(count * 4 <= bytes.length);
  const { view } = readerOf(bytes);
  const spans = new Int32Array(count * 2);
  for (let i = 0, at = 0; i < spans.length; i += 2) {
    const length = view.getInt32(at, true);
    at += 4;
    need(length >= 0 && length <= bytes.length - at);
    spans[i] = at;
    spans[i + 1] = at += length;
  }
  return { count, bytes, width: 0, spans };
}

function deltas(reader: DataReader, count: number): Int32Array {
  const values = new Int32Array(count);
  deltaBinaryUnpack(reader, count, values);
  return values;
}

/** Each value is a part of the one before, if `hasPrefixes`, and then bytes of its own. */
function deltaArrays(
  bytes: Uint8Array,
  count: number,
  hasPrefixes: boolean,
  admit: (length: number) => void,
): Values {
  const reader = readerOf(bytes);
  const prefixes = hasPrefixes ? deltas(reader, count) : new Int32Array(count);
  const lengths = deltas(reader, count);
  const total = lengths.reduce((sum, length, i) => sum + length + prefixes[i]!, 0);
  admit(total);
  const output = new ByteWriter(total);
  const spans = new Int32Array(count * 2);
  for (let i = 0, at = reader.offset, last = 0; i < count; i++) {
    need(
      prefixes[i]! >= 0 && last + prefixes[i]! <= output.length && lengths[i]! >= 0 &&
        at + lengths[i]! <= bytes.length,
    );
    spans[i * 2] = output.length;
    output.copy(output.bytes, last, last + prefixes[i]!);
    output.copy(bytes, at, at += lengths[i]!);
    last = spans[i * 2]!;
    spans[i * 2 + 1] = output.length;
  }
  return { count, bytes: output.bytes, width: 0, spans };
}

/** `admit` gets the length of what the values expand to, before that is allocated. */
export function decodeValues(
  bytes: Uint8Array,
  count: number,
  encoding: Encoding,
  element: SchemaElement,
  admit: (length: number) => void,
): Values {
  const width = widthOf(element);
  const fixed = (values: ArrayBufferView): Values => ({
    count,
    width,
    bytes: new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
  });
  if (count === 0) return { count, bytes, width, spans: new Int32Array(0) };
  admit(count * width);
  if (element.type === "BOOLEAN") {
    const values = new Uint8Array(count);
    need(encoding === "RLE" || (encoding === "PLAIN" && count <= bytes.length * 8));
    if (encoding === "RLE") decodeRuns(bytes.subarray(4), 1, values);
    else unpackBits(bytes, 0, 1, 1, values, 0, count);
    return fixed(values);
  }
  switch (encoding) {
    case "PLAIN":
      need(count * width <= bytes.length);
      return width === 0 ? plainArrays(bytes, count) : fixed(bytes);
    case "DELTA_BINARY_PACKED": {
      need(element.type === "INT32" || element.type === "INT64");
      const values = width === 4 ? new Int32Array(count) : new BigInt64Array(count);
      deltaBinaryUnpack(readerOf(bytes), count, values);
      return fixed(values);
    }
    case "DELTA_LENGTH_BYTE_ARRAY":
    case "DELTA_BYTE_ARRAY": {
      const values = deltaArrays(bytes, count, encoding === "DELTA_BYTE_ARRAY", admit);
      need(width === 0 || values.bytes.length === count * width);
      return width === 0 ? values : fixed(values.bytes);
    }
    case "BYTE_STREAM_SPLIT": {
      need(width > 0 && count * width <= bytes.length);
      const values = new Uint8Array(count * width);
      for (let lane = 0, at = 0; lane < width; lane++) {
        for (let to = lane; to < values.length; to += width) values[to] = bytes[at++]!;
      }
      return fixed(values);
    }
    case "ALP":
      return fixed(alpDecode(readerOf(bytes), count, element.type!) as Float64Array);
    default:
      throw unsupported(`has pages in the encoding ${encoding ?? "of a later version"}`);
  }
}
