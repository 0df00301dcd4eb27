// Points as wide tables: one table for a measurement, with a column for each tag and each field.

import { Kind, Quirk } from "../../codec/grammar.ts";
import { quote } from "../../codec/quote.ts";
import { typeOfKind } from "../../codec/values.ts";
import { type Batch, type Context, NO_CONTEXT } from "../../core/batch/batch.ts";
import { contextKey } from "../../core/batch/context.ts";
import { RecordNames } from "../../core/batch/record_names.ts";
import type { Shape } from "../../core/batch/shape.ts";
import type { Findings } from "../../core/report/finding.ts";
import { shellWord } from "../../core/report/suggest.ts";
import type { Rule } from "../../core/rules/catalog.ts";
import { NameIndex } from "./name_index.ts";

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

/** Where the values of a run of records go. It holds only during the call that gets it. */
export interface Placement {
  table: WideTable;
  /** For each of the records' columns. Undefined for a field that a later one with its key replaces. */
  readonly columns: (WideColumn | undefined)[];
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

const ALSO = "convert takes that flag too";

function renaming(name: string, kind: Kind): string {
  const role = kind === Kind.Tag ? "tag" : "field";
  return `lpkit transform --rename-${role} ${
    shellWord(`${name}=${name.trim().replace(/^_+/, "")}_${role}`)
  }; ${ALSO}`;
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
      help: `rename one with ${renaming(name, Kind.Tag)}`,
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
    help: `give it one with lpkit transform --cast ${shellWord(`${name}=${common}`)}; ${ALSO}`,
  };
}

const NOT_UTF8: Refusal = {
  rule: "invalid-utf8",
  column: 0,
  message: "the line is not valid UTF-8, which a table's text must be",
  help: "name the file's --encoding",
};

/** Learns the tables from the points, and refuses a point that fits none. */
export class WideSchema {
  readonly tables: Map<string, WideTable>;
  readonly #options: SchemaOptions;
  readonly #findings: Findings;
  readonly #names = new RecordNames();
  /** A table's scope is the number of its context, and a column's the index of its table. */
  readonly #tableIndex = new NameIndex<WideTable>();
  readonly #columnIndex = new NameIndex<{ readonly column: WideColumn; lastUse: number }>();
  readonly #contextNumbers = new Map<string, number>([[contextKey(NO_CONTEXT), 0]]);
  readonly #placement = { columns: [] as Placement["columns"] } as Placement;
  #context: Context = NO_CONTEXT;
  #contextNumber = 0;
  #lookups = 0;

  constructor(options: SchemaOptions, findings: Findings, tables = new Map<string, WideTable>()) {
    this.#options = options;
    this.#findings = findings;
    this.tables = tables;
  }

  /** Calls `take` for each run of records that have the same names and fit their table. */
  place(
    batch: Batch,
    first: number,
    end: number,
    take: (placement: Placement, first: number, end: number) => void,
  ): void {
    if (this.#options.splitsContexts && batch.context !== this.#context) {
      const [key, numbers] = [contextKey(this.#context = batch.context), this.#contextNumbers];
      numbers.set(key, this.#contextNumber = numbers.get(key) ?? numbers.size);
    }
    for (let record = first, next = first + 1; record < end; record = next++) {
      const names = this.#names.pointAt(batch, record);
      const isText = !(batch.quirks(record) & Quirk.InvalidUtf8);
      if (isText && this.#lookUp(names)) {
        const at = batch.namesAt(record);
        while (next < end && batch.namesAt(next) === at && !(batch.quirks(next) & Quirk.InvalidUtf8)) next++;
      } else {
        const refusal = isText ? this.#learn(batch.shape(record), names) : NOT_UTF8;
        if (refusal) {
          this.#refuse(batch, record, refusal);
          continue;
        }
        const replaced = this.#placement.columns.indexOf(undefined);
        if (replaced >= 0) warnOfReplacedField(this.#findings, batch, record, replaced);
      }
      take(this.#placement, record, next);
    }
  }

  #refuse(batch: Batch, record: number, { rule, column, message, help }: Refusal): void {
    const describe = () => ({ ...batch.place(record, batch.keyStart(record, column)), message, help });
    this.#findings.reject(rule, describe, () => batch.source(record));
  }

  /** Fills the placement, and says whether every name is known, of its known kind, and there once. */
  #lookUp(names: RecordNames): boolean {
    const tableAt = this.#tableIndex.find(this.#contextNumber, names.measurementLow, names.measurementHigh);
    if (tableAt < 0) return false;
    const { index } = this.#placement.table = this.#tableIndex.items[tableAt]!;
    const { columns } = this.#placement;
    const use = ++this.#lookups;
    for (let source = 0; source < names.columnCount; source++) {
      const at = this.#columnIndex.find(index, names.low(source), names.high(source));
      if (at < 0) return false;
      const known = this.#columnIndex.items[at]!;
      if (known.lastUse === use || known.column.kind !== names.kind(source)) return false;
      known.lastUse = use;
      columns[source] = known.column;
    }
    if (columns.length !== names.columnCount) columns.length = names.columnCount;
    return true;
  }

  /** Fills the placement by the names themselves, or else says why they fit no table. */
  #learn(shape: Shape, names: RecordNames): Refusal | undefined {
    const { measurement, keys } = shape;
    const context = this.#context;
    const key = `${contextKey(context)}\n${measurement}`;
    const table: WideTable = this.tables.get(key) ??
      { index: this.tables.size, context, measurement, columns: new Map() };
    const last = new Map(keys.map((name, column) => [name, column]));
    for (const [column, name] of keys.entries()) {
      const kind = shape.kind(column);
      const isReplaced = last.get(name) !== column;
      if (isReplaced && kind === Kind.Tag) return clash(shape, last.get(name)!, kind);
      const earlier = table.columns.get(name)?.kind ?? kind;
      if (!isReplaced && earlier !== kind) return clash(shape, column, earlier);
      const message = this.#options.refusesName?.(name);
      if (message) {
        return { rule: "reserved-key", column, message, help: `rename it with ${renaming(name, kind)}` };
      }
    }
    if (keys.some((name) => !table.columns.has(name))) this.#options.beforeGrowth?.(table);
    this.tables.set(key, this.#placement.table = table);
    this.#tableIndex.add(this.#contextNumber, names.measurementLow, names.measurementHigh, table);
    this.#placement.columns.length = 0;
    for (const [source, name] of keys.entries()) {
      const column = last.get(name) !== source
        ? undefined
        : table.columns.get(name) ?? { name, kind: shape.kind(source), index: table.columns.size };
      this.#placement.columns.push(column);
      if (!column) continue;
      table.columns.set(name, column);
      this.#columnIndex.add(table.index, names.low(source), names.high(source), { column, lastUse: 0 });
    }
    return undefined;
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
