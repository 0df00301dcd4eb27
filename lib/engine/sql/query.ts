// A query's result. DuckDB spells each row as one string, on all cores, so no value is handled here.

import { builtin, fs } from "../../io/builtins.ts";
import { withoutAliases } from "./case_aliases.ts";
import type { Parameters, Session } from "./session.ts";
import { sqlName, sqlString } from "./tokens.ts";

export interface ResultColumn {
  readonly name: string;
  /** `wide` is a 128-bit integer, as the sum of integers is. */
  readonly type: "integer" | "wide" | "decimal" | "float" | "boolean" | "time" | "nested" | "text";
}

/** Makes the SQL for a row's text from the SQL for its values. It must never be null. */
export type RowFormat = (columns: readonly (ResultColumn & { readonly value: string })[]) => string;

/** Something that is counted in each row, and told before the first. */
export interface Tally {
  readonly count: RowFormat;
  report(total: number): void;
}

function typeOf(name: string): ResultColumn["type"] {
  if (/^U?HUGEINT$/.test(name)) return "wide";
  if (/^U?(TINYINT|SMALLINT|INTEGER|BIGINT)$/.test(name)) return "integer";
  if (/^(FLOAT|DOUBLE)$/.test(name)) return "float";
  if (name.startsWith("TIMESTAMP")) return "time";
  if (/^(LIST|ARRAY|STRUCT|MAP)$/.test(name)) return "nested";
  return name === "DECIMAL" ? "decimal" : name === "BOOLEAN" ? "boolean" : "text";
}

/** DuckDB names a column that has no alias after our translation of it. */
function asWritten(name: string): string {
  return withoutAliases(name).replace(/\.?lpkit_(try_)?whole(\(\))?/g, "").replaceAll(
    "count_star()",
    "count(*)",
  ).replace(/ \|([+-]) /g, " $1 ");
}

export class Query {
  readonly columns: readonly ResultColumn[];
  readonly #session: Session;
  readonly #source: string;
  readonly #parameters: Parameters;

  private constructor(
    session: Session,
    sql: string,
    parameters: Parameters,
    columns: readonly ResultColumn[],
  ) {
    this.#session = session;
    this.#source = `(${sql}) AS result(${columns.map((_, i) => `c${i}`).join(", ")})`;
    this.#parameters = parameters;
    this.columns = columns;
  }

  /** The SQL must have been checked to be one SELECT. */
  static async bind(session: Session, sql: string, parameters: Parameters): Promise<Query> {
    const { duckdb } = session;
    const result = await session.run(`SELECT * FROM (${sql}) LIMIT 0`, parameters);
    const columns = Array.from({ length: duckdb.column_count(result) }, (_, i) => ({
      name: asWritten(duckdb.column_name(result, i)),
      type: typeOf(duckdb.Type[duckdb.column_type(result, i)]!),
    }));
    return new Query(session, sql, parameters, columns);
  }

  /**
   * The rows' text, in pieces that are valid until the next. DuckDB's streamed results end without a word when
   * a later row fails, so the rows go to a table first, which spills to disk as any other does.
   */
  async *text(format: RowFormat, tally?: Tally): AsyncGenerator<Uint8Array> {
    const session = this.#session;
    const columns = this.columns.map((column, i) => ({ ...column, value: `c${i}` }));
    await session.run(
      `CREATE TEMP TABLE "lpkit result" AS SELECT ${format(columns)} AS line, ${
        tally?.count(columns) ?? 0
      } AS tally
       FROM ${this.#source}`,
      this.#parameters,
    );
    tally?.report(Number(await session.value('SELECT coalesce(sum(tally), 0)::VARCHAR FROM "lpkit result"')));
    yield* session.text(await session.run('SELECT line FROM "lpkit result"', {}, true));
  }

  async *parquet(): AsyncGenerator<Uint8Array> {
    const path = builtin("path").join(this.#session.folder, `${crypto.randomUUID()}.parquet`);
    try {
      await this.#writeParquet(path);
      yield* fs.createReadStream(path);
    } finally {
      fs.rmSync(path, { force: true });
    }
  }

  async #writeParquet(path: string): Promise<void> {
    // DuckDB would round a 128-bit integer to a double. The cast fails if the value does not fit.
    const items = this.columns.map(({ name, type }, i) =>
      `c${i}${type === "wide" ? "::BIGINT" : ""} AS ${sqlName(name)}`
    );
    await this.#session.run(
      `COPY (SELECT ${items.join(", ")} FROM ${this.#source}) TO ${sqlString(path)} (FORMAT parquet)`,
      this.#parameters,
    );
  }
}
