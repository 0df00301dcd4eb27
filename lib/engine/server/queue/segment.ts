// The queue is a row of segment files, which are only ever appended to and deleted whole.
// Integers are little-endian.
//
//   segment  "lpkit-queue\n" (12 bytes), version (4), entries
//   entry    mark (4), CRC-32 of the rest of the head (4), CRC-32 of the body (4), length of the body (4),
//            points (4), time of arrival in ms (8, a float), length of the names (4), body
//   body     the database, a line feed and the retention policy; then the lines
//
// The lines have times in nanoseconds. An entry with no points holds one InfluxQL statement in their place.
// The mark and the head's own checksum let a reader find the next entry after any damage.

import type { ByteWriter } from "../../../codec/byte_writer.ts";
import { spells, toBytes, toText } from "../../../codec/bytes.ts";
import { printable } from "../../../codec/quote.ts";
import type { Context } from "../../../core/batch/batch.ts";
import { contextKey } from "../../../core/batch/context.ts";
import { usageError } from "../../../core/report/failure.ts";
import { crc32 } from "../../../io/crc32.ts";

const VERSION = 1;
const SIGNATURE = "lpkit-queue\n";
export const SEGMENT_HEADER: Uint8Array = Uint8Array.of(...toBytes(SIGNATURE), VERSION, 0, 0, 0);

/** It is not UTF-8, so lines seldom hold it. */
export const ENTRY_MARK: Uint8Array = Uint8Array.of(0xff, 0x4c, 0x50, 0xfe);

export const enum Head {
  HeadSum = 4,
  BodySum = 8,
  BodyLength = 12,
  Points = 16,
  Arrival = 20,
  NamesLength = 28,
  Length = 32,
}

export interface Entry {
  readonly destination: Context;
  readonly points: number;
  readonly arrivalMs: number;
  readonly lines: Uint8Array;
}

export interface EntryHead extends Pick<Entry, "points" | "arrivalMs"> {
  readonly bodyLength: number;
  readonly bodySum: number;
  readonly namesLength: number;
}

const viewAt = (bytes: Uint8Array, at = 0): DataView => new DataView(bytes.buffer, bytes.byteOffset + at);

export function segmentName(number: number): string {
  return `${String(number).padStart(12, "0")}.log`;
}

export function checkSegmentHeader(header: Uint8Array, path: string): void {
  if (header.length < SEGMENT_HEADER.length || !spells(header, 0, SIGNATURE.length, SIGNATURE)) return;
  const version = viewAt(header).getUint32(SIGNATURE.length, true);
  if (version <= VERSION) return;
  throw usageError(
    `${printable(path)} has version ${version}, and this lpkit reads up to version ${VERSION}`,
    "use a newer lpkit",
  );
}

export function writeEntry(output: ByteWriter, { destination, points, arrivalMs, lines }: Entry): void {
  const names = toBytes(contextKey(destination));
  const start = output.length;
  const bytes = output.reserve(Head.Length + names.length + lines.length);
  bytes.set(ENTRY_MARK, start);
  output.length += Head.Length;
  output.copy(names);
  output.copy(lines);
  const view = viewAt(bytes, start);
  view.setUint32(Head.BodySum, crc32(bytes.subarray(start + Head.Length, output.length)), true);
  view.setUint32(Head.BodyLength, names.length + lines.length, true);
  view.setUint32(Head.Points, points, true);
  view.setFloat64(Head.Arrival, arrivalMs, true);
  view.setUint32(Head.NamesLength, names.length, true);
  view.setUint32(Head.HeadSum, crc32(bytes.subarray(start + Head.BodySum, start + Head.Length)), true);
}

/** Undefined unless the bytes start with a sound head. */
export function readHead(bytes: Uint8Array): EntryHead | undefined {
  if (bytes.length < Head.Length || ENTRY_MARK.some((byte, index) => bytes[index] !== byte)) return undefined;
  const view = viewAt(bytes);
  if (view.getUint32(Head.HeadSum, true) !== crc32(bytes.subarray(Head.BodySum, Head.Length))) {
    return undefined;
  }
  return {
    bodySum: view.getUint32(Head.BodySum, true),
    bodyLength: view.getUint32(Head.BodyLength, true),
    points: view.getUint32(Head.Points, true),
    arrivalMs: view.getFloat64(Head.Arrival, true),
    namesLength: view.getUint32(Head.NamesLength, true),
  };
}

/** Undefined if the body is damaged. */
export function readBody(
  { bodySum, namesLength, points, arrivalMs }: EntryHead,
  body: Uint8Array,
): Entry | undefined {
  if (crc32(body) !== bodySum) return undefined;
  const [database, policy] = toText(body, 0, namesLength).split("\n");
  const destination = { database, retentionPolicy: policy || undefined };
  return { destination, points, arrivalMs, lines: body.subarray(namesLength) };
}
