import { Kind } from "../../codec/grammar.ts";
import type { Shape } from "../../core/batch/shape.ts";
import type { ChunkWriter } from "./chunk_writer.ts";
import type { Appender } from "./duckdb.ts";
import { PendingRows, type RowPlan } from "./pending_rows.ts";
import type { Session } from "./session.ts";

export const SQL_TYPES: Readonly<Record<Kind, string>> = {
  [Kind.Tag]: "VARCHAR",
  [Kind.Float]: "DOUBLE",
  [Kind.Integer]: "BIGINT",
  [Kind.Unsigned]: "UBIGINT",
  [Kind.String]: "VARCHAR",
  [Kind.Boolean]: "BOOLEAN",
};

/** The schema of these tables. A query sees only views of them. */
export const ROWS_SCHEMA = "stored_rows";

/**
 * A table in DuckDB that rows and columns are only added to. Its columns are the time t, the series' number s,
 * and c0, c1… for the keys, since a user's names may differ only in case.
 */
export class RowTable {
  readonly path: string;
  pending: PendingRows = new PendingRows();
  /** The column of each key. */
  readonly indexes: Map<string, number> = new Map();
  readonly #name: string;
  readonly #kinds: Kind[] = [];
  /** How many of the keys DuckDB has, or -1 before it has the table. */
  #created = -1;
  #appender: Appender | undefined;
  #appended = 0;

  constructor(name: string) {
    this.#name = name;
    this.path = `${ROWS_SCHEMA}.${name}`;
  }

  get rowCount(): number {
    return this.#appended + this.pending.count;
  }

  get hasStrings(): boolean {
    return this.#kinds.includes(Kind.String);
  }

  /** `sources` are the shape's columns that go into this table. */
  plan(shape: Shape, sources: readonly number[]): RowPlan {
    const targets = sources.map((column) => {
      const key = shape.keys[column]!;
      if (!this.indexes.has(key)) this.indexes.set(key, this.#kinds.push(shape.kind(column)) - 1);
      return this.indexes.get(key)!;
    });
    return {
      sources: Int32Array.from(sources),
      targets: Int32Array.from(targets),
      kinds: Uint8Array.from(sources, (column) => shape.kind(column)),
    };
  }

  async append(session: Session, writer: ChunkWriter): Promise<void> {
    if (this.pending.count === 0) return;
    if (this.#created < this.#kinds.length) {
      this.commit(session);
      const columns = this.#kinds.map((kind, index) => `c${index} ${SQL_TYPES[kind]}`);
      await session.execute(
        this.#created < 0
          ? `CREATE TABLE ${this.path} (${["t TIMESTAMP_NS", "s INTEGER", ...columns].join(", ")})`
          : columns.slice(this.#created).map((column) => `ALTER TABLE ${this.path} ADD ${column};`).join(""),
      );
      this.#created = columns.length;
    }
    this.#appender ??= session.duckdb.appender_create(session.connection, ROWS_SCHEMA, this.#name);
    writer.append(this.#appender, this.pending, this.#created);
    this.#appended += this.pending.count;
    this.pending = new PendingRows(this.pending.count);
  }

  /** Makes the appended rows visible, and frees the appender's memory. */
  commit(session: Session): void {
    if (this.#appender) session.duckdb.appender_close_sync(this.#appender);
    this.#appender = undefined;
  }

  /** Whether no two rows agree in these columns. Equal hashes of unequal values give a harmless false. */
  async isDistinctIn(session: Session, columns: readonly string[]): Promise<boolean> {
    const count = `SELECT count(DISTINCT hash(${["0", ...columns].join(", ")}))::VARCHAR FROM ${this.path}`;
    return Number(await session.value(count)) === this.#appended;
  }
}
