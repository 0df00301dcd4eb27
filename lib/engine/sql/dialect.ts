// The spellings of DataFusion, InfluxDB 3's SQL engine, that no macro can supply.

import { INTERVAL_OPERATORS } from "./macros.ts";
import { nameOf, sqlName, sqlString, type Token, tokenize } from "./tokens.ts";

const ARROW_TYPES: Readonly<Record<string, string>> = {
  Int8: "TINYINT",
  Int16: "SMALLINT",
  Int32: "INTEGER",
  Int64: "BIGINT",
  UInt8: "UTINYINT",
  UInt16: "USMALLINT",
  UInt32: "UINTEGER",
  UInt64: "UBIGINT",
  Float32: "FLOAT",
  Float64: "DOUBLE",
  Boolean: "BOOLEAN",
  Utf8: "VARCHAR",
  Utf8View: "VARCHAR",
  Dictionary: "VARCHAR",
  Date32: "DATE",
  Timestamp: "TIMESTAMP_NS",
};

const INTERVAL_UNIT = /^(year|month|week|day|hour|minute|(milli|micro)?second)s?$/;

const TYPED_LITERAL = /^(interval|date|time|timestamp\w*|zone)$/;

class Rewriter {
  readonly tokens: Token[];

  constructor(tokens: Token[]) {
    this.tokens = tokens;
  }

