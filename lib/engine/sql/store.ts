import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte } from "../../codec/bytes.ts";
import { list, quote } from "../../codec/quote.ts";
import type { Batch } from "../../core/batch/batch.ts";
import { type Shape, ShapeCache } from "../../core/batch/shape.ts";
import type { Findings } from "../../core/report/finding.ts";
import { closest } from "../../core/report/suggest.ts";
import { CaseAliases } from "./case_aliases.ts";
import { Catalog } from "./catalog.ts";
import { ChunkWriter } from "./chunk_writer.ts";
import { StringCell } from "./duckdb.ts";
import { NO_FINDINGS } from "./line_scanner.ts";
import { CLOCK_VARIABLE } from "./macros.ts";
import type { RowSource } from "./pending_rows.ts";
import { Query } from "./query.ts";
import { SeriesNumbers } from "./series_numbers.ts";
import type { Parameters, Session } from "./session.ts";
import type { SqlEngine } from "./sql_engine.ts";
import { EmptyDatabase, SqlError, sqlErrorOf } from "./sql_error.ts";
import { namesRead, type Statement } from "./statement.ts";
import { type ShapePlan, StoredTable } from "./stored_table.ts";
import { sqlName } from "./tokens.ts";
import { columnOrder, createVirtualTable, informationSchema, type VirtualTables } from "./virtual_tables.ts";

/** Enough text for full chunks of usual lines. */
const APPEND_BYTES = 1 << 20;

/** Appenders hold their rows outside the memory limit, until they are committed. */
const COMMIT_BYTES = 1 << 25;

/** Numbers take less room than their lines, and DuckDB copies a commit of under 122,880 rows a second time. */
const COMMIT_BYTES_OF_NUMBERS = 2 * COMMIT_BYTES;

/** Lines of this share of the memory limit leave room for a copy in each thread, and for the tables. */
const LARGE_SHARE = 1 / 8;

const PADDING = new Uint8Array(StringCell.Width);
const TABLES_NAMED = 8;
const MAX_SUGGESTIONS = 1000;

export interface QueryOptions {
  readonly parameters: Parameters;
  /** What `now()` gives, in nanoseconds. */
  readonly now: bigint;
  /** Leaves out the rows that arrived earlier, in milliseconds. */
  readonly since?: number | undefined;
  /** Leaves out the rows whose time is after `now`: from every statement, or from those that call `now()`. */
  readonly hidesFuture?: "always" | "relative" | undefined;
  readonly systemTables?: VirtualTables | undefined;
}

/** How much of a measurement is kept: `names` is its columns and their types. */
export type Need = "rows" | "names" | "nothing";

/**
 * Takes a batch, and says whether it had a use for any record. `arrival` is in milliseconds, and is also the time
 * of points that have none.
 */
export type Loader = (batch: Batch, findings: Findings, arrival: number) => boolean;

interface Destination {
  readonly table: StoredTable;
  readonly plan: ShapePlan;
}

/** One database's points, as tables that SQL can read. Its methods must not overlap in time. */
export class Store {
  readonly catalog: Catalog = new Catalog();
  readonly #engine: SqlEngine;
  readonly #tables = new Map<string, StoredTable>();
  readonly #text = new ByteWriter(1 << 16);
  readonly #numbers = new SeriesNumbers();
  readonly #writer: ChunkWriter;
  #uncommittedBytes = 0;
  #totalBytes = 0;
  /** Some measurements, to suggest one for a misspelt name. */
  readonly #seen = new Set<string>();

  constructor(engine: SqlEngine) {
    this.#engine = engine;
    this.#writer = new ChunkWriter(engine.session.duckdb);
  }

