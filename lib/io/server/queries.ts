// Short queries whose whole answer is wanted: InfluxQL on 1.x and 2.x, and SQL on InfluxDB 3.

import { asObject } from "./messages.ts";
import { cutReply, type Question, type Remote } from "./remote.ts";

export type QueryRow = Readonly<Record<string, unknown>>;

/** Encoded, a query of this length still fits the 8 kB that nginx allows a request's first line. */
const LONGEST_GET = 800;

export function influxqlName(name: string): string {
  return `"${name.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;
}

export function sqlName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

export function objectsOf(value: unknown): QueryRow[] {
  return listOf(value).map((item) => asObject(item) ?? {});
}

/** Only a chunked reply escapes `max-row-limit`, which may cut any other without a sign. */
export function influxqlQuestion(statements: readonly string[], database = ""): Question {
  const q = statements.join(";");
  const parameters = { db: database, chunked: "true" };
  // A proxy that guards a server against changes may pass GET alone.
  const isGet = /^(SHOW|SELECT) /.test(q) && q.length < LONGEST_GET;
  return isGet
    ? { path: "query", parameters: { ...parameters, q } }
    : { path: "query", parameters, form: { q } };
}

/** The rows of all the statements, each with the name of its series as `_name`. */
export async function influxql(
  remote: Remote,
  statements: readonly string[],
  database?: string,
): Promise<QueryRow[]> {
  const resultsOf = (chunks: readonly unknown[]): QueryRow[] =>
    objectsOf(chunks).flatMap((chunk) => chunk.error === undefined ? objectsOf(chunk.results) : [chunk]);
  const chunks = await remote.json(influxqlQuestion(statements, database), (chunks) => {
    const results = resultsOf(chunks);
    const error = results.find((result) => result.error !== undefined)?.error;
    if (error !== undefined) throw remote.failed(String(error));
    const last = results.at(-1);
    if (!last || last.partial || (last.statement_id ?? 0) !== statements.length - 1) throw cutReply();
  });
  return resultsOf(chunks).flatMap((result) => objectsOf(result.series)).flatMap((
    { name, columns, values },
  ) =>
    listOf(values).map((row) => ({
      _name: name,
      ...Object.fromEntries(listOf(columns).map((column, index) => [String(column), listOf(row)[index]])),
    }))
  );
}

/** The format `json` ends with a bracket, and so shows a cut, which `jsonl` and `csv` do not. */
export function sqlQuestion(query: string, database: string): Question {
  const [path, parameters] = ["api/v3/query_sql", { db: database, q: query, format: "json" }];
  return query.length < LONGEST_GET ? { path, parameters } : { path, json: parameters };
}

export async function jsonRows(remote: Remote, question: Question): Promise<QueryRow[]> {
  const [rows] = await remote.json(question);
  if (!Array.isArray(rows)) throw remote.unreadable(`/${question.path} did not answer with rows`);
  return objectsOf(rows);
}
