import { toBytes } from "../../codec/bytes.ts";
import { Kind } from "../../codec/grammar.ts";
import type { Sighting } from "../../core/sighting.ts";
import type { Cardinality } from "./cardinality.ts";
import { type Digest, Name } from "./digest.ts";
import { Hasher } from "../../core/hash/hasher.ts";
import { NameTree, ROOT } from "./name_tree.ts";
import { floatRows } from "../../core/rows.ts";
import { clearSpan, Span } from "./span.ts";

/** A measurement: a {@link Span}, and then its two counters. */
export const enum Table {
  Series = Span.Width,
  /** Cloud counts a series once for each field that it has. */
  CloudSeries = Span.Width + 1,
  Width = Span.Width + 2,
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

export const MAX_NAMES = 250_000;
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
  #scopeName = "";
  #scope = 0;

  constructor(cardinality: Cardinality) {
    this.#cardinality = cardinality;
    this.#addTable();
  }

  /** Says where the records that follow belong. */
  enter(scopeName: string): void {
    this.#scopeName = scopeName;
    this.#scope = 0;
  }

  /** The node of a measurement whose name starts at `row` in a digest, or 0 if there is no room for it. */
  measurement({ names, text }: Digest, row: number, line: number): number {
    const [low, high] = [names[row + Name.Low]!, names[row + Name.High]!];
    const node = this.names.find(low, high);
    if (node !== 0 || this.overflow) return node;
    const name = text.subarray(names[row + Name.Start], names[row + Name.End]);
    this.#scope ||= this.#findScope(line);
    return this.#hasRoom(name, line) ? this.names.add(this.#scope, low, high, name, 0, this.#addTable()) : 0;
  }

  /** The same for one of its columns. */
  column(measurement: number, { names, text }: Digest, row: number, line: number): number {
    const kind: Kind = names[row + Name.Kind]!;
    const [low, high] = [names[row + Name.Low]!, names[row + Name.High]! ^ kind];
    const node = this.names.find(low, high);
    if (node !== 0 || this.overflow) return node;
    const name = text.subarray(names[row + Name.Start], names[row + Name.End]);
    if (!this.#hasRoom(name, line)) return 0;
    const data = kind === Kind.Tag ? this.#cardinality.newCounter() : this.#addFieldUse(line);
    return this.names.add(measurement, low, high, name, kind, data);
  }

  #findScope(line: number): number {
    const { low, high } = new Hasher().text(this.#scopeName);
    const name = toBytes(this.#scopeName);
    return this.names.find(low, high) ||
      (this.#hasRoom(name, line) ? this.names.add(ROOT, low, high, name, 0, 0) : 0);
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
  #hasRoom(name: Uint8Array, line: number): boolean {
    if (this.names.size >= MAX_NAMES || this.names.textBytes + name.length > MAX_NAME_MEBIBYTES << 20) {
      this.overflow ??= { file: this.files.at(-1)!, line };
    }
    return this.overflow === undefined;
  }
}
