// `lpkit query`: loads what a statement reads, runs it and writes the result.

import { plural } from "../../codec/quote.ts";
import { NANOSECONDS_IN } from "../../codec/time.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import { withoutCompressionSuffix } from "../../io/compression/index.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import type { Terminal } from "../../io/terminal.ts";
import { outputPathOf } from "../../tasks/data_output.ts";
import { type Session, withBadRecords } from "../../tasks/session.ts";
import { Exit, usageError } from "../../core/report/failure.ts";
import { Output } from "../../io/output.ts";
import type { Consumer } from "../../pipeline/consumer.ts";
import { readInputs } from "../../pipeline/pipeline.ts";
import { BasicChecks } from "../../tasks/checks/basic_checks.ts";
import { OneDatabase } from "./one_database.ts";
import type { Query } from "./query.ts";
import { jsonLines } from "./row_formats.ts";
import type { Parameters } from "./session.ts";
import { SqlEngine, type SqlOptions } from "./sql_engine.ts";
import { namesRead, type Statement } from "./statement.ts";
import { Store } from "./store.ts";
import { asCsv, asTable, type Pieces } from "./results.ts";

export const RESULT_FORMATS = ["table", "json", "csv", "parquet"] as const;

type ResultFormat = typeof RESULT_FORMATS[number];

export interface QueryRequest extends SqlOptions {
  readonly sql: string;
  readonly parameters: Parameters;
  /** The present, in nanoseconds. */
  readonly now: bigint;
  readonly to: ResultFormat | undefined;
  readonly guardsFormulas: boolean;
  /** A file; standard output by default. */
  readonly output: string | undefined;
}

function formatOf({ to, output = "-" }: QueryRequest, { out }: Terminal): ResultFormat {
  const isShown = output === "-" && out.isTerminal;
  if (to === "parquet" && isShown) throw usageError("Parquet is not for a terminal", "pass --output FILE");
  const named = (["csv", "parquet"] as const).find((name) =>
    withoutCompressionSuffix(output).toLowerCase().endsWith(`.${name}`)
  );
  return to ?? named ?? (isShown ? "table" : "json");
}

function resultOf(
  query: Query,
  to: ResultFormat,
  { guardsFormulas }: QueryRequest,
  reporter: Reporter,
): Pieces {
  if (to === "json") return query.text(jsonLines);
  if (to === "parquet") return query.parquet();
  if (to === "table") return asTable(query);
  const warn = (count: number): void =>
    reporter.warn("guarded-formula", () => ({
      line: 1,
      column: 1,
      message: `the result has ${
        plural(count, "text")
      } that a spreadsheet would run as a formula; each gets a ' before it`,
      help: "pass --no-formula-guard to write them as they are, if the file is for a program",
    }));
  return asCsv(query, guardsFormulas ? warn : undefined);
}

function readsSchema({ tables }: Statement): boolean {
  return [...tables.keys()].some((name) => name.startsWith("information_schema."));
}

function consumerOf(store: Store, statement: Statement, reporter: Reporter, now: bigint): Consumer {
  const [database, checks] = [new OneDatabase(), new BasicChecks(reporter)];
  const milliseconds = Number(now / NANOSECONDS_IN.ms);
  const names = namesRead(statement);
  const otherwise = readsSchema(statement) ? "names" : "nothing";
  const load = store.loader(
    (name) => names.includes(name.toLowerCase()) ? "rows" : otherwise,
    statement.columns,
  );
  return {
    batch(batch): void {
      // Only for its warning of times in another unit: the store refuses a duplicate tag itself.
      for (let record = 0; record < batch.count; record++) checks.refuses(batch, record);
      if (load(batch, reporter, milliseconds)) database.check(batch.context);
    },
    flush: () => store.flush(),
  };
}

export function query(session: Session, request: QueryRequest): Promise<Exit> {
  const { terminal, inputs, reading } = session;
  const to = formatOf(request, terminal);
  const outputs = [outputPathOf(request.output)];
  return withBadRecords(session, { outputs }, async (reporter) => {
    const output = new Output(request.output, terminal);
    let engine: SqlEngine | undefined;
    try {
      engine = await SqlEngine.open(request);
      const statement = await engine.parse(request.sql);
      const store = new Store(engine);
      if (namesRead(statement).length > 0) {
        const measurements = readsSchema(statement)
          ? undefined
          : [...statement.spellings, ...namesRead(statement)];
        const options = { ...reading, storage: { ...reading.storage, measurements } };
        await readInputs(inputs, options, consumerOf(store, statement, reporter, request.now), reporter);
      }
      await store.settle();
      const query = await store.prepare(engine.session, statement, request);
      for await (const piece of resultOf(query, to, request, reporter)) {
        output.write(piece);
        output.flush();
        await takeTurnIfDue();
      }
      if (reporter.status === Exit.Fine) output.commit();
    } finally {
      engine?.close();
      output.close();
    }
  });
}
