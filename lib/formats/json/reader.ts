import { NO_BYTES } from "../../codec/bytes.ts";
import { timesOver } from "../../core/report/finding.ts";
import type { Commas } from "../../core/simd/row_layout.ts";
import { NOTE_PREFIX, POINTS_NOTE } from "../errors_text.ts";
import type { Reader, ReaderContext } from "../reader.ts";
import type { Fault } from "../table/fault.ts";
import { readSettingsNote } from "../table/settings_note.ts";
import { JSON_ARRAYS } from "../table/table.ts";
import type { FlatRecord, Naming } from "./flatten.ts";
import { isSeries, type Layout, POINTS } from "./layout.ts";
import { PointLines } from "./point_lines.ts";
import { RecordLines } from "./record_lines.ts";
import { isHeaderRow, isReshaped, recordsAt } from "./record_source.ts";
import { PROMETHEUS_COLUMNS, type RecordTable, recordTable, type RecordTables } from "./record_tables.ts";
import { type Visitor, WALK_START, Walker, type WalkState } from "./walker.ts";
import { afterEntering, NO_WRAPPERS, unreadKey, withKey, type Wrappers } from "./wrappers.ts";

export interface JsonState {
  readonly walk: WalkState;
  readonly layout: Layout;
  readonly wrappers: Wrappers;
  /** Undefined for points, and until a record has come. */
  readonly table: RecordTable | undefined;
  /** Whether the table has what the wrappers say now. */
  readonly isTableCurrent: boolean;
  /** The columns that are left out, and those that a wrapper may give. */
  readonly ignored: readonly string[];
  readonly named: readonly string[];
  /** Set if a flag has named the records, so that what stands beside them is known to be left out. */
  readonly isRouteGiven: boolean;
}

export const JSON_START: JsonState = {
  walk: WALK_START,
  layout: POINTS,
  wrappers: NO_WRAPPERS,
  table: undefined,
  isTableCurrent: false,
  ignored: [],
  named: [],
  isRouteGiven: false,
};

/** Reads JSON: points, or records that a table says how to convert. */
export class JsonReader implements Reader<JsonState>, Visitor {
  readonly format = "json";
  line = 1;
  state: JsonState;
  readonly #context: ReaderContext;
  /** A worker has none, and stops at a record that needs a decision. */
  readonly #tables: RecordTables | undefined;
  readonly #walker: Walker;
  #points: PointLines | undefined;
  #records: RecordLines | undefined;
  #bytes = NO_BYTES;

  constructor(context: ReaderContext, state: JsonState, tables?: RecordTables) {
    this.#context = context;
    this.state = state;
    this.#tables = tables;
    this.#walker = new Walker(this, context.settings.maxLineLength);
  }

  get layout(): Layout {
    return this.state.layout;
  }

  read(bytes: Uint8Array, final: boolean): number {
    this.#bytes = bytes;
    this.#walker.line = this.line;
    this.#begin();
    const [used, walk] = this.#walker.walk(bytes, final, this.state.walk);
    this.flush();
    this.line = this.#walker.line;
    if (walk !== this.state.walk) this.state = { ...this.state, walk };
    if (final) this.#end();
    return used;
  }

  takeTrace(): Int32Array {
    return this.#records?.collector.takeTrace() ?? new Int32Array(0);
  }

  absorbTrace(trace: Int32Array, firstLine: number): void {
    if (this.state.table) this.#tables?.watch.add(trace, this.state.table.table, firstLine);
  }

  flush(): void {
    this.#points?.collector.flush();
    this.#records?.collector.flush();
  }

  refuse(fault: Fault, bytes: Uint8Array): void {
    this.flush();
    const heading = this.state.table?.table.heading ?? "";
    this.#context.findings.reject(fault.rule, () => fault, () => ({ format: "json", heading, bytes }));
  }

