// Annotated CSV can start a new table at any row, so points are written as they come, in their order. A table
// takes in the columns of each new shape, and is written anew, until it is too wide or their orders disagree.

import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte } from "../../codec/bytes.ts";
import { quoteString } from "../../codec/escape.ts";
import { Kind } from "../../codec/grammar.ts";
import { quote } from "../../codec/quote.ts";
import type { Batch } from "../../core/batch/batch.ts";
import type { TableWriter, WriterOptions } from "../format.ts";
import { CsvCells } from "./csv_cells.ts";
import { type Placement, WideSchema, type WideTable } from "./schema.ts";
import { openTableFiles, type TableFiles } from "./table_files.ts";

/** Past this, the commas of empty cells cost more than the headers that they save. */
const MAX_SHARED_COLUMNS = 256;

/** The rows that wait in memory, over all files, before they are written. */
const PENDING_LENGTH = 1 << 20;

/** By {@link Kind}. */
const DATATYPES = ["tag", "double", "long", "unsignedLong", "string", "boolean"];

/** Readers give these labels a part of their own, whatever the column's type. */
const RESERVED = /^(_measurement|_time|_field|_value|\s*)$/;

interface Column {
  readonly name: string;
  readonly kind: Kind;
  /** An empty cell is no value, so strings that can be empty are spelt as line protocol, under the type `field`. */
  readonly isLiteral: boolean;
}

interface AnnotatedFile {
  readonly table: WideTable;
  /** Those of the table that is being written, after the time and the measurement. Replaced, never changed. */
  columns: readonly Column[];
  pending: ByteWriter;
}

interface RowPlan {
  /** The plan holds for as long as these are the file's. */
  readonly columns: readonly Column[];
  readonly measurement: Uint8Array;
  /** For each of `columns`, the shape's column that fills it, or -1. */
  readonly sources: Int32Array;
}

/** The columns with those of a shape among them, or undefined if a name has two types or its fields would change order. */
function merged(columns: readonly Column[], added: readonly Column[]): readonly Column[] | undefined {
  const places = new Map(columns.map(({ name }, place) => [name, place]));
  const result: Column[] = [];
  let next = 0;
  for (const column of added) {
    const place = places.get(column.name);
    if (place === undefined) result.push(column);
    else if (columns[place]!.kind !== column.kind) return undefined;
    else if (column.kind !== Kind.Tag) {
      if (place < next) return undefined;
      while (next <= place) result.push(columns[next++]!);
    }
  }
  while (next < columns.length) result.push(columns[next++]!);
  if (result.length === columns.length) return columns;
  const tagsFirst = (a: Column, b: Column): number =>
    Number(b.kind === Kind.Tag) - Number(a.kind === Kind.Tag);
  return result.length > MAX_SHARED_COLUMNS ? undefined : result.sort(tagsFirst);
}

function isEmptyString(batch: Batch, record: number, column: number): boolean {
  return batch.kind(record, column) === Kind.String &&
    batch.valueEnd(record, column) - batch.valueStart(record, column) === '""'.length;
}

class AnnotatedCsvWriter implements TableWriter {
  readonly #hasFolder: boolean;
  readonly #schema: WideSchema;
  readonly #output: TableFiles;
  readonly #cells: CsvCells;
  readonly #files: AnnotatedFile[] = [];
  readonly #plans = new WeakMap<Placement, RowPlan>();
  #pendingLength = 0;

  constructor(options: WriterOptions) {
    this.#hasFolder = options.folder !== undefined;
    const refusesName = (name: string): string | undefined =>
      RESERVED.test(name)
        ? `a column called ${quote(name)} would not read back from annotated CSV`
        : undefined;
    this.#schema = new WideSchema({ splitsContexts: this.#hasFolder, refusesName }, options.findings);
    this.#output = openTableFiles(options, "csv");
    this.#cells = new CsvCells(options.precision, "annotated");
  }

