// The tables and columns of a database, by InfluxDB 3's rules. It needs no DuckDB.

import { Kind, Quirk } from "../../codec/grammar.ts";
import { quote } from "../../codec/quote.ts";
import { typeOfKind } from "../../codec/values.ts";
import type { Batch } from "../../core/batch/batch.ts";
import { type Shape, ShapeCache } from "../../core/batch/shape.ts";
import type { Findings } from "../../core/report/finding.ts";
import type { Rule } from "../../core/rules/catalog.ts";
import { duplicateTagWords, findRepeatedKey } from "../../tasks/checks/name_checks.ts";

/** Each column's kind, in the order of their first use. The time is not among them. */
export type Columns = Map<string, Kind>;

interface Refusal {
  readonly rule: Rule;
  readonly column: number;
  readonly words: readonly [message: string, help: string];
}

const roleOf = (kind: Kind): string => kind === Kind.Tag ? "a tag" : `a field of type ${typeOfKind(kind)}`;

function findRefusal(shape: Shape, known: Columns | undefined): Refusal | undefined {
  const { keys, tagCount, measurement } = shape;
  const repeated = findRepeatedKey(shape, 0, tagCount);
  if (repeated >= 0) {
    return { rule: "duplicate-tag", column: repeated, words: duplicateTagWords(keys[repeated]!) };
  }
  const own: Columns = new Map();
  for (const [column, key] of keys.entries()) {
    const kind = shape.kind(column);
    if (key === "time") {
      const help = `rename it with lpkit transform --rename-${kind === Kind.Tag ? "tag" : "field"}`;
      return { rule: "reserved-key", column, words: ['"time" is the column of the timestamps', help] };
    }
    const before = known?.get(key) ?? own.get(key) ?? kind;
    own.set(key, kind);
    if (before === kind) continue;
    const message = `${quote(key)} is ${roleOf(kind)} here, but ${roleOf(before)} in table ${
      quote(measurement)
    }`;
    return before === Kind.Tag || kind === Kind.Tag
      ? {
        rule: "tag-field-clash",
        column,
        words: [message, "rename one with lpkit transform --rename-field"],
      }
      : { rule: "type-conflict", column, words: [message, "give it one type with lpkit transform --cast"] };
  }
}

export class Catalog {
  readonly tables: Map<string, Columns> = new Map();
  readonly #verdicts = new ShapeCache<Refusal | "fits">();
  /** The columns added within {@link allOrNothing}. */
  #added: [table: string, key: string][] | undefined;
  readonly #remembers: boolean;

  /** One that does not remember judges each line by itself. */
  constructor({ remembers = true } = {}) {
    this.#remembers = remembers;
  }

  /** Adds a record's table and columns, or rejects the record if they cannot hold it. */
  admits(batch: Batch, record: number, findings: Findings): boolean {
    const shape = batch.shape(record);
    const isText = (batch.quirks(record) & Quirk.InvalidUtf8) === 0;
    const verdict: Refusal | "fits" = isText
      ? this.#verdicts.get(shape) ?? this.#verdicts.set(shape, this.#judge(shape))
      : {
        rule: "invalid-utf8",
        column: 0,
        words: ["the line is not valid UTF-8", "name the file's --encoding"],
      };
    if (verdict === "fits") return true;
    this.#reject(batch, record, verdict, findings);
    return false;
  }

  /** If `write` throws, the columns that it has added are taken back. */
  allOrNothing(write: () => void): void {
    const added: [table: string, key: string][] = this.#added = [];
    try {
      write();
    } catch (error) {
      for (const [table, key] of added) {
        const columns = this.tables.get(table)!;
        if (columns.delete(key) && columns.size === 0) this.tables.delete(table);
      }
      this.#verdicts.clear();
      throw error;
    } finally {
      this.#added = undefined;
    }
  }

  #reject(
    batch: Batch,
    record: number,
    { rule, column, words: [message, help] }: Refusal,
    findings: Findings,
  ): void {
    findings.reject(
      rule,
      () => ({ ...batch.place(record, batch.keyStart(record, column)), message, help }),
      () => batch.source(record),
    );
  }

  #judge(shape: Shape): Refusal | "fits" {
    const { measurement, keys } = shape;
    const columns = this.tables.get(measurement) ?? new Map();
    const refusal = findRefusal(shape, columns);
    if (refusal || !this.#remembers) return refusal ?? "fits";
    this.tables.set(measurement, columns);
    for (const [column, key] of keys.entries()) {
      if (!columns.has(key)) this.#added?.push([measurement, key]);
      columns.set(key, shape.kind(column));
    }
    return "fits";
  }
}
