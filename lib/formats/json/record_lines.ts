// Converts the records in a piece of JSON by their table, and passes the lines on.

import { quote } from "../../codec/quote.ts";
import { timesOver } from "../../core/report/finding.ts";
import type { Commas } from "../../core/simd/row_layout.ts";
import type { ReaderContext } from "../reader.ts";
import type { Fault } from "../table/fault.ts";
import { isMissingMark } from "../table/numbers.ts";
import { Remark } from "../table/remark.ts";
import { RowCollector } from "../table/row_collector.ts";
import { RowConverter } from "../table/row_converter.ts";
import type { RowWatch } from "../table/row_watch.ts";
import { type FlatRecord, isNull, type Naming, teachKeys, type Value } from "./flatten.ts";
import type { RecordTable } from "./record_tables.ts";
import type { Tape } from "./tape.ts";

/** What is made once for a table. */
interface Prepared {
  readonly of: RecordTable;
  readonly converter: RowConverter;
  /** The cell of each column, and of each that has its type. */
  readonly cells: ReadonlyMap<string, number>;
  readonly typedCells: ReadonlyMap<string, number>;
}

export class RecordLines {
  readonly collector: RowCollector;
  /** Whether the last record's time was placed by the records before it. */
  dependsOnOrder = false;
  readonly #context: ReaderContext;
  #prepared: Prepared | undefined;
  #firstLine = 1;

  constructor(context: ReaderContext, watch: RowWatch | undefined) {
    this.#context = context;
    this.collector = new RowCollector(context, { format: "json", watch });
  }

  begin(input: Uint8Array, firstLine: number): void {
    this.#firstLine = firstLine;
    this.collector.begin(input, firstLine);
  }

  /** Whether a record has a value for which the table has no column, or one with no type yet. */
  outgrows(table: RecordTable, { values }: FlatRecord): boolean {
    const { cells, typedCells } = this.#prepare(table);
    const showsType = ({ text, isString }: Value): boolean =>
      !table.table.nulls.includes(text) && (isString || !isMissingMark(text));
    return values.some((value) =>
      !typedCells.has(value.label) && !isNull(value) && (!cells.has(value.label) || showsType(value))
    );
  }

  takeRun(table: RecordTable, at: number, line: number, commas: Commas): { end: number; lines: number } {
    const { collector } = this;
    collector.simd.expectCommas(commas);
    const end = collector.convertRows(this.#prepare(table).converter, at, line);
    return { end, lines: this.#firstLine + collector.line - line };
  }

  /** Adds a record that lies from `start` to `end` of the input, or returns what refuses it. */
  add(table: RecordTable, record: FlatRecord, start: number, end: number, line: number): Fault | undefined {
    const { converter, cells } = this.#prepare(table);
    const own: Value[] = [];
    for (const value of record.values) {
      const cell = cells.get(value.label);
      if (cell === undefined || isNull(value)) continue;
      if (own[cell]) {
        const message = `the record has two values for ${quote(value.label)}`;
        return {
          ...record.place(value.at),
          rule: "duplicate-field",
          message,
          help: "keep one of them, or rename its key",
        };
      }
      own[cell] = value;
    }
    const { header } = table.table;
    const row = this.collector.convert(
      converter,
      header.map((_, cell) => own[cell]?.text ?? ""),
      header.map((_, cell) => own[cell]?.isString ?? false),
    );
    const faultOf = ({ rule, subject, cell, message, help }: Remark): Fault => ({
      ...record.place((subject !== "" && own[cell]?.at) || record.at),
      rule,
      message,
      help,
    });
    if (row instanceof Remark) return faultOf(row);
    for (const warning of row.warnings) {
      this.#context.findings.tally(warning.rule, warning.subject, 1, () => timesOver(faultOf(warning)));
    }
    this.collector.add(converter, row, start, end, line);
    this.dependsOnOrder = converter.timeReader?.dependsOnOrder ?? false;
    return undefined;
  }

  /** Lets the SIMD converter take the next records that have the keys of the one on a tape. */
  teach(table: RecordTable, tape: Tape, naming: Naming): void {
    const { converter, typedCells } = this.#prepare(table);
    const keys = this.collector.simd.keysFor(converter);
    if (keys) teachKeys(tape, naming, typedCells, keys);
  }

  #prepare(of: RecordTable): Prepared {
    if (this.#prepared?.of === of) return this.#prepared;
    const cells = new Map(of.table.header.map((label, cell) => [label, cell]));
    const typedCells = new Map(cells);
    for (const label of of.settings.blankColumns ?? []) typedCells.delete(label);
    return this.#prepared = { of, converter: new RowConverter(of.table), cells, typedCells };
  }
}
