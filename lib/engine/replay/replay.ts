import { toText } from "../../codec/bytes.ts";
import { quote } from "../../codec/quote.ts";
import { floorDivide, formatTime, NANOSECONDS_IN } from "../../codec/time.ts";
import { contextLines } from "../../core/batch/context.ts";
import { usageError } from "../../core/report/failure.ts";
import { Stopped } from "../../core/report/finding.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import { closest } from "../../core/report/suggest.ts";
import { replaceFile } from "../../io/atomic_file.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import type { Output } from "../../io/output.ts";
import { readInputs } from "../../pipeline/pipeline.ts";
import type { Session } from "../../tasks/session.ts";
import { type CallResult, type Pairs, type PluginInput } from "../python/plugin_call.ts";
import { checkWrittenLines } from "../python/written_lines.ts";
import { Catalog } from "../sql/catalog.ts";
import { clockNow } from "../sql/clock.ts";
import type { Schedule, TriggerSpec } from "../triggers/spec.ts";
import { type BatchTaker, InputBatcher } from "./input_batcher.ts";
import type { LocalPlugin, LocalPluginOptions } from "./local_plugin.ts";
import { printableLines, RunLog } from "./run_log.ts";
import type { WriteBatch } from "./write_batch.ts";

export interface ReplayOptions extends LocalPluginOptions {
  readonly trigger: TriggerSpec;
  /** By default the one that the input names. */
  readonly database: string | undefined;
  readonly batchSize: number;
  /** The ticks of a schedule, in nanoseconds. By default they cover the input. */
  readonly start: bigint | undefined;
  readonly end: bigint | undefined;
  readonly hidesFuture: boolean;
  readonly request: { readonly query: Pairs; readonly headers: Pairs; readonly body: Uint8Array };
  /** A file for the response's body. */
  readonly response: string | undefined;
  /** Whether the run ends at the first exception. */
  readonly stopsOnError: boolean;
  readonly output: string | undefined;
}

/** Plays the part of InfluxDB 3 for one trigger, with the input as the writes that it gets. */
export class Replay implements BatchTaker {
  readonly log: RunLog;
  readonly maxPoints: number;
  readonly #session: Session;
  readonly #options: ReplayOptions;
  readonly #plugin: LocalPlugin;
  readonly #output: Output;
  readonly #reporter: Reporter;
  readonly #catalogs = new Map<string, Catalog>();
  #database: string | undefined;
  /** The database that the output's last CONTEXT line names. */
  #entered: string | undefined;
  #running: Promise<unknown> = Promise.resolve();
  #calls = 0;
  #points = 0;

  constructor(
    session: Session,
    options: ReplayOptions,
    plugin: LocalPlugin,
    output: Output,
    reporter: Reporter,
  ) {
    this.#session = session;
    this.#options = options;
    this.#plugin = plugin;
    this.#output = output;
    this.#reporter = reporter;
    this.#database = options.database;
    this.maxPoints = options.batchSize;
    this.log = new RunLog(options.path, session.terminal.err, session.report, reporter);
  }

