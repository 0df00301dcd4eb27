import type { TableOptions } from "./options.ts";

/** What the tables of one run share, whatever their formats. */
export class TableRun {
  readonly options: TableOptions;

  constructor(options: TableOptions) {
    this.options = options;
  }
}
