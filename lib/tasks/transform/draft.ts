import type { ByteWriter } from "../../codec/byte_writer.ts";
import { NO_BYTES, toBytes } from "../../codec/bytes.ts";
import { type Dialect, DIALECTS } from "../../codec/dialect.ts";
import { Kind } from "../../codec/grammar.ts";
import type { Context } from "../../core/batch/batch.ts";
import type { Shape } from "../../core/batch/shape.ts";
import type { Rule } from "../../core/rules/catalog.ts";
import type { Words } from "../checks/policy.ts";
import type { Cursor, Value } from "./cursor.ts";

export interface Column {
  key: string;
  kind: Kind;
  value: Value;
  /** The column of the record that this was, or -1. */
  readonly source: number;
  /** Whether the key's bytes in the record are still good for the output. */
  keepsSpelling: boolean;
  /** Set on neighbouring columns that no step names, and that an outline has made one. Their key is empty. */
  readonly run?: { readonly insertedBefore: string | undefined } | undefined;
  /** For a field that goes to a line of its own, that line's measurement. */
  movesTo?: string;
}

export type Test = (cursor: Cursor) => boolean;

export interface Refusal {
  readonly rule: Rule;
  /** The column of the record to point at, or -1. */
  readonly column: number;
  readonly words: (cursor: Cursor) => Words;
}

export interface Counter {
  count: number;
}

/** What a step has done to points. */
export class Counts {
  readonly changed: Counter = { count: 0 };
  readonly dropped: Counter = { count: 0 };
  /** Those of the changed whose value is no longer the same. */
  readonly inexact: Counter = { count: 0 };
}

/**
 * A point as steps see it. Steps run on the first record of each shape, and what they do is replayed for the
 * later ones, so they may read names freely, but values only inside `decide`, `each` and `compute`. When a
 * record answers a `decide` in a new way, the steps run again to learn that branch.
 */
export class Draft {
  readonly shape: Shape;
  readonly context: Context;
  /** The line of the first record that came this way. */
  readonly line: number;
  /** Whether the record has its tags in another order than the draft began with. */
  readonly isReordered: boolean;
  /** Empty in an outline, if no step names it. */
  measurement: string;
  keepsMeasurementSpelling = true;
  tags: Column[];
  fields: Column[];
  /** The grammar in which changed names are spelt. */
  dialect: Dialect = DIALECTS.v1;
  /** Whether the cursor's time replaces the record's. */
  hasNewTime = false;
  isDropped = false;
  refusal: Refusal | undefined;
  /** The counts of the step that is running. */
  counts: Counts = new Counts();
  /** Each record that comes this way adds one to these. */
  readonly counters: Set<Counter> = new Set();
  /** Tests the record now, and every later record of its shape that gets this far. */
  readonly decide: (test: Test) => boolean;
  #hasTime: boolean | undefined;
  #slots = 0;

  constructor(cursor: Cursor, decide: (test: Test) => boolean) {
    const { batch, record, outliner } = cursor;
    const shape = this.shape = batch.shape(record);
    const columns = shape.keys.map((key, index): Column => ({
      key,
      kind: shape.kind(index),
      value: { place: "record", index, constant: NO_BYTES },
      source: index,
      keepsSpelling: true,
      run: outliner?.isRun(record, index)
        ? { insertedBefore: outliner.insertedBefore(record, index) }
        : undefined,
    }));
    this.context = batch.context;
    this.line = batch.line(record);
    this.isReordered = outliner?.isReordered(record) ?? false;
    this.measurement = shape.measurement;
    this.tags = columns.slice(0, shape.tagCount);
    this.fields = columns.slice(shape.tagCount);
    this.decide = decide;
  }

  get isSettled(): boolean {
    return this.isDropped || this.refusal !== undefined;
  }

  /** If so, the cursor holds the time. */
  hasTime(): boolean {
    return this.#hasTime ??= this.decide((cursor) => cursor.loadTime());
  }

  each(action: (cursor: Cursor) => void): void {
    this.decide((cursor) => (action(cursor), true));
  }

  /** Gives a column a new value, if `write` returns true. The cursor has located the old one. */
  compute(column: Column, write: (cursor: Cursor, output: ByteWriter) => boolean): boolean {
    const { value } = column;
    const index = this.#slots;
    const isWritten = this.decide((cursor) => {
      cursor.locate(value);
      cursor.scratch.length = cursor.slots[index]!;
      const succeeded = write(cursor, cursor.scratch);
      cursor.slots[index + 1] = cursor.scratch.length;
      return succeeded;
    });
    if (isWritten) column.value = { place: "slot", index: this.#slots++, constant: NO_BYTES };
    return isWritten;
  }

  markChanged(): void {
    this.counters.add(this.counts.changed);
  }

  drop(): void {
    this.counters.delete(this.counts.changed);
    this.counters.add(this.counts.dropped);
    this.isDropped = true;
  }

  refuse(rule: Rule, column: Column | undefined, words: (cursor: Cursor) => Words): void {
    this.refusal = { rule, column: column?.source ?? -1, words };
  }

  /** A point that loses its last field is dropped. */
  remove(role: "tags" | "fields", isUnwanted: (column: Column) => boolean): void {
    const kept = this[role].filter((column) => !isUnwanted(column));
    if (kept.length < this[role].length) this.markChanged();
    this[role] = kept;
    if (this.fields.length === 0) this.drop();
  }
}

export function constantTag(key: string, spelling: string): Column {
  const value: Value = { place: "constant", index: 0, constant: toBytes(spelling) };
  return { key, kind: Kind.Tag, value, source: -1, keepsSpelling: false };
}