  /** With `fields`, only those are stored, which are named in lower case. */
  loader(needOf: (measurement: string) => Need, fields?: ReadonlySet<string>): Loader {
    const needs = new ShapeCache<Need | Destination>();
    const learn = ({ measurement }: Shape): Need => {
      if (this.#seen.size < MAX_SUGGESTIONS) this.#seen.add(measurement);
      return needOf(measurement);
    };
    return (batch, findings, arrival) => {
      let [source, isUsed] = [undefined as RowSource | undefined, false];
      for (let record = 0; record < batch.count; record++) {
        const shape = batch.shape(record);
        const need = needs.get(shape) ?? needs.set(shape, learn(shape));
        // A conflict in a table whose rows are not read changes no result.
        if (
          need === "nothing" || !this.catalog.admits(batch, record, need === "names" ? NO_FINDINGS : findings)
        ) continue;
        isUsed = true;
        if (need === "names") continue;
        const destination = need === "rows" ? this.#destinationOf(shape, fields) : need;
        if (need === "rows") needs.set(shape, destination);
        destination.table.add(
          source ??= this.#copy(batch, record, arrival),
          record,
          destination.plan,
          this.#numbers,
        );
      }
      return isUsed;
    };
  }

  /** Hands the rows to DuckDB, once there are enough. Call it after each block. */
  async flush(): Promise<void> {
    if (this.#text.length < APPEND_BYTES) return;
    const hasStrings = [...this.#tables.values()].some(({ lines }) => lines.hasStrings);
    await this.#append(this.#uncommittedBytes >= (hasStrings ? COMMIT_BYTES : COMMIT_BYTES_OF_NUMBERS));
  }

  /** Spares the queries of a table that gets no more rows from merging them, if none overwrites another. */
  async settle(includes: (table: string) => boolean = () => true): Promise<void> {
    await this.#append(true);
    for (const [name, table] of this.#tables) {
      if (includes(name)) await table.checkForOverwrites(this.#engine.session);
    }
  }

  /** Gives the session a view of each table that the statement names. The session serves this query alone. */
  async prepare(session: Session, statement: Statement, options: QueryOptions): Promise<Query> {
    await this.#append(true);
    const { tables } = this.catalog;
    const virtual = { ...informationSchema(this.catalog), ...options.systemTables };
    const named = [...this.#tables.keys()].filter((name) =>
      namesRead(statement).includes(name.toLowerCase())
    );
    for (const [lower, name] of statement.tables) {
      if (named.some((it) => it.toLowerCase() === lower)) continue;
      if (!Object.hasOwn(virtual, lower)) throw this.#noSuchTable(name, Object.keys(virtual));
      await createVirtualTable(session, lower, virtual[lower]!);
    }
    const aliases = new CaseAliases();
    for (const scope of [named, ...named.map((name) => columnOrder(tables.get(name)!))]) {
      aliases.addScope(scope);
    }
    const { hidesFuture, now } = options;
    const until = hidesFuture === "always" || (hidesFuture && statement.functions.has("now"))
      ? now
      : undefined;
    const views = named.map((name) => {
      const kinds = tables.get(name)!;
      const columns = columnOrder(kinds).map((key) => ({
        key,
        name: aliases.nameInSql(key),
        kind: kinds.get(key),
        isRead: statement.columns?.has(key.toLowerCase()) ?? true,
      }));
      const isLarge = this.#totalBytes > this.#engine.memoryLimit * LARGE_SHARE;
      const select = this.#tables.get(name)!.select({
        columns,
        since: options.since ?? -Infinity,
        until,
        isLarge,
      });
      return `CREATE TEMP VIEW ${sqlName(aliases.nameInSql(name))} AS ${select};`;
    });
    await session.execute(`${views.join("")} SET VARIABLE ${CLOCK_VARIABLE} = ${now}`);
    return Query.bind(session, aliases.apply(statement.tokens), options.parameters);
  }

  #destinationOf(shape: Shape, fields: ReadonlySet<string> | undefined): Destination {
    const table = this.#tables.get(shape.measurement) ?? new StoredTable(this.#engine.nextTableId());
    this.#tables.set(shape.measurement, table);
    return { table, plan: table.plan(shape, (key) => fields?.has(key.toLowerCase()) ?? true) };
  }

  #copy(batch: Batch, first: number, now: number): RowSource {
    const text = this.#text;
    const bytes = batch.bytes.subarray(batch.start(first), batch.end(batch.count - 1));
    const shift = text.length - batch.start(first);
    text.copy(bytes);
    return { batch, text, shift, hasBackslash: bytes.includes(Byte.Backslash), now };
  }

  async #append(commits: boolean): Promise<void> {
    const { session } = this.#engine;
    const tables = [...this.#tables.values()].flatMap(({ series, lines }) => [series, lines]);
    try {
      if (this.#text.length > 0) {
        this.#uncommittedBytes += this.#text.length;
        this.#totalBytes += this.#text.length;
        this.#text.copy(PADDING);
        this.#writer.setText(this.#text.take());
        for (const table of tables) await table.append(session, this.#writer);
      }
      if (!commits) return;
      for (const table of tables) table.commit(session);
      this.#uncommittedBytes = 0;
    } catch (error) {
      throw sqlErrorOf(error);
    }
  }

  #noSuchTable(name: string, virtual: readonly string[]): SqlError {
    const known = [...this.#seen];
    const nearest = closest(name, [...known, ...virtual]);
    const some = [...known.slice(0, TABLES_NAMED).map(quote), ...known.length > TABLES_NAMED ? ["more"] : []];
    return new (known.length > 0 ? SqlError : EmptyDatabase)(
      `SQL: table ${quote(name)} not found`,
      nearest
        ? `did you mean ${quote(nearest)}?`
        : known.length > 0
        ? `the tables are ${list(some)}`
        : "SHOW TABLES lists the tables",
    );
  }
}
