// Points as wide tables: one table for a measurement, with a column for each tag and each field.

import { Kind, Quirk } from "../../codec/grammar.ts";
import { quote } from "../../codec/quote.ts";
import { typeOfKind } from "../../codec/values.ts";
import { type Batch, type Context, NO_CONTEXT } from "../../core/batch/batch.ts";
import { contextKey } from "../../core/batch/context.ts";
import { type Shape, ShapeCache } from "../../core/batch/shape.ts";
import type { Findings } from "../../core/report/finding.ts";
import { shellWord } from "../../core/report/suggest.ts";
import type { Rule } from "../../core/rules/catalog.ts";

export interface WideColumn {
  readonly name: string;
  readonly kind: Kind;
  /** Its place among the table's columns, which are in the order that they turned up in. */
  readonly index: number;
}

/** Plain data, since worker threads get a copy. */
export interface WideTable {
  readonly index: number;
  readonly context: Context;
  readonly measurement: string;
  readonly columns: Map<string, WideColumn>;
}

/** Where the values of one shape go. */
export interface Placement {
  readonly table: WideTable;
  /** For each of the shape's columns. Undefined for a field that a later one with its key replaces. */
  readonly columns: readonly (WideColumn | undefined)[];
  /** The first such field, or -1. */
  readonly replaced: number;
}

export interface SchemaOptions {
  /** Whether each database and retention policy has tables of its own. */
  readonly splitsContexts: boolean;
  /** Says why a name cannot be that of a column, if it cannot. */
  readonly refusesName?: (name: string) => string | undefined;
  /** Called before a table or a column is added. It may throw. */
  readonly beforeGrowth?: (table: WideTable) => void;
}

interface Refusal {
  readonly rule: Rule;
  readonly column: number;
  readonly message: string;
  readonly help: string;
}

/** A name of our own for a column, with underscores before it for as long as the data has taken it. */
export function freeName(name: string, taken: { has(name: string): boolean }): string {
  return taken.has(name) ? freeName(`_${name}`, taken) : name;
}

const PIPED = "INPUT | lpkit convert …";

function renaming(name: string, kind: Kind): string {
  const role = kind === Kind.Tag ? "tag" : "field";
  return `lpkit transform --rename-${role} ${
    shellWord(`${name}=${name.trim().replace(/^_+/, "")}_${role}`)
  } ${PIPED}`;
}

function clash(shape: Shape, column: number, earlier: Kind): Refusal {
  const [name, kind, where] = [shape.keys[column]!, shape.kind(column), quote(shape.measurement)];
  if (kind === Kind.Tag || earlier === Kind.Tag) {
    const message = `${
      quote(name)
    } is both a tag and a field of ${where}, and a table has one column of a name`;
    return {
      rule: "tag-field-clash",
      column,
      message,
      help: `rename one on the way in: ${renaming(name, Kind.Tag)}`,
    };
  }
  const isNumeric = [kind, earlier].every((it) => it !== Kind.String && it !== Kind.Boolean);
  const common = !isNumeric ? "string" : kind === Kind.Float || earlier === Kind.Float ? "float" : "integer";
  return {
    rule: "type-conflict",
    column,
    message: `field ${quote(name)} of ${where} is ${typeOfKind(kind)} here and ${
      typeOfKind(earlier)
    } before, and a column has one type`,
    help: `give it one on the way in: lpkit transform --cast ${shellWord(`${name}=${common}`)} ${PIPED}`,
  };
}

/** Learns the tables from the points, and refuses a point that fits none. */
export class WideSchema {
  readonly tables: Map<string, WideTable>;
  readonly #options: SchemaOptions;
  readonly #findings: Findings;
  readonly #placements = new ShapeCache<Placement>();
  #context: Context = NO_CONTEXT;

  constructor(options: SchemaOptions, findings: Findings, tables = new Map<string, WideTable>()) {
    this.#options = options;
    this.#findings = findings;
    this.tables = tables;
  }

  /** Calls `take` for each run of records that have one shape and fit their table. */
  place(
    batch: Batch,
    first: number,
    end: number,
    take: (placement: Placement, first: number, end: number) => void,
  ): void {
    if (this.#options.splitsContexts && batch.context !== this.#context) {
      this.#context = batch.context;
      this.#placements.clear();
    }
    for (let record = first, next = first + 1; record < end; record = next++) {
      const shape = batch.shape(record);
      const found = batch.quirks(record) & Quirk.InvalidUtf8
        ? {
          rule: "invalid-utf8",
          column: 0,
          message: "the line is not valid UTF-8, which a table's text must be",
          help: "name the file's --encoding",
        } as const
        : this.#placements.get(shape) ?? this.#learn(shape);
      if ("rule" in found) {
        const { rule, column, message, help } = found;
        const describe = () => ({ ...batch.place(record, batch.keyStart(record, column)), message, help });
        this.#findings.reject(rule, describe, () => batch.source(record));
        continue;
      }
      const replaced = found.replaced;
      if (replaced >= 0) warnOfReplacedField(this.#findings, batch, record, replaced);
      else {while (next < end && batch.shape(next) === shape && !(batch.quirks(next) & Quirk.InvalidUtf8)) {
          next++;
        }}
      take(found, record, next);
    }
  }

  #learn(shape: Shape): Placement | Refusal {
    const { measurement, keys } = shape;
    const context = this.#context;
    const key = `${contextKey(context)}\n${measurement}`;
    const known = this.tables.get(key);
    const table: WideTable = known ?? { index: this.tables.size, context, measurement, columns: new Map() };
    const last = new Map(keys.map((name, column) => [name, column]));
    for (const [column, name] of keys.entries()) {
      const kind = shape.kind(column);
      const isReplaced = last.get(name) !== column;
      if (isReplaced && kind === Kind.Tag) return clash(shape, last.get(name)!, kind);
      const earlier = table.columns.get(name)?.kind ?? kind;
      if (!isReplaced && earlier !== kind) return clash(shape, column, earlier);
      const message = this.#options.refusesName?.(name);
      if (message) {
        return {
          rule: "reserved-key",
          column,
          message,
          help: `rename it on the way in: ${renaming(name, kind)}`,
        };
      }
    }
    if (keys.some((name) => !table.columns.has(name))) this.#options.beforeGrowth?.(table);
    this.tables.set(key, table);
    const columns = keys.map((name, column) => {
      if (last.get(name) !== column) return undefined;
      if (!table.columns.has(name)) {
        table.columns.set(name, { name, kind: shape.kind(column), index: table.columns.size });
      }
      return table.columns.get(name);
    });
    return this.#placements.set(shape, { table, columns, replaced: columns.indexOf(undefined) });
  }
}

function warnOfReplacedField(findings: Findings, batch: Batch, record: number, column: number): void {
  findings.warn("duplicate-field", () => ({
    ...batch.place(record, batch.keyStart(record, column)),
    message: `field ${
      quote(batch.shape(record).keys[column]!)
    } is given twice, and only its last value is kept`,
    help: "keep one of them, or rename the other",
  }));
}
