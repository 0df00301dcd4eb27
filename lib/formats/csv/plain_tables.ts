// Opens the plain tables of one input: the first, and any under a later header.

import { Byte } from "../../codec/bytes.ts";
import type { Findings } from "../../core/report/finding.ts";
import { describePlain } from "../table/describe.ts";
import { decide, type Decided, forColumns, type Provenance } from "../table/infer/decide.ts";
import { isInfluxqlHeader } from "../table/infer/measurement.ts";
import { suggestTags } from "../table/infer/tags.ts";
import { decideTypes } from "../table/infer/types.ts";
import type { Typing } from "../table/options.ts";
import { plainTable } from "../table/plain_table.ts";
import { RowWatch } from "../table/row_watch.ts";
import type { TableRun } from "../table/run.ts";
import { writeSettingsNote } from "../table/settings_note.ts";
import { rowsUnder, sampleOf } from "./infer/body.ts";
import { FirstRows } from "./infer/first_rows.ts";
import type { Head } from "./infer/head.ts";
import type { Layout } from "./infer/header.ts";
import { decidePlain } from "./infer/plain.ts";
import { joinCells, labelsOf, placeOfCell, type Row } from "./row.ts";
import type { CsvState } from "./state.ts";

/** A later table is decided from fewer rows than the first, since they are held back until it is. */
const LATER_ROWS = 200;
const LATER_BYTES = 1 << 20;

/** A line of an errors file that starts the next table. */
const NEXT_NOTE = /^# lpkit \w+ table:/;

export class PlainTables {
  readonly watch: RowWatch;
  readonly #source: Provenance;

  /** `fileName` has no suffix of compression. */
  constructor(run: TableRun, fileName: string, findings: Findings, types?: readonly Typing[]) {
    this.#source = { run, fileName, types, warn: (fault) => findings.warn(fault.rule, () => fault) };
    this.watch = new RowWatch(run, fileName, findings);
  }

  first(
    head: Head,
    layout: Layout,
    named: Row | undefined,
    blank: CsvState,
  ): { state: CsvState; dataLine: number } {
    const { header, dataLine, strayText, ...decided } = decidePlain(
      head,
      layout,
      named,
      blank.given,
      this.#source,
    );
    const state = this.#stateOf(
      { ...blank, kind: "plain", strayText, isHeaderFixed: !!named },
      header,
      decided,
    );
    const { run, fileName } = this.#source;
    run.options.onDecided?.(describePlain(fileName || "The input", state.table!, state.settings), "plain");
    return { state, dataLine };
  }

  /**
   * The state under a header, given the rows after it; undefined if it takes more of them. The state before has
   * a table, unless a note of an errors file has just said how this one is read.
   */
  next(header: Row, after: Head, before: CsvState): CsvState | undefined {
    const { settings, given, table } = before;
    const { run, warn } = this.#source;
    const labels = labelsOf(header);
    const bytes = after.bytes.subarray(after.start, after.start + LATER_BYTES);
    const isAll = after.isAll && after.bytes.length - after.start <= LATER_BYTES;
    const first = new FirstRows({ ...after, bytes, start: 0, isAll }, settings.separator!, LATER_ROWS);
    const note = first.rows.findIndex((row) =>
      bytes[row.start] === Byte.Hash && NEXT_NOTE.test(first.cell(row, 0))
    );
    const { rows, isCut } = rowsUnder(first, note < 0 ? first.rows : first.rows.slice(0, note), labels);
    const isEnough = isCut || note >= 0 || after.isAll || first.rows.length === LATER_ROWS ||
      bytes.length === LATER_BYTES;
    if (!isEnough && (table || settings.blankColumns?.length)) return undefined;
    const sample = sampleOf(
      first,
      rows.filter((row) => !first.cell(row, 0).startsWith("# lpkit ")),
      header,
      labels,
    );
    if (!table) {
      const isOpen = (label: string): boolean => !!settings.blankColumns?.includes(label);
      return this.#stateOf(before, header, {
        sample,
        settings: decideTypes(sample, settings, run, warn, isOpen),
      });
    }
    if (!isInfluxqlHeader(labels)) {
      const message = "this header has other columns than the one before it, and starts a new table";
      warn({
        ...placeOfCell(header, 0),
        rule: "second-header",
        message,
        help: "correct the row if it is data",
      });
    }
    const { separator, decimal, measurement, measurementColumn = "", timeFormat } = settings;
    const isOrder = /^[dmy]{3}$/.test(timeFormat ?? "");
    const kept = labels.includes(measurementColumn) ? { measurementColumn } : { measurement };
    const inherited = {
      ...forColumns(given, labels),
      ...kept,
      separator,
      decimal,
      timeFormat: isOrder ? timeFormat : given.timeFormat,
    };
    return this.#stateOf(
      before,
      header,
      decide(sample, inherited, { ...this.#source, isEmpty: sample.rows.length === 0 }),
    );
  }

  #stateOf(before: CsvState, header: Row, { sample, settings }: Decided): CsvState {
    const heading = writeSettingsNote("plain", settings) + joinCells(sample.labels, settings.separator!);
    const table = plainTable(sample, settings, heading, before.returnEndsLine);
    if (sample.rows.length > 0) this.watch.overwriteHelp = () => suggestTags(sample, table);
    return { ...before, settings, header, table };
  }
}
