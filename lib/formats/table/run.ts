import type { TableOptions } from "./options.ts";

/** What the tables of one run share, whatever their formats. */
export class TableRun {
  readonly options: TableOptions;
  /** Whether the last file left an annotated table open, with which the next may go on. */
  isTableOpen: () => boolean = () => false;

  constructor(options: TableOptions) {
    this.options = options;
  }
}
