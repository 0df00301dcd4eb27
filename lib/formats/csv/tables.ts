// Builds the table of a header, once for each distinct one: a Flux result repeats a few, thousands of times.

import { annotatedHeading, annotatedTable } from "./annotated_table.ts";
import type { Header } from "../table/labels.ts";
import type { TableSettings } from "../table/options.ts";
import { plainTable } from "../table/plain_table.ts";
import { writeSettingsNote } from "../table/settings_note.ts";
import { headerOf, joinCells, labelsOf } from "./row.ts";
import { type Remark, RowConverter } from "../table/row_converter.ts";
import type { CsvState } from "./state.ts";
import type { Table } from "../table/table.ts";

interface Entry {
  /** The same object each time, so that a worker which meets the header again ends where it began. */
  readonly state: CsvState;
  readonly warnings: readonly Remark[];
}

/** How many characters of headings are kept. */
const CAPACITY = 1 << 18;

export function plainCsvTable(header: Header, settings: TableSettings, returnEndsLine: boolean): Table {
  const heading = writeSettingsNote("plain", settings) + joinCells(header.labels, settings.separator!);
  return plainTable(header, settings, { trims: true, returnEndsLine }, heading);
}

export class Tables {
  readonly #entries = new Map<string, Entry>();
  readonly #converters = new WeakMap<Table, RowConverter>();
  #size = 0;

  /** The state with the table of its header, and the warnings about that header. */
  complete(state: CsvState): Entry & { readonly isNew: boolean } {
    const { kind, annotations, settings, returnEndsLine } = state;
    const header = state.header!;
    if (kind === "plain") {
      const table = plainCsvTable(headerOf(header, labelsOf(header)), settings, returnEndsLine);
      return { state: { ...state, table }, warnings: [], isNew: false };
    }
    const known = this.#entries.get(annotatedHeading(annotations, header, settings));
    if (known) return { ...known, isNew: false };
    const { table, warnings } = annotatedTable(annotations, header, settings, returnEndsLine);
    const entry = { state: { ...state, table }, warnings };
    if ((this.#size += table.heading.length) > CAPACITY) {
      this.#entries.clear();
      this.#size = table.heading.length;
    }
    this.#entries.set(table.heading, entry);
    return { ...entry, isNew: true };
  }

  converterOf(table: Table): RowConverter {
    if (!this.#converters.has(table)) this.#converters.set(table, new RowConverter(table));
    return this.#converters.get(table)!;
  }
}
