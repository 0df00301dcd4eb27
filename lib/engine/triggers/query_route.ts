import { quote } from "../../codec/quote.ts";
import { isObject, must, objectOf, oneOf, optional, parseJson, text } from "../../core/json_checks.ts";
import type { Query } from "../sql/query.ts";
import { asCsv, asJsonArray, asTable, gather, type Pieces } from "../sql/results.ts";
import { serverJsonLines } from "../sql/row_formats.ts";
import type { Parameters } from "../sql/session.ts";
import { EmptyDatabase } from "../sql/sql_error.ts";
import { name } from "./definitions.ts";
import { argumentsOf, type EngineRequest, type EngineResponse, HttpError, Status } from "./http.ts";
import type { Runtime } from "./runtime.ts";

const jsonLines = ["application/jsonl", (query: Query): Pieces => query.text(serverJsonLines)] as const;

const FORMATS: Readonly<Record<string, readonly [contentType: string, (query: Query) => Pieces]>> = {
  json: ["application/json", (query) => asJsonArray(query.text(serverJsonLines))],
  jsonl: jsonLines,
  json_lines: jsonLines,
  csv: ["text/csv", (query) => asCsv(query)],
  pretty: ["text/plain; charset=utf-8", asTable],
  parquet: ["application/vnd.apache.parquet", (query) => query.parquet()],
};

/** A response is made in memory. */
const MAX_RESULT_MEGABYTES = 100;

/** In a URL, the parameters are JSON in a string. */
const parametersOf = (sent: unknown): unknown => typeof sent === "string" ? parseJson(sent) : sent;

function isParameters(sent: unknown): boolean {
  const parameters = parametersOf(sent);
  return isObject(parameters) &&
    Object.values(parameters).every((value) => value === null || typeof value !== "object");
}

const ARGUMENTS = objectOf({
  db: name,
  q: text,
  format: optional(oneOf(Object.keys(FORMATS))),
  params: optional(must(isParameters, "an object of strings, numbers and booleans")),
}, "allowed");

export async function querySql(runtime: Runtime, request: EngineRequest): Promise<EngineResponse> {
  const sent = argumentsOf<{ db: string; q: string; format?: string; params?: unknown }>(request, ARGUMENTS);
  const accepted = Object.values(FORMATS).find(([type]) => type.split(";")[0] === request.headers.accept);
  const [contentType, render] = sent.format === undefined ? accepted ?? FORMATS.json! : FORMATS[sent.format]!;
  const { timeoutMs } = runtime.options;
  const signal = AbortSignal.timeout(timeoutMs);
  const query = {
    database: sent.db,
    sql: sent.q,
    parameters: parametersOf(sent.params ?? {}) as Parameters,
    signal,
  };
  const body = await runtime.query(query, (it) => gather(render(it), MAX_RESULT_MEGABYTES * 1e6)).catch(
    (error) => {
      if (error instanceof EmptyDatabase) {
        throw new HttpError(
          Status.NotFound,
          `${error.message}: database ${quote(sent.db)} has no recent writes`,
        );
      }
      throw signal.aborted
        ? new HttpError(Status.BadRequest, `the query timed out after ${timeoutMs / 1000} s`)
        : error;
    },
  );
  if (!body) {
    throw new HttpError(
      Status.BadRequest,
      `the result is larger than ${MAX_RESULT_MEGABYTES} MB; add a LIMIT`,
    );
  }
  return { status: Status.Ok, headers: { "content-type": contentType }, body };
}
