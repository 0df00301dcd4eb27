// What a data page holds: which rows have a value, and then the values.

import type { Statistics } from "hyparquet";
import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import type { ColumnBuffer } from "./column_buffer.ts";

/** A run takes two bytes or more, so from here on a bit for each row is shorter. */
const MIN_ROWS_PER_RUN = 16;

/** Definition levels, as runs or as bits, after their length. */
export function levelsOf({ runs }: ColumnBuffer, rowCount: number): Uint8Array {
  const levels = new ByteWriter(64);
  levels.appendUint32(0);
  if (runs.length * MIN_ROWS_PER_RUN > rowCount) {
    const bits = new Uint8Array(Math.ceil(rowCount / 8));
    for (let i = 0; i < runs.length; i += 2) {
      for (let row = runs[i]!; row < runs[i + 1]!; row++) bits[row >> 3]! |= 1 << (row & 7);
    }
    levels.appendVarInt(bits.length << 1 | 1);
    levels.appendBytes(bits);
  } else {
    for (let i = 0, row = 0; i <= runs.length; row = runs[i++]!) {
      const count = (runs[i] ?? rowCount) - row;
      if (count === 0) continue;
      levels.appendVarInt(count << 1);
      levels.appendUint8(i % 2);
    }
  }
  levels.view.setUint32(0, levels.offset - 4, true);
  return levels.getBytes();
}

export function plainValuesOf(column: ColumnBuffer): Uint8Array {
  const values = column.values();
  if (column.type !== "boolean") return values;
  const bits = new Uint8Array(Math.ceil(values.length / 8));
  for (let i = 0; i < values.length; i++) bits[i >> 3]! |= values[i]! << (i & 7);
  return bits;
}

/** With the range of its times, a reader can skip a row group that a query does not touch. */
export function statisticsOf({ type, valueCount, view, length }: ColumnBuffer, rowCount: number): Statistics {
  const nulls = rowCount - valueCount;
  if (type !== "timestamp" || length === 0) return { null_count: BigInt(nulls) };
  const isBefore = (a: number, b: number): boolean =>
    (view.getInt32(a + 4, true) - view.getInt32(b + 4, true) ||
      view.getUint32(a, true) - view.getUint32(b, true)) < 0;
  let least = 0;
  let most = 0;
  for (let at = 8; at < length; at += 8) {
    if (!isBefore(at, most)) most = at;
    else if (isBefore(at, least)) least = at;
  }
  return {
    null_count: BigInt(nulls),
    min_value: view.getBigInt64(least, true),
    max_value: view.getBigInt64(most, true),
  };
}
