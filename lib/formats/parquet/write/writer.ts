import { compareUtf8 } from "../../../codec/bytes.ts";
import { Kind } from "../../../codec/grammar.ts";
import { quote } from "../../../codec/quote.ts";
import type { Batch } from "../../../core/batch/batch.ts";
import { usageError } from "../../../core/report/failure.ts";
import { shellWord } from "../../../core/report/suggest.ts";
import { takeTurnIfDue } from "../../../io/interrupt.ts";
import type { TableWriter, WriterOptions } from "../../format.ts";
import { freeName, WideSchema, type WideTable } from "../../wide/schema.ts";
import { openTableFiles, type TableFiles } from "../../wide/table_files.ts";
import { type FooterNote, NOTE_KEY, NOTE_VERSION } from "../footer_note.ts";
import { ParquetFileWriter, ROWS_PER_GROUP } from "./file_writer.ts";
import {
  type ColumnsSpec,
  columnTypeOf,
  type PackedGroups,
  type PendingGroup,
  PendingGroups,
} from "./row_groups.ts";

/** The buffers of all tables together. Past this, the fullest are written and let go. */
const MAX_PENDING_BYTES = 48 << 20;

/** A reader holds a page of each column at once, so a group of long texts ends early. */
const MAX_GROUP_BYTES = 16 << 20;

/** A row number in a list takes this much. */
const RUN_BYTES = 8;

function sizeOf({ columns }: PendingGroup, measure: "length" | "capacity"): number {
  return columns.reduce(
    (sum, { length, bytes, runs }) =>
      sum + (measure === "length" ? length : bytes.length) + runs.length * RUN_BYTES,
    0,
  );
}

class ParquetWriter implements TableWriter {
  readonly #options: WriterOptions;
  readonly #schema: WideSchema;
  readonly #output: TableFiles;
  readonly #pending: PendingGroups;
  readonly #files = new Map<WideTable, ParquetFileWriter>();
  /** The groups that have grown since the last flush. */
  readonly #grown = new Set<PendingGroup>();
  readonly #capacities = new Map<PendingGroup, number>();
  #capacity = 0;
  #spec: ColumnsSpec | undefined;
  #hasGrown = true;

  constructor(options: WriterOptions) {
    this.#options = options;
    const splitsContexts = options.folder !== undefined;
    this.#schema = new WideSchema(
      { splitsContexts, beforeGrowth: (table) => this.#admit(table) },
      options.findings,
    );
    this.#output = openTableFiles(options, "parquet");
    this.#pending = new PendingGroups(options.precision);
  }

  batch(batch: Batch, first: number, end: number): void {
    this.#schema.place(
      batch,
      first,
      end,
      (placement, first, end) => this.#grown.add(this.#pending.add(placement, batch, first, end)),
    );
  }

  /** Workers get the tables as they stand, and leave a block that adds to them to the main thread. */
  spec(): ColumnsSpec | undefined {
    if (this.#hasGrown) {
      this.#hasGrown = false;
      return this.#spec = undefined;
    }
    const { folder, precision } = this.#options;
    return this.#spec ??= {
      name: "columns",
      tables: this.#schema.tables,
      splitsContexts: folder !== undefined,
      precision,
    };
  }

  merge(part: unknown, output: Uint8Array): void {
    for (const group of this.#pending.append(part as PackedGroups, output)) this.#grown.add(group);
  }

  flush(): void {
    for (const group of this.#grown) {
      if (group.rowCount >= ROWS_PER_GROUP || sizeOf(group, "length") >= MAX_GROUP_BYTES) {
        this.#writeGroup(group);
      }
      this.#account(group);
    }
    this.#grown.clear();
    if (this.#capacity <= MAX_PENDING_BYTES) return;
    for (const [group] of [...this.#capacities].sort(([, a], [, b]) => b - a)) {
      if (this.#capacity <= MAX_PENDING_BYTES / 2) break;
      this.#writeGroup(group);
      group.columns = [];
      this.#account(group);
    }
  }

  async commit(): Promise<void> {
    for (const group of this.#pending.groups.values()) {
      const { measurement, columns, context } = group.table;
      const tags = [...columns.values()].filter(({ kind }) => kind === Kind.Tag).sort((a, b) =>
        compareUtf8(a.name, b.name)
      );
      const fields = [...columns.values()].filter(({ kind }) => kind !== Kind.Tag);
      const note: FooterNote = {
        version: NOTE_VERSION,
        measurement,
        time: freeName("time", columns),
        tags: tags.map(({ name }) => name),
        database: context.database,
        retention_policy: context.retentionPolicy,
      };
      const own = [...tags, ...fields].map((column) => ({
        name: column.name,
        type: columnTypeOf(column),
        index: column.index + 1,
      }));
      this.#writeGroup(group).finish([{ name: note.time, type: "timestamp", index: 0 }, ...own], {
        [NOTE_KEY]: JSON.stringify(note),
      });
      // There can be tens of thousands of tables.
      this.#files.delete(group.table);
      group.columns = [];
      await takeTurnIfDue();
    }
    if (this.#schema.tables.size === 0 && this.#options.folder === undefined) {
      new ParquetFileWriter(this.#output.sinkOf(undefined)).finish([{
        name: "time",
        type: "timestamp",
        index: 0,
      }]);
    }
    this.#output.commit();
  }

  close(): void {
    this.#output.close();
  }

  #admit(table: WideTable): void {
    this.#hasGrown = true;
    if (table.index === 0 || this.#options.folder !== undefined) return;
    const { measurement } = this.#schema.tables.values().next().value!;
    throw usageError(
      `a Parquet file holds one measurement, and the input has ${quote(measurement)} and ${
        quote(table.measurement)
      }`,
      `pass --output-dir DIR for a file each, or choose one with lpkit transform --keep-measurement ${
        shellWord(measurement)
      }`,
    );
  }

  #account(group: PendingGroup): void {
    const capacity = sizeOf(group, "capacity");
    this.#capacity += capacity - (this.#capacities.get(group) ?? 0);
    this.#capacities.set(group, capacity);
  }

  #writeGroup(group: PendingGroup): ParquetFileWriter {
    const file = this.#files.get(group.table) ?? new ParquetFileWriter(this.#output.sinkOf(group.table));
    this.#files.set(group.table, file);
    file.writeRowGroup(group.columns, group.rowCount);
    group.rowCount = 0;
    this.#output.flush();
    return file;
  }
}

export function openWriter(options: WriterOptions): TableWriter {
  if (options.folder === undefined && (options.path ?? "-") === "-" && options.terminal.out.isTerminal) {
    throw usageError(
      "Parquet is not text, so it is not written to a terminal",
      "pass --output FILE or --output-dir DIR",
    );
  }
  return new ParquetWriter(options);
}
