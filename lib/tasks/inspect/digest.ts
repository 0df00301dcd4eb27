// What is left of a block's records once they are boiled down. It refers to no earlier block, and all its
// records have one context. Every hash in it is seeded by that of the context.

import type { ByteWriter } from "../../codec/byte_writer.ts";
import type { Rows } from "../../core/rows.ts";
import { Span } from "./span.ts";

/**
 * The records of one shape: a {@link Span}, and then these cells. Bun cannot count on from a member of another
 * file's enum, so each is spelt out.
 */
export const enum Group {
  /** Where the first of them stands. */
  Line = Span.Width,
  /** Where the measurement's {@link Name} starts. One for each column follows, tags first. */
  Names = Span.Width + 1,
  Tags = Span.Width + 2,
  Columns = Span.Width + 3,
  Width = Span.Width + 4,
}

export const enum Name {
  Low,
  High,
  /** Of a column. */
  Kind,
  /** Offsets into the digest's text. */
  Start,
  End,
  Width,
}

/** A record whose series may be new. A {@link TagValue} follows for each of `Tags`. */
export const enum Series {
  /** Where its group starts. */
  Group,
  /** Counted from the group's line. */
  Line,
  /** The hash of the series key as it is spelt, and of the shape. */
  KeyLow,
  KeyHigh,
  /** The hash of the series, which is the same for any order of its tags. */
  Low,
  High,
  Tags,
  Width,
}

/** A tag value that may be new. */
export const enum TagValue {
  /** Where its key's name starts. */
  Name,
  Low,
  High,
  Width,
}

/** Neighbouring points that fall into one bucket of the timeline. */
export const enum Run {
  Second,
  Points,
  Width,
}

export interface Digest {
  /** In the order of their first records. */
  readonly groups: Float64Array;
  readonly names: Int32Array;
  /** The names, unescaped. */
  readonly text: Uint8Array;
  readonly series: Int32Array;
  readonly runs: Float64Array;
}

/** Where each part of a packed digest ends, in bytes. The text follows them. */
export type Packing = readonly [groups: number, runs: number, names: number, series: number];

/** A worker's output is in shared memory, so this leaves no garbage on either side, as a message would. */
export function pack({ groups, runs, names, series, text }: Digest, output: ByteWriter): Packing {
  const put = ({ buffer, byteLength }: Int32Array | Float64Array): number => {
    output.copy(new Uint8Array(buffer, 0, byteLength));
    return output.length;
  };
  const packing = [put(groups), put(runs), put(names), put(series)] as const;
  output.copy(text);
  return packing;
}

/** Copies the bytes to `room`, since they need not be aligned. */
export function unpack(
  [groups, runs, names, series]: Packing,
  bytes: Uint8Array,
  room: Rows<Float64Array>,
): Digest {
  room.length = 0;
  room.add(Math.ceil(series / 8));
  const { buffer } = room.cells;
  new Uint8Array(buffer).set(bytes.subarray(0, series));
  return {
    groups: new Float64Array(buffer, 0, groups / 8),
    runs: new Float64Array(buffer, groups, (runs - groups) / 8),
    names: new Int32Array(buffer, runs, (names - runs) / 4),
    series: new Int32Array(buffer, names, (series - names) / 4),
    text: bytes.subarray(series),
  };
}
