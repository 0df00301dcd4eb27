import type { FieldType } from "../../codec/values.ts";
import type { StoredTypes, TableOptions } from "./options.ts";

/** What the tables of one run share, whatever their formats. */
export class TableRun {
  readonly options: TableOptions;
  /** Whether the last file left an annotated table open, with which the next may go on. */
  isTableOpen: () => boolean = () => false;
  /** The types that the destination holds, once `prepare` has asked for them. */
  storedTypes: StoredTypes | undefined;
  /** The types that earlier tables have given their fields, by measurement. */
  readonly earlierTypes: Map<string, Map<string, FieldType>> = new Map();
  /** For each header, the measurement that its first file took from its name. */
  readonly measurementsByHeader: Map<string, string> = new Map();

  constructor(options: TableOptions) {
    this.options = options;
  }

  /** To be awaited before a table's types are guessed. */
  async prepare(): Promise<void> {
    this.storedTypes ??= await this.options.storedTypes?.();
  }
}
