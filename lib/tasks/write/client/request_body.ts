// Spells records for a request in fewer bytes and lines, where the server stores the same from them.

import type { ByteWriter } from "../../../codec/byte_writer.ts";
import { Byte } from "../../../codec/bytes.ts";
import { Line } from "./line_row.ts";
import type { Records, WriteBatch } from "./write_batch.ts";

/** The zeros that each unit takes off a time in nanoseconds, coarsest first. */
const ZEROS = { s: 9, ms: 6, us: 3, ns: 0 } as const;
export type Unit = keyof typeof ZEROS;

/** Fewer records would save next to nothing by another unit. */
const COARSEN_FROM = 10;

/** Joining makes no line longer than this, which is the lowest limit that any server sets on a part of one. */
const MAX_JOINED_LENGTH = 1 << 16;

export interface RequestBody {
  readonly bytes: Uint8Array;
  readonly unit: Unit;
  /** If set, its lines are not the records, and a reply that names lines says nothing about the records. */
  readonly isJoined: boolean;
}

export interface Savings {
  readonly joins: boolean;
  readonly coarsens: boolean;
}

function coarsestUnit({ body: { bytes }, rows }: WriteBatch, records: Records): Unit {
  let zeros: number = ZEROS.s;
  for (let i = 0; i < records.length && zeros >= ZEROS.us; i++) {
    const row = records[i]! * Line.Width;
    const last = rows[row + Line.End]! - 2;
    const time = rows[row + Line.Time]!;
    // One digit must be left.
    const most = Math.min(zeros, last - time - (bytes[time] === Byte.Minus ? 1 : 0));
    for (zeros = 0; zeros < most && bytes[last - zeros] === Byte.Zero;) zeros++;
  }
  return (Object.keys(ZEROS) as Unit[]).find((unit) => ZEROS[unit] <= zeros)!;
}

function sameBytes(bytes: Uint8Array, a: number, aEnd: number, b: number, bEnd: number): boolean {
  if (aEnd - a !== bEnd - b) return false;
  while (a < aEnd) if (bytes[a++] !== bytes[b++]) return false;
  return true;
}

/** What is known of the line that a record ends up in, as far as that record. */
const enum Link {
  /** The next record of the line, or 0. */
  Next,
  IsJoined,
  Fields,
  Length,
  Width,
}

/**
 * Chains each record to the latest earlier one of its series and time, unless that line may have one of its
 * fields already. So no value passes another of its field, and the last still wins.
 */
function chain(batch: WriteBatch): Int32Array | undefined {
  const { body: { bytes }, rows, count, footprint } = batch;
  if (batch.hasMixedTypes || !footprint.hasRepeats) return undefined;
  const links = new Int32Array(count * Link.Width);
  let isAnyJoined = false;
  for (let record = 0, start = 0; record < count; start = rows[record++ * Line.Width + Line.End]!) {
    const row = record * Line.Width;
    const link = record * Link.Width;
    const keyEnd = rows[row + Line.KeyEnd]!;
    const time = rows[row + Line.Time]!;
    const end = rows[row + Line.End]!;
    const fields = links[link + Link.Fields] = rows[row + Line.Fields]!;
    links[link + Link.Length] = end - start;
    const previous = footprint.previous(record);
    if (previous < 0) continue;
    const theirs = previous * Line.Width;
    const last = previous * Link.Width;
    const length = links[last + Link.Length]! + time - keyEnd;
    if (
      (links[last + Link.Fields]! & fields) !== 0 || length > MAX_JOINED_LENGTH || time === end - 1 ||
      !sameBytes(bytes, time, end, rows[theirs + Line.Time]!, rows[theirs + Line.End]!) ||
      !sameBytes(bytes, start, keyEnd, batch.start(previous), rows[theirs + Line.KeyEnd]!)
    ) continue;
    links[last + Link.Next] = record;
    links[link + Link.IsJoined] = 1;
    links[link + Link.Fields] = links[last + Link.Fields]! | fields;
    links[link + Link.Length] = length;
    isAnyJoined = true;
  }
  return isAnyJoined ? links : undefined;
}

function writeJoined(batch: WriteBatch, links: Int32Array, zeros: number, output: ByteWriter): void {
  const { body: { bytes }, rows, count } = batch;
  for (let record = 0; record < count; record++) {
    if (links[record * Link.Width + Link.IsJoined]) continue;
    const fieldsEnd = rows[record * Line.Width + Line.Time]! - 1;
    output.copy(bytes, batch.start(record), fieldsEnd);
    for (let next = links[record * Link.Width]!; next !== 0; next = links[next * Link.Width + Link.Next]!) {
      const row = next * Line.Width;
      output.byte(Byte.Comma);
      output.copy(bytes, rows[row + Line.KeyEnd]! + 1, rows[row + Line.Time]! - 1);
    }
    output.copy(bytes, fieldsEnd, batch.end(record) - 1 - zeros);
    output.byte(Byte.LineFeed);
  }
}

/** The result is valid until `output` or the batch is used again. Only a whole batch is joined. */
export function spellBody(
  batch: WriteBatch,
  records: Records,
  { joins, coarsens }: Savings,
  output: ByteWriter,
): RequestBody {
  const isWhole = records.length === batch.count;
  const unit = coarsens && records.length >= COARSEN_FROM ? coarsestUnit(batch, records) : "ns";
  const links = joins && isWhole ? chain(batch) : undefined;
  if (isWhole && !links && unit === "ns") return { bytes: batch.body.view(), unit, isJoined: false };
  const zeros = ZEROS[unit];
  if (isWhole) output.reserve(batch.body.length);
  if (links) writeJoined(batch, links, zeros, output);
  else {
    for (let i = 0; i < records.length; i++) {
      output.copy(batch.body.bytes, batch.start(records[i]!), batch.end(records[i]!) - 1 - zeros);
      output.byte(Byte.LineFeed);
    }
  }
  return { bytes: output.take(), unit, isJoined: links !== undefined };
}

/** A record as it stands in a body that is not joined, without its line feed. */
export function asSent(batch: WriteBatch, record: number, unit: Unit): Uint8Array {
  return batch.body.bytes.subarray(batch.start(record), batch.end(record) - 1 - ZEROS[unit]);
}
