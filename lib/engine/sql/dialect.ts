// The spellings of DataFusion, InfluxDB 3's SQL engine, that no macro can supply.

import { BEFORE_INTEGER_CAST, INTERVAL_OPERATORS } from "./macros.ts";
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

const INTEGER_TYPE = /^(u?(tiny|small|big)int|u?integer|int[248]?)$/;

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
      else if (token.kind === "number" && this.#overflowsInt32(i)) token.text += "::BIGINT";
      else if (token.text === "+" || token.text === "-") this.#shift(i, token.text);
      else if (token.kind === "word" && this.#word(i + 1) === "(") this.#call(i);
      else if (this.#word(i + 1) === ".") this.#qualifier(i);
      else if (/^timestamp(tz)?$/.test(this.#word(i))) this.#timestamp(i);
      else if (this.#word(i) === "current_timestamp") this.#replace(i, 1, "now()");
      else if (this.#word(i) === "current_date") this.#replace(i, 1, "(now()::DATE)");
    }
    for (let i = this.tokens.length - 1; i >= 0; i--) {
      if (INTEGER_TYPE.test(this.#word(i))) i = this.#integerCast(i);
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

  #opening(closing: number): number {
    return this.tokens.findIndex((_, at) => this.#word(at) === "(" && this.#closing(at) === closing);
  }

  /** DuckDB multiplies small literals, as in 86400 * 1000000, in 32 bits. */
  #overflowsInt32(index: number): boolean {
    const factor = (at: number): number => Number(/^\d{1,10}(?=$|::)/.exec(this.#word(at))?.[0] ?? 0);
    let product = factor(index);
    for (let at = index + 2; this.#word(at - 1) === "*"; at += 2) {
      if ((product *= factor(at)) >= 2 ** 31) return true;
    }
    return false;
  }

  #call(index: number): void {
    const name = this.#word(index);
    const end = this.#closing(index + 1);
    const after = this.#word(end + 1);
    if ((name === "first_value" || name === "last_value") && !["over", "ignore", "respect"].includes(after)) {
      this.#replace(index, 1, name.replace("_value", ""));
    } else if (name === "regexp_like") this.#replace(index, 1, "regexp_matches");
    else if ((name === "today" || name === "current_date") && end === index + 2) {
      this.#replace(index, 3, "(now()::DATE)");
    } else if (name === "median" || name === "approx_median") {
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
    const end = index + (["with", "without"].includes(this.#word(index + 1)) ? 4 : 1);
    const isLiteral = this.tokens[end]?.kind === "string";
    const isCast = this.#word(index - 1) === "::" ||
      (this.#word(index - 1) === "as" && this.#castOf(end) >= 0);
    // DuckDB's own type for a time with a zone cannot be compared with ours, but AT TIME ZONE tells them apart.
    const isZoned = this.#word(index) === "timestamptz" || this.#word(index + 1) === "with";
    if (isZoned && this.tokens.some((_, at) => this.#word(at) === "at" && this.#word(at + 1) === "time")) {
      return;
    }
    if (isCast || isLiteral) this.#replace(index, end - index, "TIMESTAMP_NS");
  }

  /** Takes the place of an integer type, and returns the place before which casts are yet to be looked for. */
  #integerCast(index: number): number {
    const [{ tokens }, last] = [this, index - 2];
    const wrap = (start: number, macro: string): number => {
      tokens.splice(last + 1, 0, ...tokenize(")"));
      tokens.splice(start, 0, ...tokenize(` ${macro}(`));
      return last + 3;
    };
    const cast = this.#word(index - 1) === "as" ? this.#castOf(index + 1) : -1;
    if (cast >= 0) return wrap(cast + 2, BEFORE_INTEGER_CAST[this.#word(cast) as "cast" | "try_cast"]);
    if (this.#word(index - 1) !== "::" || last < 0 || this.#word(index + 1) === "[") return index;
    const opening = this.#word(last) === ")" ? this.#opening(last) : -1;
    if (this.#word(opening - 1) === "columns") return wrap(opening - 1, BEFORE_INTEGER_CAST.cast);
    if (opening >= 0 && /^(select|with|from)$/.test(this.#word(opening + 1))) {
      return this.#word(opening - 1) === "exists" ? index : wrap(opening, BEFORE_INTEGER_CAST.cast);
    }
    if (opening >= 0 && this.#word(opening - 2) !== "::") {
      tokens.splice(last + 1, 0, ...tokenize(`.${BEFORE_INTEGER_CAST.cast}()`));
      return index;
    }
    let start = last;
    while ([".", "::"].includes(this.#word(start - 1))) start -= 2;
    const isSimple = start >= 0 && this.#word(start) !== "end" &&
      tokens.slice(start, last + 1).every(({ kind, text }) =>
        /^(word|name|number)$/.test(kind) || /^(\.|::)$/.test(text)
      );
    return isSimple ? wrap(start, BEFORE_INTEGER_CAST.cast) : index;
  }

  /** The place of the CAST or TRY_CAST that a bracket closes, or -1. */
  #castOf(closing: number): number {
    const name = this.#word(closing) === ")" ? this.#opening(closing) - 1 : -1;
    return /^(try_)?cast$/.test(this.#word(name)) ? name : -1;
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