  /** In an errors file, a note says how the records under it are read. */
  comment(line: string): void {
    const { table, layout } = this.state;
    const note = this.#tables && line.startsWith(NOTE_PREFIX) && readSettingsNote(line, this.#tables.given);
    if (layout.route.length > 0 || !(note || (table && line === POINTS_NOTE))) return;
    this.flush();
    if (note) {
      const columns = note.settings.separator === JSON_ARRAYS ? note.columns : undefined;
      const noted = recordTable(note.columns, note.settings, () => ({ line: this.#walker.line, column: 1 }));
      this.state = {
        ...this.state,
        layout: { kind: columns ? "arrays" : "objects", route: [], isListed: !columns, columns },
        table: this.#tables!.extended(noted, []),
        isTableCurrent: true,
        ignored: note.settings.ignore ?? [],
      };
    } else this.state = { ...this.state, layout: POINTS, table: undefined };
    this.#begin();
  }

  enter(level: number): void {
    this.#setWrappers(afterEntering(this.state.wrappers, level));
  }

  beside(key: string, level: number, at: number, isParsed: boolean): void {
    const { wrappers, layout, named, isRouteGiven } = this.state;
    const beside = { key, level, at, isParsed };
    const taken = withKey(wrappers, beside, layout, named, this.#walker);
    if (taken) return this.#setWrappers(taken);
    if (isRouteGiven) return;
    this.#context.findings.tally(
      "unknown-key",
      key,
      1,
      () => timesOver(unreadKey(beside, layout, this.#walker)),
    );
  }

  takeRun(at: number, commas: Commas): { end: number; lines: number } | undefined {
    const { table, isTableCurrent, layout } = this.state;
    if (!table || !isTableCurrent || isReshaped(layout)) return undefined;
    return this.#records!.takeRun(table, at, this.#walker.line, commas);
  }

  record(start: number, end: number, key?: Uint8Array): boolean {
    const [{ layout }, walker] = [this.state, this.#walker];
    const source = this.#bytes.subarray(start, end);
    if (layout.kind === "points") {
      const fault = this.#points!.add(start, end, layout.measurement);
      if (fault) this.refuse(fault, source);
      return true;
    }
    // A worker could not stop between the rows of one value.
    if (isReshaped(layout) && !this.#tables) return false;
    const [lines, naming] = [this.#records!, this.#naming(start)];
    for (const { record, respelt } of recordsAt(walker, layout, naming, key)) {
      if (!("values" in record)) this.refuse(record, respelt ?? source);
      if (!("values" in record) || isHeaderRow(record, naming)) continue;
      const table = this.#tableFor(record);
      if (!table) return false;
      if (respelt) lines.begin(respelt, walker.line);
      const fault = lines.add(table, record, respelt ? 0 : start, respelt?.length ?? end, walker.line);
      if (fault) this.refuse(fault, respelt ?? source);
      else if (respelt) this.flush();
      else lines.teach(table, walker.tape, naming);
      // A new state keeps the block from being a worker's, which has not seen the records before.
      if (lines.dependsOnOrder) this.state = { ...this.state };
    }
    return true;
  }

  #begin(): void {
    const [{ layout }, { line }] = [this.state, this.#walker];
    if (layout.kind === "points") {
      (this.#points ??= new PointLines(this.#context, this.#walker)).collector.begin(this.#bytes, line);
    } else {(this.#records ??= new RecordLines(this.#context, this.#tables?.watch)).begin(
        isReshaped(layout) ? NO_BYTES : this.#bytes,
        line,
      );}
  }

  #end(): void {
    this.#tables?.watch.end();
    if (!this.state.wrappers.isPartial) return;
    const help = "ask with chunked=true, or for a shorter range: the server's max-row-limit cuts a result";
    this.#context.findings.warn(
      "flux-error",
      () => ({
        line: this.line,
        column: 1,
        message: "the result ends where the server says that it is partial",
        help,
      }),
    );
  }

  #naming(at: number): Naming {
    const { layout, wrappers, ignored } = this.state;
    if (layout.kind === "influxql" && !wrappers.columns) {
      throw this.#walker.fatal(
        "missing-header",
        at,
        'the series has no "columns" before its values',
        "sort the keys, as jq -S does",
      );
    }
    return {
      ignored,
      columns: layout.kind === "prometheus" ? PROMETHEUS_COLUMNS : wrappers.columns ?? layout.columns,
    };
  }

  #setWrappers(wrappers: Wrappers): void {
    const { layout, table, wrappers: before } = this.state;
    // With nothing to say, the wrappers leave the state as it is, and so its blocks to the workers.
    if (
      wrappers === before ||
      (!isSeries(layout) && !table?.settings.constants?.length && wrappers.constants.length === 0)
    ) return;
    this.state = { ...this.state, wrappers, isTableCurrent: false };
  }

  #tableFor(record: FlatRecord): RecordTable | undefined {
    const { layout, wrappers, isTableCurrent } = this.state;
    let { table } = this.state;
    if (table && isTableCurrent && !this.#records!.outgrows(table, record)) return table;
    if (!this.#tables) return undefined;
    this.flush();
    if (isSeries(layout)) table = this.#tables.series(wrappers, layout, record);
    else {
      table ??= this.#tables.first([record], layout, new Set(), false);
      if (!isTableCurrent && table.settings.constants?.length) {
        const textOf = (label: string): string =>
          wrappers.constants.findLast(([name]) => name === label)?.[1] ?? "";
        const constants = table.settings.constants.map(([label]) => [label, textOf(label)] as const);
        table = recordTable(
          table.table.header,
          { ...table.settings, constants },
          () => record.place(record.at),
        );
      }
      if (this.#records!.outgrows(table, record)) table = this.#tables.extended(table, [record]);
    }
    const hasRecords = isSeries(layout) || !!table.settings.constants?.length;
    this.state = { ...this.state, table, isTableCurrent: true, wrappers: { ...wrappers, hasRecords } };
    return table;
  }
}
