// What is left of a block's records once they are boiled down: what to add to rows of the catalog.

import type { ByteWriter } from "../../codec/byte_writer.ts";
import type { FloatRows } from "../../core/rows.ts";
import { Span } from "./span.ts";

/**
 * Points of one measurement: a {@link Span}, and then where its table starts. Bun cannot count on from a member
 * of another file's enum, so each is spelt out.
 */
export const enum TablePart {
  Table = Span.Width,
  Width = Span.Width + 1,
}

/** Values of one field with one type. */
export const enum FieldPart {
  Use,
  Values,
  /** The hash of its column. */
  Low,
  High,
  Width,
}

/** A hash that may be new to one of the counters. */
export const enum Item {
  /** A tag's counter, or the complement of the cell among the tables that holds the counter. */
  Counter,
  Low,
  High,
  /** Counted from the line before the digest's first. */
  Line,
  Width,
}

/** Neighbouring points that fall into one bucket of the timeline. */
export const enum Run {
  Second,
  Points,
  Width,
}

export interface Digest {
  readonly tables: Float64Array;
  readonly runs: Float64Array;
  readonly fields: Int32Array;
  /** In the order of the records. */
  readonly items: Int32Array;
}

/** Where each part of a packed digest ends, in bytes. */
export type Packing = readonly [tables: number, runs: number, fields: number, items: number];

/** A worker's output is in shared memory, so this leaves no garbage on either side, as a message would. */
export function pack({ tables, runs, fields, items }: Digest, output: ByteWriter): Packing {
  const put = ({ buffer, byteLength }: Int32Array | Float64Array): number => {
    output.copy(new Uint8Array(buffer, 0, byteLength));
    return output.length;
  };
  return [put(tables), put(runs), put(fields), put(items)];
}

/** Copies the bytes to `room`, since they need not be aligned. */
export function unpack(
  [tables, runs, fields, items]: Packing,
  bytes: Uint8Array,
  room: FloatRows,
): Digest {
  room.length = 0;
  room.add(Math.ceil(items / 8));
  const { buffer } = room.cells;
  new Uint8Array(buffer).set(bytes);
  return {
    tables: new Float64Array(buffer, 0, tables / 8),
    runs: new Float64Array(buffer, tables, (runs - tables) / 8),
    fields: new Int32Array(buffer, runs, (fields - runs) / 4),
    items: new Int32Array(buffer, fields, (items - fields) / 4),
  };
}