  batch(batch: Batch, first: number, end: number): void {
    this.#schema.place(batch, first, end, (placement, first, end) => {
      const { table } = placement;
      const file = this.#files[this.#hasFolder ? table.index : 0] ??= {
        table,
        columns: [],
        pending: new ByteWriter(),
      };
      this.#pendingLength -= file.pending.length;
      for (let record = first; record < end; record++) {
        while (!this.#writeRow(file, placement, batch, record));
      }
      this.#pendingLength += file.pending.length;
    });
    if (this.#pendingLength >= PENDING_LENGTH) this.#writePending();
  }

  flush(idle: boolean): void {
    if (!this.#hasFolder && idle) this.#writePending();
  }

  commit(): void {
    this.#writePending();
    this.#output.commit();
  }

  close(): void {
    try {
      // A pipe gets the records before a fault.
      if (!this.#hasFolder) this.#writePending();
    } finally {
      this.#output.close();
    }
  }

  /** Returns false if the table had to change for the row, which is then to be written again. */
  #writeRow(file: AnnotatedFile, placement: Placement, batch: Batch, record: number): boolean {
    const known = this.#plans.get(placement);
    const { columns, measurement, sources } = known?.columns === file.columns
      ? known
      : this.#plan(file, placement, batch, record);
    const output = file.pending;
    const rowStart = output.length;
    // The time stands first, since a row that starts with spaces and # is a comment.
    this.#cells.time(output, batch, record);
    output.byte(Byte.Comma);
    output.copy(measurement);
    for (let place = 0; place < sources.length; place++) {
      output.byte(Byte.Comma);
      const source = sources[place]!;
      if (source < 0) continue;
      const column = columns[place]!;
      if (column.isLiteral) {
        output.copy(this.#cells.spell(quoteString(String(batch.fieldValue(record, source).value))));
      } else if (
        !isEmptyString(batch, record, source)
      ) {
        this.#cells.value(output, batch, record, source, column.kind);
      } else {
        output.length = rowStart;
        this.#startTable(file, columns.with(place, { ...column, isLiteral: true }));
        return false;
      }
    }
    output.byte(Byte.LineFeed);
    return true;
  }

  #plan(file: AnnotatedFile, placement: Placement, batch: Batch, record: number): RowPlan {
    const own = placement.columns.flatMap((column, source) =>
      column ? { ...column, isLiteral: isEmptyString(batch, record, source) } : []
    );
    const columns = merged(file.columns, own) ?? own;
    if (columns !== file.columns) this.#startTable(file, columns);
    const sourceOf = new Map(placement.columns.map((column, source) => [column?.name, source]));
    const sources = Int32Array.from(columns, ({ name }) => sourceOf.get(name) ?? -1);
    const plan = { columns, measurement: this.#cells.spell(placement.table.measurement), sources };
    this.#plans.set(placement, plan);
    return plan;
  }

  #startTable(file: AnnotatedFile, columns: readonly Column[]): void {
    const output = file.pending;
    const types = columns.map(({ kind, isLiteral }) => isLiteral ? "field" : DATATYPES[kind]);
    if (file.columns.length > 0) output.byte(Byte.LineFeed);
    output.text(`#datatype dateTime:RFC3339Nano,measurement,${types.join(",")}\n_time,_measurement`);
    for (const { name } of columns) {
      output.byte(Byte.Comma);
      output.copy(this.#cells.spell(name));
    }
    output.byte(Byte.LineFeed);
    file.columns = columns;
  }

  #writePending(): void {
    for (const file of this.#files) {
      if (file.pending.length > 0) this.#output.sinkOf(file.table).write(file.pending.take());
      // With many files, a large buffer for each would add up.
      if (this.#files.length > 1) file.pending = new ByteWriter(0);
    }
    this.#pendingLength = 0;
    this.#output.flush();
  }
}

export function openWriter(options: WriterOptions): TableWriter {
  return new AnnotatedCsvWriter(options);
}
