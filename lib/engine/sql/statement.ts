// What a statement may do and what it reads, from the syntax tree of DuckDB's own parser.

import { quote } from "../../codec/quote.ts";
import { translate } from "./dialect.ts";
import type { Session } from "./session.ts";
import { SqlError } from "./sql_error.ts";
import { joinTokens, type Token } from "./tokens.ts";

/** All names are in lower case. */
export interface Statement {
  readonly tokens: readonly Token[];
  /** The tables that it names, less its own WITH clauses, each with the spelling that it has there. */
  readonly tables: ReadonlyMap<string, string>;
  /** The names of its WITH clauses, any of which may also be a table that the clause reads. */
  readonly subqueries: ReadonlySet<string>;
  /** Every name that it reads from, in the case that it has there. */
  readonly spellings: readonly string[];
  /** The columns that it can read, or undefined if that could be any. */
  readonly columns: ReadonlySet<string> | undefined;
  readonly functions: ReadonlySet<string>;
}

interface Node {
  readonly type?: unknown;
  readonly alias?: string;
  readonly table_name?: string;
  readonly schema_name?: string;
  readonly function_name?: string;
  readonly schema?: string;
  readonly function?: Node;
  readonly column_names?: readonly string[];
  readonly using_columns?: readonly string[];
  readonly column_name_alias?: readonly string[];
  readonly ref_type?: string;
  readonly cte_map?: { readonly map?: readonly { readonly key: string }[] };
}

interface Tree {
  readonly error_type?: string;
  readonly error_message?: string;
  readonly position?: string;
  readonly statements?: readonly unknown[];
}

/** The others read files, run SQL from a string, or change settings. */
const TABLE_FUNCTIONS = ["range", "generate_series", "unnest", "json_each", "json_tree"];

const READS_EVERY_COLUMN = ["STAR", "POSITIONAL_REFERENCE", "PIVOT", "SHOW_REF"];

function* nodesOf(value: unknown): Generator<Node> {
  if (typeof value !== "object" || value === null) return;
  if (!Array.isArray(value)) yield value;
  for (const child of Object.values(value)) yield* nodesOf(child);
}

function refuseUnlessOneSelect(
  { error_type, error_message, position, statements = [] }: Tree,
  sql: string,
): void {
  if (error_type === "parser") {
    const line = [...sql].slice(0, Number(position ?? 0)).filter((character) => character === "\n").length +
      1;
    throw new SqlError(`SQL: ${error_message}${sql.includes("\n") ? `, on line ${line}` : ""}`);
  }
  if (error_type !== undefined) {
    throw new SqlError("SQL: only SELECT, SHOW TABLES and SHOW COLUMNS are allowed", "a query can only read");
  }
  if (statements.length !== 1) throw new SqlError(`SQL: expected one statement, not ${statements.length}`);
}

export async function parseStatement(session: Session, sql: string): Promise<Statement> {
  const tokens = translate(sql);
  const text = joinTokens(tokens);
  const tree: Tree = JSON.parse(
    await session.value("SELECT json_serialize_sql($sql::VARCHAR, skip_null := true, skip_empty := true)", {
      sql: text,
    }),
  );
  refuseUnlessOneSelect(tree, text);
  const tables = new Map<string, string>();
  const [subqueries, columns, functions, rowNames] = [
    new Set<string>(),
    new Set<string>(),
    new Set<string>(),
    new Set<string>(),
  ];
  const spellings: string[] = [];
  let readsAll = false;
  for (const node of nodesOf(tree.statements)) {
    const called = node.type === "TABLE_FUNCTION" ? node.function?.function_name ?? "" : undefined;
    if (called !== undefined && !TABLE_FUNCTIONS.includes(called)) {
      throw new SqlError(
        `SQL: ${quote(called)} is not allowed`,
        "a query reads only the tables of its input",
      );
    }
    if (node.type === "BASE_TABLE") {
      const name = node.schema_name ? `${node.schema_name}.${node.table_name}` : node.table_name!;
      if (node.schema_name) {
        throw new SqlError(
          `SQL: there is no schema ${quote(node.schema_name)}`,
          `a name with a dot needs quotes: ${quote(name)}`,
        );
      }
      tables.set(name.toLowerCase(), name);
      spellings.push(name);
      rowNames.add((node.alias ?? name).toLowerCase());
      readsAll ||= node.column_name_alias !== undefined;
    }
    for (const { key } of node.cte_map?.map ?? []) subqueries.add(key.toLowerCase());
    for (const name of [...node.column_names ?? [], ...node.using_columns ?? []]) {
      columns.add(name.toLowerCase());
    }
    // In `v.abs()`, the parser takes the column for a schema.
    if (node.schema) columns.add(node.schema.toLowerCase());
    if (node.function_name) functions.add(node.function_name);
    readsAll ||= READS_EVERY_COLUMN.includes(node.type as string) || node.ref_type === "NATURAL";
  }
  // A table's name by itself stands for its whole row.
  for (const { column_names: names } of nodesOf(tree.statements)) {
    readsAll ||= names?.length === 1 && rowNames.has(names[0]!.toLowerCase());
  }
  for (const name of subqueries) tables.delete(name);
  return { tokens, tables, subqueries, spellings, columns: readsAll ? undefined : columns, functions };
}

/** The names of all the measurements that a statement can read. */
export function namesRead({ tables, subqueries }: Statement): string[] {
  return [...tables.keys(), ...subqueries];
}
