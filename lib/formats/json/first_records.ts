// The first records of some JSON, from which its table is decided.

import { InputError } from "../../core/report/finding.ts";
import { type FlatRecord, type Naming, type Value } from "./flatten.ts";
import type { Layout } from "./layout.ts";
import { isHeaderRow, recordsAt } from "./record_source.ts";
import { type Visitor, WALK_START, Walker } from "./walker.ts";
import { afterEntering, NO_WRAPPERS, withKey, type Wrappers } from "./wrappers.ts";

/** As for CSV. */
const SAMPLE_RECORDS = 20_000;
const SAMPLE_VALUES = 1 << 18;

export class FirstRecords implements Visitor {
  readonly layout: Layout;
  readonly records: FlatRecord[] = [];
  /** The columns whose values stand in the wrappers. Each record has been given its own. */
  readonly constants = new Set<string>();
  /** Whether they are all that the input has. */
  readonly isAll: boolean = false;
  /** What has ended the walk early, if it was a fault. */
  readonly fault: InputError | undefined;
  /** Whether it has met a value that is no record of this layout. */
  hasRefused = false;
  readonly #walker: Walker;
  readonly #naming: Naming;
  readonly #named: readonly string[];
  #wrappers: Wrappers = NO_WRAPPERS;
  #values = 0;

  constructor(
    bytes: Uint8Array,
    isAll: boolean,
    maxLength: number,
    layout: Layout,
    naming: Naming,
    named: readonly string[],
  ) {
    this.layout = layout;
    this.#naming = naming;
    this.#named = named;
    this.#walker = new Walker(this, maxLength);
    try {
      this.#walker.walk(bytes, isAll, WALK_START);
      this.isAll = isAll && !this.#isFull;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.fault = error;
    }
  }

  get #isFull(): boolean {
    return this.records.length === SAMPLE_RECORDS || this.#values > SAMPLE_VALUES;
  }

  record(_start: number, _end: number, key?: Uint8Array): boolean {
    for (const { record } of recordsAt(this.#walker, this.layout, this.#naming, key)) {
      if (this.#isFull) return false;
      if (!("values" in record)) this.refuse();
      if (!("values" in record) || isHeaderRow(record, this.#naming)) continue;
      this.#values += record.values.length;
      this.records.push(this.#wrappers.constants.length === 0 ? record : this.#withConstants(record));
    }
    return true;
  }

  enter(level: number): void {
    this.#wrappers = afterEntering(this.#wrappers, level);
  }

  beside(key: string, level: number, at: number, isParsed: boolean): void {
    this.#wrappers =
      withKey(this.#wrappers, { key, level, at, isParsed }, this.layout, this.#named, this.#walker) ??
        this.#wrappers;
  }

  /** The reader meets each fault again, and reports it. */
  refuse(): void {
    this.hasRefused = true;
  }

  flush(): void {}

  /** A record's own key comes before a wrapper's. */
  #withConstants(record: FlatRecord): FlatRecord {
    const added = this.#wrappers.constants.filter(([name]) =>
      !record.values.some(({ label }) => label === name)
    )
      .map(([label, text]): Value => ({ label, text, isString: false, at: record.at, array: undefined }));
    for (const { label } of added) this.constants.add(label);
    return { ...record, values: [...record.values, ...added] };
  }
}
