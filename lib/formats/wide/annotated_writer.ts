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

/** The order of its fields is no part of a point, so it is kept only while that takes few headers. */
const MAX_ORDERED_TABLES = 1000;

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
  /** Those of the table that is being written, after the time and the measurement. */
  columns: readonly Column[];
  places: ReadonlyMap<string, number>;
  pending: ByteWriter;
}

/** The columns with those of a point among them, or undefined if a name has two types or its fields would change order. */
function merged(
  { columns, places }: AnnotatedFile,
  added: readonly Column[],
  keepsOrder: boolean,
): Column[] | undefined {
  const result: Column[] = [];
  let next = 0;
  for (const column of added) {
    const place = places.get(column.name);
    if (place === undefined) result.push(column);
    else if (columns[place]!.kind !== column.kind) return undefined;
    else if (column.kind !== Kind.Tag) {
      if (place < next && keepsOrder) return undefined;
      while (next <= place) result.push(columns[next++]!);
    }
  }
  while (next < columns.length) result.push(columns[next++]!);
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
  /** By the index of their table. */
  readonly #measurements: Uint8Array[] = [];
  /** For each column of the table, the column of the records at hand that fills it, or -1. */
  #sources = new Int32Array(0);
  #tableCount = 0;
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
      const index = this.#hasFolder ? table.index : 0;
      const file = this.#files[index] ??= {
        table,
        columns: [],
        places: new Map(),
        pending: new ByteWriter(0),
      };
      const measurement = this.#measurements[table.index] ??= this.#cells.spell(table.measurement);
      this.#pendingLength -= file.pending.length;
      if (!this.#fits(file, placement)) {
        const own = placement.columns.flatMap((column, source) =>
          column ? { ...column, isLiteral: isEmptyString(batch, first, source) } : []
        );
        this.#startTable(file, merged(file, own, this.#tableCount < MAX_ORDERED_TABLES) ?? own);
        this.#fits(file, placement);
      }
      for (let record = first; record < end; record++) {
        while (!this.#writeRow(file, measurement, batch, record));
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
  #writeRow(file: AnnotatedFile, measurement: Uint8Array, batch: Batch, record: number): boolean {
    const [{ columns }, sources] = [file, this.#sources];
    const output = file.pending;
    const rowStart = output.length;
    // The time stands first, since a row that starts with spaces and # is a comment.
    this.#cells.time(output, batch, record);
    output.byte(Byte.Comma);
    output.copy(measurement);
    for (let place = 0; place < columns.length; place++) {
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

  /** Sets the sources, and says whether the file's table can take the records as it is. */
  #fits({ columns, places }: AnnotatedFile, placement: Placement): boolean {
    if (this.#sources.length < columns.length) this.#sources = new Int32Array(columns.length * 2);
    this.#sources.fill(-1, 0, columns.length);
    for (let source = 0, lastField = -1; source < placement.columns.length; source++) {
      const column = placement.columns[source];
      if (!column) continue;
      const place = places.get(column.name);
      if (place === undefined || columns[place]!.kind !== column.kind) return false;
      this.#sources[place] = source;
      if (column.kind === Kind.Tag) continue;
      if (place < lastField && this.#tableCount < MAX_ORDERED_TABLES) return false;
      lastField = place;
    }
    return true;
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
    file.places = new Map(columns.map(({ name }, place) => [name, place]));
    this.#tableCount++;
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
