import { Kind } from "../../codec/grammar.ts";
import type { Shape } from "../../core/batch/shape.ts";
import type { Columns } from "./catalog.ts";
import type { ChunkWriter } from "./chunk_writer.ts";
import type { Appender } from "./duckdb.ts";
import { PendingRows, type RowPlan } from "./pending_rows.ts";
import type { Session } from "./session.ts";
import { sqlName, sqlString } from "./tokens.ts";

const SQL_TYPES: Readonly<Record<Kind, string>> = {
  [Kind.Tag]: "VARCHAR",
  [Kind.Float]: "DOUBLE",
  [Kind.Integer]: "BIGINT",
  [Kind.Unsigned]: "UBIGINT",
  [Kind.String]: "VARCHAR",
  [Kind.Boolean]: "BOOLEAN",
};

/** The schema of the tables that hold the rows. A query sees only views of them. */
export const ROWS_SCHEMA = "stored_rows";

/**
 * A measurement's rows in DuckDB: a row for each line, in the order of writing. Its columns are t, c0, c1…,
 * since a user's names may differ only in case.
 */
export class StoredTable {
  pending: PendingRows = new PendingRows();
  readonly #name: string;
  readonly #indexes = new Map<string, number>();
  readonly #kinds: Kind[] = [];
  /** How many of the columns DuckDB has, or -1 before it has the table. */
  #created = -1;
  #appender: Appender | undefined;
  #rowCount = 0;
  /** The rows at the start among which no series and time occurs twice. */
  #distinctRows = 0;
  /** For each arrival, oldest first, the number of its first row. */
  readonly #arrivals: { readonly time: number; readonly row: number }[] = [];

  constructor(id: number) {
    this.#name = `rows_${id}`;
  }

  /** Tags are always stored, since they tell which lines make one row. */
  plan(shape: Shape, wantsField: (key: string) => boolean): RowPlan {
    const { keys, tagCount } = shape;
    const sources = [...keys.keys()].filter((column) => column < tagCount || wantsField(keys[column]!));
    const targets = sources.map((column) => {
      const key = keys[column]!;
      if (!this.#indexes.has(key)) this.#indexes.set(key, this.#kinds.push(shape.kind(column)) - 1);
      return this.#indexes.get(key)!;
    });
    return { sources, targets, kinds: sources.map((column) => shape.kind(column)) };
  }

  /** Says when the rows that follow arrived. */
  arrive(time: number): void {
    if (this.#arrivals.at(-1)?.time !== time) {
      this.#arrivals.push({ time, row: this.#rowCount + this.pending.count });
    }
  }

  async append(session: Session, writer: ChunkWriter): Promise<void> {
    if (this.#created < this.#kinds.length) {
      this.commit(session);
      const added = this.#kinds.map((kind, index) => `c${index} ${SQL_TYPES[kind]}`).slice(
        Math.max(this.#created, 0),
      );
      await session.execute(
        this.#created < 0
          ? `CREATE TABLE ${this.#path} (${["t TIMESTAMP_NS", ...added].join(", ")})`
          : added.map((column) => `ALTER TABLE ${this.#path} ADD ${column};`).join(""),
      );
      this.#created = this.#kinds.length;
    }
    this.#appender ??= session.duckdb.appender_create(session.connection, ROWS_SCHEMA, this.#name);
    writer.append(this.#appender, this.pending, this.#created);
    this.#rowCount += this.pending.count;
    this.pending = new PendingRows();
  }

  /** Makes the appended rows visible, and frees the appender's memory. */
  commit(session: Session): void {
    if (this.#appender) session.duckdb.appender_close_sync(this.#appender);
    this.#appender = undefined;
  }

  /** Finds out whether queries can skip the merging. Equal hashes of unequal keys only cost that saving. */
  async checkForOverwrites(session: Session): Promise<void> {
    const distinct = await session.value(
      `SELECT count(DISTINCT hash(${this.#key}))::VARCHAR FROM ${this.#path} AS stored`,
    );
    if (Number(distinct) === this.#rowCount) this.#distinctRows = this.#rowCount;
  }

  /**
   * The table as InfluxDB has it: a row for each series and time, in which the last value of each field wins.
   * `names` is every column in order, with its name in SQL. Rows that arrived before `since` are left out,
   * and so are those whose time is after `until`.
   */
  select(
    names: readonly (readonly [key: string, name: string])[],
    columns: Columns,
    since: number,
    until: bigint | undefined,
  ): string {
    const merges = this.#distinctRows < this.#rowCount;
    const items = names.map(([key, name]) => {
      const index = this.#indexes.get(key);
      const kind = columns.get(key);
      const value = kind === undefined
        ? "stored.t"
        // It is there to be suggested for a misspelt name, and must never pass for a null.
        : index === undefined
        ? `error(${sqlString(`column ${key} was not read; name it in the query`)})::${SQL_TYPES[kind]}`
        : merges && kind !== Kind.Tag
        ? `arg_max(stored.c${index}, stored.rowid)`
        : `stored.c${index}`;
      return `${value} AS ${sqlName(name)}`;
    });
    const first = since === -Infinity
      ? 0
      : this.#arrivals.find(({ time }) => time >= since)?.row ?? this.#rowCount;
    const conditions = [
      first > 0 ? `stored.rowid >= ${first}` : "true",
      until === undefined ? "true" : `stored.t <= make_timestamp_ns(${until})`,
    ];
    return `SELECT ${items.join(", ")} FROM ${this.#path} AS stored WHERE ${conditions.join(" AND ")}` +
      (merges ? ` GROUP BY ${this.#key}` : "");
  }

  get #path(): string {
    return `${ROWS_SCHEMA}.${this.#name}`;
  }

  get #key(): string {
    return [
      "stored.t",
      ...this.#kinds.flatMap((kind, index) => kind === Kind.Tag ? [`stored.c${index}`] : []),
    ].join(", ");
  }
}