  /** Looks from the end backwards, so that each rewrite sees those after it. */
  run(): void {
    for (let i = this.tokens.length - 1; i >= 0; i--) {
      const token = this.tokens[i]!;
      // DuckDB would take 0.1 for a DECIMAL.
      if (token.kind === "number" && /^\d*\.\d*$/.test(token.text)) token.text += "e0";
      else if (token.text === "+" || token.text === "-") this.#shift(i, token.text);
      else if (token.kind === "word" && this.#word(i + 1) === "(") this.#call(i);
      else if (this.#word(i + 1) === ".") this.#qualifier(i);
      else if (this.#word(i) === "timestamp") this.#timestamp(i);
      else if (this.#word(i) === "current_timestamp") this.#replace(i, 1, "now()");
    }
    for (let i = this.tokens.length - 1; i >= 0; i--) {
      if (nameOf(this.tokens[i]!) === "time") this.#timeAsInteger(i);
    }
  }

  #word(index: number): string {
    return this.tokens[index]?.text.toLowerCase() ?? "";
  }

  #replace(index: number, count: number, sql: string): void {
    const tokens = tokenize(sql);
    tokens[0]!.gap = this.tokens[index]!.gap;
    this.tokens.splice(index, count, ...tokens);
  }

  #closing(opening: number): number {
    let at = opening;
    for (let depth = 0; at < this.tokens.length; at++) {
      if (this.#word(at) === "(") depth++;
      else if (this.#word(at) === ")" && --depth === 0) break;
    }
    return at;
  }

  #call(index: number): void {
    const name = this.#word(index);
    const end = this.#closing(index + 1);
    const after = this.#word(end + 1);
    if ((name === "first_value" || name === "last_value") && !["over", "ignore", "respect"].includes(after)) {
      this.#replace(index, 1, name.replace("_value", ""));
    } else if (name === "regexp_like") this.#replace(index, 1, "regexp_matches");
    else if (name === "median" || name === "approx_median") {
      // A macro takes none of these.
      const isPlain = after !== "over" && after !== "filter" && this.#word(index + 2) !== "distinct";
      if (!isPlain) this.#replace(index, 1, "system.main.median");
    } else if (name === "arrow_cast" && this.#word(end - 2) === ",") {
      const arrowType = nameOf(this.tokens[end - 1]!).replace(/\(.*/s, "");
      if (!Object.hasOwn(ARROW_TYPES, arrowType)) return;
      this.#replace(end - 2, 2, `AS ${ARROW_TYPES[arrowType]}`);
      this.tokens[end - 2]!.gap = " ";
      this.#replace(index, 1, "CAST");
    }
  }

  /** InfluxDB's tables are public.iox.NAME. Those of its other two schemas have the schema in their name here. */
  #qualifier(index: number): void {
    const [schema, , table] = this.tokens.slice(index, index + 3).map(nameOf);
    const isTable = ["from", "join", "."].includes(this.#word(index - 1));
    if (table === undefined) return;
    if (schema === "information_schema" || (schema === "system" && isTable)) {
      this.#replace(index, 3, sqlName(`${schema}.${table}`));
    } else if (isTable && (schema === "iox" || schema === "public")) {
      this.#replace(index, 3, this.tokens[index + 2]!.text);
    }
  }

  /** DuckDB's TIMESTAMP drops nanoseconds, and an offset such as +02:00. */
  #timestamp(index: number): void {
    const isCast = this.#word(index - 1) === "::" ||
      (this.#word(index - 1) === "as" && this.#word(index + 1) === ")" && this.#isInCast(index + 1));
    const isZoned = ["with", "without"].includes(this.#word(index + 1));
    if (!isZoned && (isCast || this.tokens[index + 1]?.kind === "string")) {
      this.#replace(index, 1, "TIMESTAMP_NS");
    }
  }

  /** DuckDB has no cast from a time to an integer. */
  #timeAsInteger(index: number): void {
    const isCast = this.#word(index + 1) === "::" ||
      (this.#word(index + 1) === "as" && this.#isInCast(index + 3));
    const isColumn = this.tokens[index]!.kind !== "string";
    if (isCast && isColumn && this.#word(index + 2) === "bigint") {
      this.#replace(index, 1, '"time".epoch_ns()');
    }
  }

  #isInCast(closing: number): boolean {
    return this.tokens.some((_, at) =>
      /^(try_)?cast$/.test(this.#word(at)) && this.#closing(at + 1) === closing
    );
  }

  /** Our operators bind less tightly than + and -, so they cannot stand before one of those. */
  #shift(index: number, sign: "+" | "-"): void {
    const left = this.tokens[index - 1];
    const hasLeft = left !== undefined &&
      (left.kind !== "symbol" || left.text === ")" || left.text.startsWith("$")) &&
      !/^(select|when|then|else|and|or|between)$/i.test(left.text);
    if (!hasLeft || this.#word(index + 1) !== "interval" || this.tokens[index + 2]?.kind === "symbol") return;
    const after = this.#word(index + (INTERVAL_UNIT.test(this.#word(index + 3)) ? 4 : 3));
    if (["+", "-", "*", "/"].includes(after)) return;
    this.tokens[index]!.text = INTERVAL_OPERATORS[sign];
    const isText = left.text.startsWith("$") ||
      (left.kind === "string" && !TYPED_LITERAL.test(this.#word(index - 2)));
    if (isText) this.tokens.splice(index, 0, ...tokenize("::TIMESTAMP_NS"));
  }
}

/** SHOW TABLES and SHOW COLUMNS are queries of the information schema. */
function expandShow(tokens: Token[]): Token[] {
  const words = tokens.map((token) => token.text.toLowerCase()).join(" ");
  if (words === "show tables") return tokenize("SELECT * FROM information_schema.tables");
  if (!/^show columns (from|in) /.test(words)) return tokens;
  const expanded = tokenize(
    "SELECT table_catalog, table_schema, table_name, column_name, data_type, is_nullable " +
      "FROM information_schema.columns WHERE table_name = ''",
  );
  expanded.at(-1)!.text = sqlString(nameOf(tokens.at(-1)!));
  return expanded;
}

/** Turns a statement in InfluxDB 3's SQL into DuckDB's. */
export function translate(sql: string): Token[] {
  const tokens = tokenize(sql);
  while (tokens.at(-1)?.text === ";") tokens.pop();
  const rewriter = new Rewriter(expandShow(tokens));
  rewriter.run();
  return rewriter.tokens;
}
