import { toBytes } from "../../codec/bytes.ts";
import { Kind } from "../../codec/grammar.ts";
import type { RecordNames } from "../../core/batch/record_names.ts";
import { writeName } from "../../core/hash/name_hasher.ts";
import { floatRows } from "../../core/rows.ts";
import type { Sighting } from "../../core/sighting.ts";
import type { Cardinality } from "./cardinality.ts";
import { type Hints, MAX_NAMES } from "./hints.ts";
import { NameTree, ROOT } from "./name_tree.ts";
import { clearSpan, Span } from "./span.ts";

/** A measurement: a {@link Span}, and then its two counters and its node. */
export const enum Table {
  Series = Span.Width,
  /** Cloud counts a series once for each field that it has. */
  CloudSeries = Span.Width + 1,
  Node = Span.Width + 2,
  Width = Span.Width + 3,
}

/** A field with one of its types, and where it first had that type. */
export const enum FieldUse {
  Values,
  /** An index into the catalog's files. */
  File,
  Line,
  Width,
}

/** Where the row starts in which the measurements that found no room are counted together. */
export const UNLISTED = 0;

export const MAX_NAME_MEBIBYTES = 16;

/**
 * The input's scopes, their measurements, and those measurements' columns, up to a limit. A node's data is a
 * measurement's {@link Table}, a tag's counter, or a {@link FieldUse}: a field has a node for each type.
 */
export class Catalog {
  readonly names = new NameTree();
  readonly tables = floatRows();
  readonly fields = floatRows();
  /** The inputs so far. The last is being read. */
  readonly files: string[] = [];
  /** The first record with a name that found no room. */
  overflow: Sighting | undefined;
  readonly #cardinality: Cardinality;
  readonly #hints: Hints;
  readonly #scopes = new Map<string, number>();
  #scopeName = "";

  constructor(cardinality: Cardinality, hints: Hints) {
    this.#hints = hints;
    this.#cardinality = cardinality;
    this.#addTable();
  }

  /** Says where the records that follow belong. */
  enter(scopeName: string): void {
    this.#scopeName = scopeName;
  }

  /** Returns where the table of a record's measurement starts. It takes the hash by which hints are to find it. */
  addMeasurement(names: RecordNames, low: number, high: number): number {
    const { batch, record, bytes, measurementLength } = names;
    const scope = this.#scopes.get(this.#scopeName) ?? this.#addScope(names);
    if (!this.#hasRoom(measurementLength, names)) return UNLISTED;
    const table = this.#addTable();
    const start = batch.start(record);
    writeName(this.names.text, bytes, start, start + measurementLength, batch.dialect.measurement);
    this.tables.cells[table + Table.Node] = this.names.add(scope, 0, table);
    this.#hints.setData(low, high, table);
    return table;
  }

  /** The same for one of its columns. Returns the node's data, or -1 if there is no room for it. */
  addColumn(table: number, names: RecordNames, column: number, low: number, high: number): number {
    if (!this.#hasRoom(names.keyLength(column), names)) return -1;
    const { batch, record, bytes } = names;
    const kind = names.kind(column);
    const start = names.keyStart(column);
    const data = kind === Kind.Tag ? this.#cardinality.newCounter() : this.#addFieldUse(batch.line(record));
    const grammar = kind === Kind.Tag ? batch.dialect.tagKey : batch.dialect.fieldKey;
    writeName(this.names.text, bytes, start, start + names.keyLength(column), grammar);
    this.names.add(this.tables.cells[table + Table.Node]! | 0, kind, data);
    this.#hints.setData(low, high, data);
    return data;
  }

  #addScope(names: RecordNames): number {
    const name = toBytes(this.#scopeName);
    if (!this.#hasRoom(name.length, names)) return ROOT;
    this.names.text.copy(name);
    const node = this.names.add(ROOT, 0, 0);
    this.#scopes.set(this.#scopeName, node);
    return node;
  }

  #addTable(): number {
    const table = this.tables.add(Table.Width);
    const { cells } = this.tables;
    clearSpan(cells, table);
    cells[table + Table.Series] = this.#cardinality.newCounter();
    cells[table + Table.CloudSeries] = this.#cardinality.newCounter();
    return table;
  }

  #addFieldUse(line: number): number {
    const use = this.fields.add(FieldUse.Width);
    this.fields.cells[use + FieldUse.File] = this.files.length - 1;
    this.fields.cells[use + FieldUse.Line] = line;
    return use;
  }

  /** Once a name has been turned away, all are, so that no name is listed with only a part of its points. */
  #hasRoom(length: number, { batch, record }: RecordNames): boolean {
    if (this.names.size >= MAX_NAMES || this.names.text.length + length > MAX_NAME_MEBIBYTES << 20) {
      this.overflow ??= { file: this.files.at(-1)!, line: batch.line(record) };
      this.#hints.markCatalogFull();
    }
    return this.overflow === undefined;
  }
}
