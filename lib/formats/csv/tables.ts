// Builds the table of an annotated header, once for each distinct one: a Flux result repeats a few, thousands of times.

import type { Remark } from "../table/remark.ts";
import { RowConverter } from "../table/row_converter.ts";
import type { Table } from "../table/table.ts";
import { annotatedHeading, annotatedTable } from "./annotated_table.ts";
import type { CsvState } from "./state.ts";

interface Entry {
  /** The same object each time, so that a worker which meets the header again ends where it began. */
  readonly state: CsvState;
  readonly warnings: readonly Remark[];
}

/** How many characters of headings are kept. */
const CAPACITY = 1 << 18;

export class Tables {
  readonly #entries = new Map<string, Entry>();
  readonly #converters = new WeakMap<Table, RowConverter>();
  #size = 0;

  /** The state with the table of its header, and the warnings about that header. */
  complete(state: CsvState): Entry & { readonly isNew: boolean } {
    const { annotations, settings, returnEndsLine } = state;
    const header = state.header!;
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