  async run(): Promise<void> {
    const { trigger } = this.#options;
    const batcher = new InputBatcher(this, this.#reporter);
    try {
      await readInputs(this.#session.inputs, this.#session.reading, batcher, this.#reporter);
      await batcher.flush(true);
    } finally {
      await this.#running.catch(() => {});
    }
    if (trigger.kind === "schedule") await this.#replaySchedule(trigger, batcher.span);
    else if (trigger.kind === "request") await this.#request();
    else if (this.#calls === 0) this.#warnOfNoCall(trigger.table);
    this.log.summarize(this.#calls, this.#points);
  }

  enter(database: string | undefined): { name: string; catalog: Catalog } {
    const name = this.#database ??= database ?? "";
    return { name, catalog: this.#catalogOf(name) };
  }

  isForTrigger(measurement: string): boolean {
    const { trigger } = this.#options;
    return trigger.kind === "write" && (trigger.table ?? measurement) === measurement;
  }

  async take(batch: WriteBatch): Promise<void> {
    const body = batch.tables.rowCount > 0 ? batch.tables.toPickle() : undefined;
    await this.#running;
    this.#plugin.keep(batch.head, batch.lines);
    if (!body) return;
    this.#running = this.#call({ entry: "process_writes", body }, `on ${batch.place}`, batch.firstLine);
    // It is awaited with the next batch.
    this.#running.catch(() => {});
  }

  async finish(): Promise<void> {
    await this.#running;
  }

  #catalogOf(database: string): Catalog {
    if (!this.#catalogs.has(database)) this.#catalogs.set(database, new Catalog());
    return this.#catalogs.get(database)!;
  }

  #warnOfNoCall(table: string | undefined): void {
    const nearest = table && closest(table, this.#catalogOf(this.#database ?? "").tables.keys());
    const missing = table === undefined ? "points" : `table ${quote(table)}`;
    const hint = nearest ? `; did you mean ${quote(nearest)}?` : "";
    this.log.log("WARN", `the plugin was not called: the input has no ${missing}${hint}`, 1);
  }

  async #replaySchedule(schedule: Schedule, span: readonly [bigint, bigint] | undefined): Promise<void> {
    // By default the ticks go on to the first after the data, at which a window takes in the last point.
    const afterData = span && (schedule.next(span[1]) ?? span[1]) + 1n;
    const { start = span?.[0], end = afterData } = this.#options;
    if (start === undefined || end === undefined) {
      throw usageError("the input has no timestamps to replay the schedule over", "pass --start and --end");
    }
    for (let tick = schedule.next(start - 1n); tick !== undefined && tick < end; tick = schedule.next(tick)) {
      const callTime = Number(floorDivide(tick, NANOSECONDS_IN.s));
      await this.#call({ entry: "process_scheduled_call", callTime }, `at ${formatTime(tick)}`, 1, tick);
    }
    if (this.#calls > 0) return;
    const range = `from ${formatTime(start)} up to ${formatTime(end)}`;
    this.log.log("WARN", `the plugin was not called: the schedule has no tick ${range}`, 1);
  }

  async #request(): Promise<void> {
    const { request, response: path } = this.#options;
    const { response } = await this.#call({ entry: "process_request", ...request }, "on the request", 1);
    if (!response) return;
    const headers = Object.entries(response.headers).map(([name, value]) => `\n${name}: ${value}`).join("");
    const body = path === undefined ? `\n\n${toText(response.body)}` : "";
    this.#reporter.say(printableLines(`HTTP ${response.status}${headers}${body}`));
    if (path !== undefined) replaceFile(path, toText(response.body));
  }

  async #call(input: PluginInput, when: string, line: number, tick?: bigint): Promise<CallResult> {
    const { hidesFuture, stopsOnError, path } = this.#options;
    this.#calls++;
    const result = await this.#plugin.call({
      input,
      database: this.#database ??= "",
      tick,
      hidesFuture: tick === undefined ? undefined : hidesFuture ? "always" : "relative",
      log: (level, text) => this.log.log(level, text, line),
      write: (database, lines) => this.#write(database, lines, tick ?? clockNow()),
    });
    const { failure } = result;
    if (!failure) return result;
    if (failure.kind === "no-entry-point") throw usageError(`${path} ${failure.message}`, failure.help);
    this.log.fail(failure, when, line);
    if (!["raised", "refused"].includes(failure.kind) || stopsOnError) throw new Stopped();
    return result;
  }

  async #write(database: string, text: Uint8Array, now: bigint): Promise<void> {
    const { dialect } = this.#session.reading.settings;
    const { lines, count } = checkWrittenLines(text, { dialect, now, catalog: this.#catalogOf(database) });
    if (count === 0) return;
    this.#plugin.keepWritten(database, dialect, lines);
    if (database !== this.#entered) {
      // CONTEXT lines count only in a file that has # DML before its first point.
      const isFirst = this.#entered === undefined;
      this.#output.buffer.text(isFirst && database === "" ? "# DML\n" : contextLines({ database }));
    }
    this.#entered = database;
    this.#points += count;
    this.#output.write(lines);
    this.#output.flush();
    await takeTurnIfDue();
  }
}
