// Plain CSV has one header, and the last point can still add a column to it. So the rows are put aside as they
// come, each as wide as the table is by then, and at the end the narrow ones are padded.

import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte } from "../../codec/bytes.ts";
import type { Batch } from "../../core/batch/batch.ts";
import { timesOver } from "../../core/report/finding.ts";
import { builtin } from "../../io/builtins.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import { isReplaceable } from "../../io/paths.ts";
import { Spool } from "../../io/spool.ts";
import type { TableWriter, WriterOptions } from "../format.ts";
import { CsvCells } from "./csv_cells.ts";
import { freeName, type Placement, WideSchema, type WideTable } from "./schema.ts";
import { openTableFiles, type TableFiles } from "./table_files.ts";

/** The rows that wait in memory, over all files, before they are put aside. */
const PENDING_LENGTH = 1 << 20;

interface CsvFile {
  readonly table: WideTable;
  /** Each tag's and field's place in a row. Measurements that share a file share the columns of one name. */
  readonly places: Map<string, number>;
  readonly pieces: { readonly width: number; readonly read: (buffer: ByteWriter) => Uint8Array }[];
  pending: ByteWriter | undefined;
}

function padded(rows: Uint8Array, commas: number, output: ByteWriter): Uint8Array {
  for (let at = 0, start = 0, isQuoted = false; at < rows.length; at++) {
    if (rows[at] === Byte.Quote) isQuoted = !isQuoted;
    if (rows[at] !== Byte.LineFeed || isQuoted) continue;
    output.copy(rows, start, at);
    for (let i = 0; i < commas; i++) output.byte(Byte.Comma);
    output.byte(Byte.LineFeed);
    start = at + 1;
  }
  return output.take();
}

class CsvWriter implements TableWriter {
  readonly #options: WriterOptions;
  readonly #schema: WideSchema;
  readonly #output: TableFiles;
  readonly #cells: CsvCells;
  readonly #spool: Spool;
  readonly #files: CsvFile[] = [];
  /** By the index of their table. */
  readonly #measurements: Uint8Array[] = [];
  /** For each place in a row, the column of the records at hand that fills it, or -1. */
  #sources = new Int32Array(0);
  #pendingLength = 0;

  constructor(options: WriterOptions) {
    const { folder, path, findings } = this.#options = options;
    this.#schema = new WideSchema({ splitsContexts: folder !== undefined }, findings);
    this.#output = openTableFiles(options, "csv");
    this.#cells = new CsvCells(options.precision, options.guardsFormulas === false ? "plain" : "guarded");
    // The output's own disk has to have room for the rows, which the temporary folder may not.
    const isFile = path !== undefined && path !== "-" && isReplaceable(path);
    this.#spool = new Spool(isFile ? builtin("path").dirname(path) : folder);
  }

  batch(batch: Batch, first: number, end: number): void {
    const cells = this.#cells;
    this.#schema.place(batch, first, end, (placement, first, end) => {
      let guarded = cells.guarded;
      const { table, columns } = placement;
      const file = this.#fileFor(placement);
      const measurement = this.#measurements[table.index] ??= cells.spell(table.measurement);
      const [sources, width] = [this.#sources, file.places.size];
      const output = file.pending ??= new ByteWriter(0);
      this.#pendingLength -= output.length;
      for (let record = first; record < end; record++) {
        output.copy(measurement);
        output.byte(Byte.Comma);
        cells.time(output, batch, record);
        for (let place = 0; place < width; place++) {
          output.byte(Byte.Comma);
          const source = sources[place]!;
          if (source >= 0) cells.value(output, batch, record, source, columns[source]!.kind);
        }
        output.byte(Byte.LineFeed);
        if (cells.guarded > guarded) this.#tallyGuards(batch, record, cells.guarded - guarded);
        guarded = cells.guarded;
      }
      this.#pendingLength += output.length;
    });
    if (this.#pendingLength >= PENDING_LENGTH) this.#files.forEach((file) => this.#putAside(file));
  }

  async commit(): Promise<void> {
    const [buffer, padding] = [new ByteWriter(), new ByteWriter()];
    for (const file of this.#files) {
      this.#putAside(file);
      const { table, places, pieces } = file;
      const sink = this.#output.sinkOf(table);
      const header = [freeName("measurement", places), freeName("time", places), ...places.keys()];
      for (const [i, name] of header.entries()) {
        padding.copy(this.#cells.spell(name));
        padding.byte(i + 1 < header.length ? Byte.Comma : Byte.LineFeed);
      }
      sink.write(padding.take());
      for (const { width, read } of pieces) {
        sink.write(width === places.size ? read(buffer) : padded(read(buffer), places.size - width, padding));
        this.#output.flush();
        await takeTurnIfDue();
      }
    }
    this.#output.commit();
  }

  close(): void {
    this.#spool.close();
    this.#output.close();
  }

  /** Adds any new columns to the file, and sets the sources. */
  #fileFor({ table, columns }: Placement): CsvFile {
    const index = this.#options.folder === undefined ? 0 : table.index;
    const file = this.#files[index] ??= { table, places: new Map(), pieces: [], pending: undefined };
    const most = file.places.size + columns.length;
    if (this.#sources.length < most) this.#sources = new Int32Array(most * 2);
    this.#sources.fill(-1, 0, most);
    for (let source = 0; source < columns.length; source++) {
      const name = columns[source]?.name;
      if (name !== undefined) this.#sources[file.places.get(name) ?? this.#addColumn(file, name)] = source;
    }
    return file;
  }

  #addColumn(file: CsvFile, name: string): number {
    this.#putAside(file);
    // The header is written when no finding can be made any more, so a guard in it is counted now.
    this.#cells.spell(name);
    return file.places.set(name, file.places.size).size - 1;
  }

  #putAside(file: CsvFile): void {
    const rows = file.pending?.take();
    if (rows?.length) file.pieces.push({ width: file.places.size, read: this.#spool.add(rows) });
    this.#pendingLength -= rows?.length ?? 0;
    // With many files, a buffer for each would add up.
    if (this.#files.length > 1) file.pending = undefined;
  }

  #tallyGuards(batch: Batch, record: number, count: number): void {
    this.#options.findings.tally("guarded-formula", "", count, () =>
      timesOver({
        ...batch.place(record),
        message: "a text that a spreadsheet would run as a formula gets a ' before it",
        help: "pass --no-formula-guard to write it as it is, if the file is for a program",
      }));
  }
}

export function openWriter(options: WriterOptions): TableWriter {
  return new CsvWriter(options);
}
