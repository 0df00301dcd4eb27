// Runs a plugin once, and says what it would have done. Queries see the recent writes, and nothing is stored.

import { toBytes, toText } from "../../codec/bytes.ts";
import { floorDivide, formatTime, NANOSECONDS_IN } from "../../codec/time.ts";
import { objectOf, optional, text } from "../../core/json_checks.ts";
import {
  describeFailure,
  type Pairs,
  type PluginInput,
  type PluginWrite,
  Refusal,
} from "../python/plugin_call.ts";
import { TableBatches } from "../python/table_batches.ts";
import { checkWrittenLines } from "../python/written_lines.ts";
import { Catalog } from "../sql/catalog.ts";
import { clockNow } from "../sql/clock.ts";
import { NO_FINDINGS } from "../sql/line_scanner.ts";
import { name, pairs } from "./definitions.ts";
import {
  argumentsOf,
  type EngineRequest,
  type EngineResponse,
  HttpError,
  jsonResponse,
  Status,
} from "./http.ts";
import type { Runtime } from "./runtime.ts";
import { cronSchedule } from "./spec.ts";
import { addRows } from "./write_reader.ts";

interface Test {
  readonly filename: string;
  readonly database: string;
  readonly input_arguments?: Pairs;
  readonly cache_name?: string;
}

interface TestResult {
  readonly log_lines: readonly string[];
  readonly database_writes: Readonly<Record<string, readonly string[]>>;
  readonly errors: readonly string[];
}

const TEST_KEYS = {
  filename: text,
  database: name,
  input_arguments: optional(pairs),
  cache_name: optional(text),
};

const CACHE_SECONDS = 30 * 60;

async function runTest(
  runtime: Runtime,
  test: Test,
  input: PluginInput,
  opening: string,
  catalog = new Catalog(),
): Promise<TestResult> {
  const { filename, database: own, input_arguments: args, cache_name = "" } = test;
  const [logLines, writes, started] = [[`INFO: ${opening}`], [] as PluginWrite[], performance.now()];
  const cache = { name: `test ${cache_name}`, globalName: `test ${cache_name}`, ttl: CACHE_SECONDS };
  const setup = { plugin: runtime.resolvePlugin(filename), args, database: own, cache, isItemized: true };
  const { failure, queued } = await runtime.host.call(setup, input, {
    log: (level, line) => void logLines.push(`${level}: ${line}`),
    write: (write) => void writes.push(write),
    query: (query) => runtime.queryForPlugin(query, own),
  });
  if (failure) {
    return {
      log_lines: [],
      database_writes: {},
      errors: [`${filename} ${describeFailure(failure)}\n${failure.traceback ?? ""}`.trim()],
    };
  }
  logLines.push(`INFO: finished execution in ${Math.round(performance.now() - started)}ms`);
  const databases = new Map([[own, { catalog, texts: [] as string[] }]]);
  const errors: string[] = [];
  for (const { database = own, lines } of [...writes, ...queued]) {
    const target = databases.get(database) ?? { catalog: new Catalog(), texts: [] as string[] };
    databases.set(database, target);
    target.texts.push(toText(lines));
    try {
      checkWrittenLines(lines, { dialect: runtime.dialect, now: undefined, catalog: target.catalog });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      errors.push(error.message);
    }
  }
  const written = Object.fromEntries(
    [...databases].filter(([, { texts }]) => texts.length > 0).map((
      [database, { texts }],
    ) => [database, texts]),
  );
  return { log_lines: logLines, database_writes: written, errors };
}

export async function testWritePlugin(runtime: Runtime, request: EngineRequest): Promise<EngineResponse> {
  const test = argumentsOf<Test & { input_lp: string }>(
    request,
    objectOf({ ...TEST_KEYS, input_lp: text }, "allowed"),
  );
  const [rows, catalog] = [new TableBatches(), new Catalog()];
  const findings: typeof NO_FINDINGS = {
    ...NO_FINDINGS,
    reject(_, describe): never {
      throw new HttpError(Status.BadRequest, `input_lp, line ${describe().line}: ${describe().message}`);
    },
  };
  addRows(rows, { dialect: "v3", precision: "ns", arrival: Date.now() }, toBytes(test.input_lp), {
    catalog,
    findings,
  });
  const input = { entry: "process_writes", body: rows.toPickle() } as const;
  return jsonResponse(await runTest(runtime, test, input, "starting execution of wal plugin.", catalog));
}

export async function testSchedulePlugin(runtime: Runtime, request: EngineRequest): Promise<EngineResponse> {
  const test = argumentsOf<Test & { schedule?: string }>(
    request,
    objectOf({ ...TEST_KEYS, schedule: optional(text) }, "allowed"),
  );
  const tick = cronSchedule(test.schedule ?? "* * * * * *").next(clockNow());
  if (tick === undefined) throw new HttpError(Status.BadRequest, "the schedule has no more ticks");
  const input = {
    entry: "process_scheduled_call",
    callTime: Number(floorDivide(tick, NANOSECONDS_IN.s)),
  } as const;
  const result = await runTest(
    runtime,
    test,
    input,
    `starting execution with scheduled time ${formatTime(tick)}`,
  );
  return jsonResponse({ trigger_time: formatTime(tick), ...result });
}
