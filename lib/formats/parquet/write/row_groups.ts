// Turns records into the columns of each table's next row group. Worker threads do this for their blocks, and
// the main thread appends what they have made.

import type { ByteWriter } from "../../../codec/byte_writer.ts";
import { Kind, Row } from "../../../codec/grammar.ts";
import type { Precision } from "../../../codec/time.ts";
import { isTrue, typeOfKind } from "../../../codec/values.ts";
import type { Batch } from "../../../core/batch/batch.ts";
import { parseFloatBytes, parseInt64Bytes, storeInt64 } from "../../../core/number_parsing.ts";
import type { Placement, WideColumn, WideTable } from "../../wide/schema.ts";
import { copyUnescaped, RecordTime, unescapesOf } from "../../wide/values.ts";
import { ColumnBuffer, type ColumnType } from "./column_buffer.ts";
import { RunParser } from "./run_parser.ts";

export interface PendingGroup {
  readonly table: WideTable;
  /** The time, and then the table's columns. */
  columns: ColumnBuffer[];
  rowCount: number;
}

/** What a worker has made of a block. The values are in its output, in this order. */
export type PackedGroups = readonly {
  readonly table: number;
  readonly rowCount: number;
  readonly columns: readonly { readonly index: number; readonly length: number; readonly runs: number[] }[];
}[];

export function columnTypeOf({ kind }: WideColumn): ColumnType {
  return kind === Kind.Tag ? "string" : typeOfKind(kind);
}

function addTexts(
  target: ColumnBuffer,
  kind: Kind,
  batch: Batch,
  column: number,
  first: number,
  end: number,
): void {
  const { bytes, values, rows } = batch;
  const unescapes = unescapesOf(kind, batch.dialect);
  const quote = kind === Kind.String ? 1 : 0;
  for (let record = first; record < end; record++) {
    const span = rows[record * Row.Width + Row.Values]! + column * 2;
    const start = values[span]! + quote;
    const stop = values[span + 1]! - quote;
    target.reserve(4 + stop - start);
    const textAt = target.length + 4;
    target.length = copyUnescaped(bytes, start, stop, unescapes, target.bytes, textAt);
    target.view.setInt32(textAt - 4, target.length - textAt, true);
  }
}

function addNumbers(
  target: ColumnBuffer,
  kind: Kind,
  batch: Batch,
  column: number,
  first: number,
  end: number,
): void {
  const { bytes, values, rows } = batch;
  const width = kind === Kind.Boolean ? 1 : 8;
  target.reserve((end - first) * width);
  const { view } = target;
  let to = target.length;
  for (let record = first; record < end; record++, to += width) {
    const span = rows[record * Row.Width + Row.Values]! + column * 2;
    if (kind === Kind.Float) {
      view.setFloat64(to, parseFloatBytes(bytes, values[span]!, values[span + 1]!), true);
    } else if (kind === Kind.Boolean) view.setUint8(to, isTrue(bytes[values[span]!]!) ? 1 : 0);
    else parseInt64Bytes(bytes, values[span]!, values[span + 1]! - 1, view, to);
  }
  target.length = to;
}

/** Plain data from which a worker thread learns the tables. */
export interface ColumnsSpec {
  readonly name: "columns";
  readonly tables: Map<string, WideTable>;
  readonly splitsContexts: boolean;
  readonly precision: Precision | undefined;
}

export class PendingGroups {
  /** By the index of their table. */
  readonly groups: Map<number, PendingGroup> = new Map();
  readonly #time: RecordTime;
  readonly #keepsTimes: boolean;
  readonly #parser = new RunParser();

  constructor(precision: Precision | undefined) {
    this.#time = new RecordTime(precision);
    this.#keepsTimes = (precision ?? "ns") === "ns";
  }

  add({ table, columns }: Placement, batch: Batch, first: number, end: number): PendingGroup {
    const group = this.#groupOf(table);
    const row = group.rowCount;
    group.rowCount += end - first;
    const parser = this.#parser.load(batch, first, end) ? this.#parser : undefined;
    const times = this.#keepsTimes && batch.precision === "ns" ? parser?.times() : undefined;
    if (times) {
      group.columns[0]!.append(times);
      group.columns[0]!.markRows(row, group.rowCount);
    } else this.#addTimes(group.columns[0]!, batch, first, end, row);
    for (let source = 0; source < columns.length; source++) {
      const column = columns[source];
      if (!column) continue;
      const target = group.columns[column.index + 1]!;
      const parsed = parser?.values(source, column.kind);
      if (parsed) target.append(parsed);
      else if (target.type === "string") addTexts(target, column.kind, batch, source, first, end);
      else addNumbers(target, column.kind, batch, source, first, end);
      target.markRows(row, group.rowCount);
    }
    return group;
  }

  clear(): void {
    for (const group of this.groups.values()) {
      if (group.rowCount > 0) group.columns.forEach((column) => column.clear());
      group.rowCount = 0;
    }
  }

  /** Hands over all that has been gathered. */
  pack(output: ByteWriter): PackedGroups {
    return [...this.groups.values()].filter(({ rowCount }) => rowCount > 0).map((group) => {
      const columns = group.columns.flatMap((column, index) => {
        const { length, runs } = column;
        output.copy(column.values());
        return length > 0 ? { index, length, runs } : [];
      });
      return { table: group.table.index, rowCount: group.rowCount, columns };
    });
  }

  append(packed: PackedGroups, values: Uint8Array): PendingGroup[] {
    let at = 0;
    return packed.map(({ table, rowCount, columns }) => {
      const group = this.#groupOf(this.groups.get(table)!.table);
      for (const { index, length, runs } of columns) {
        const target = group.columns[index]!;
        target.append(values.subarray(at, at += length));
        for (let i = 0; i < runs.length; i += 2) {
          target.markRows(group.rowCount + runs[i]!, group.rowCount + runs[i + 1]!);
        }
      }
      group.rowCount += rowCount;
      return group;
    });
  }

  #groupOf(table: WideTable): PendingGroup {
    let group = this.groups.get(table.index);
    if (!group) this.groups.set(table.index, group = { table, columns: [], rowCount: 0 });
    if (group.columns.length <= table.columns.size) {
      const { columns } = group;
      const types = ["timestamp" as const, ...Array.from(table.columns.values(), columnTypeOf)];
      group.columns = types.map((type, index) => columns[index] ?? new ColumnBuffer(type));
    }
    return group;
  }

  #addTimes(target: ColumnBuffer, batch: Batch, first: number, end: number, firstRow: number): void {
    const time = this.#time;
    target.reserve((end - first) * 8);
    for (let record = first; record < end; record++) {
      if (!batch.hasTime(record)) continue;
      time.read(batch, record);
      storeInt64(target.view, target.length, time.seconds, time.nanoseconds);
      target.length += 8;
      target.markRows(firstRow + record - first, firstRow + record - first + 1);
    }
  }
}
