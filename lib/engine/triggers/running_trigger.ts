import { plural, printable, quote } from "../../codec/quote.ts";
import { floorDivide, NANOSECONDS_IN } from "../../codec/time.ts";
import { asFailure } from "../../core/report/failure.ts";
import { sleep } from "../../io/server/backoff.ts";
import {
  type CallFailure,
  type CallResult,
  describeFailure,
  type LogLevel,
  type PluginInput,
  writeQueued,
} from "../python/plugin_call.ts";
import { clockNow } from "../sql/clock.ts";
import { CallSlots } from "./call_slots.ts";
import { keyOf, type TriggerDefinition } from "./definitions.ts";
import { HttpError, Status } from "./http.ts";
import { OutOfRoom, type Runtime } from "./runtime.ts";
import type { Schedule, TriggerSpec } from "./spec.ts";
import { WriteReader } from "./write_reader.ts";

/** InfluxDB's default. It also sets the pace of a plugin whose writes fire it again. */
const FLUSH_EVERY_MS = 1000;

const MAX_ASYNCHRONOUS_CALLS = 8;
const MAX_WAITING_REQUESTS = 60;

/** InfluxDB 3.11's limit. A trigger that runs one call at a time has none. */
const ASYNCHRONOUS_RETRIES = 5;

/** The first retries come at once. A fault that lasts must not take a whole core and flood the log. */
const RETRY_WAITS_MS = [0, 0, 0, 10, 100, 1000];

/** The clock may be set while a schedule waits. */
const LONGEST_WAIT_MS = 60_000;

const ROOM_WAIT_MS = 500;

/** A trigger from the time that it is enabled until it is stopped. */
export class RunningTrigger {
  readonly #definition: TriggerDefinition;
  readonly #runtime: Runtime;
  readonly #disable: () => void;
  readonly #slots: CallSlots;
  /** No more ticks, and no flush but a last one. */
  readonly #ending = new AbortController();
  /** No more calls, and those that run are interrupted. */
  readonly #stopped = new AbortController();
  readonly #loop: Promise<void>;

  constructor(definition: TriggerDefinition, spec: TriggerSpec, runtime: Runtime, disable: () => void) {
    this.#definition = definition;
    this.#runtime = runtime;
    this.#disable = disable;
    this.#slots = new CallSlots(definition.trigger_settings.run_async ? MAX_ASYNCHRONOUS_CALLS : 1);
    const loop = spec.kind === "write"
      ? this.#followWrites(spec.table)
      : spec.kind === "schedule"
      ? this.#followSchedule(spec)
      : Promise.resolve();
    this.#loop = loop.catch((error) => this.#log("ERROR", `has stopped: ${asFailure(error).message}`));
  }

  async request(input: PluginInput): Promise<CallResult> {
    if (this.#slots.waiting >= MAX_WAITING_REQUESTS) {
      throw new HttpError(
        Status.Unavailable,
        `${MAX_WAITING_REQUESTS} requests already wait for this trigger`,
      );
    }
    return (await this.#slots.start(() => this.#call(input))).result;
  }

  /** Runs the calls for the writes that have been accepted, and waits for all calls. */
  async finish(): Promise<void> {
    this.#ending.abort();
    await this.#loop;
    await this.#slots.allDone();
  }

  stop(): void {
    this.#ending.abort();
    this.#stopped.abort();
    this.#runtime.host.dropCache(keyOf(this.#definition));
  }

  async #followWrites(table: string | undefined): Promise<void> {
    const { history, readers } = this.#runtime.window;
    const reader = new WriteReader(history, this.#definition.db, table);
    const warn = (count: number, reason: string): void =>
      this.#log("WARN", `does not get ${plural(count, "point")}: ${reason}`);
    readers.add(reader);
    try {
      for (let isLast = false; !isLast && !this.#stopped.signal.aborted;) {
        await sleep(FLUSH_EVERY_MS, this.#ending.signal);
        isLast = this.#ending.signal.aborted;
        for await (const rows of reader.flush(warn)) {
          if (this.#stopped.signal.aborted) return;
          await this.#slots.start(() =>
            this.#callUntilDone({ entry: "process_writes", body: rows.toPickle() })
          );
        }
      }
    } finally {
      readers.delete(reader);
    }
  }

  /** Ticks that fall behind are all run, late, each with its planned time. */
  async #followSchedule(schedule: Schedule): Promise<void> {
    const { signal } = this.#ending;
    for (let tick = schedule.next(clockNow()); tick !== undefined; tick = schedule.next(tick)) {
      for (let wait; !signal.aborted && (wait = Number(tick - clockNow()) / 1e6) > 0;) {
        await sleep(Math.min(Math.ceil(wait), LONGEST_WAIT_MS), signal);
      }
      if (signal.aborted) return;
      const callTime = Number(floorDivide(tick, NANOSECONDS_IN.s));
      await this.#slots.start(() => this.#callUntilDone({ entry: "process_scheduled_call", callTime }));
    }
  }

  async #callUntilDone(input: PluginInput): Promise<void> {
    const { error_behavior: behavior, run_async: isAsynchronous } = this.#definition.trigger_settings;
    for (let retries = 0;; retries++) {
      const { failure } = await this.#call(input);
      // As in InfluxDB, lines that are refused after the call has returned are only logged.
      if (!failure || failure.kind === "refused" || this.#stopped.signal.aborted || behavior === "log") {
        return;
      }
      if (behavior === "disable") return this.#disableAfterError();
      if (this.#ending.signal.aborted || (isAsynchronous && retries === ASYNCHRONOUS_RETRIES)) return;
      await sleep(RETRY_WAITS_MS[retries] ?? RETRY_WAITS_MS.at(-1)!, this.#ending.signal);
    }
  }

  #disableAfterError(): void {
    try {
      this.#disable();
      this.#log("WARN", "is disabled because of that error");
    } catch (error) {
      this.#log("ERROR", `cannot be disabled: ${asFailure(error).message}`);
    }
  }

  /** It throws only for a request. */
  async #call(input: PluginInput): Promise<CallResult> {
    const [runtime, { db, plugin_filename, trigger_arguments: args }] = [this.#runtime, this.#definition];
    let result: CallResult;
    try {
      const cache = { name: keyOf(this.#definition), globalName: "global" };
      result = await runtime.host.call(
        { plugin: runtime.resolvePlugin(plugin_filename), args, database: db, cache },
        input,
        {
          log: (level, text) => this.#log(level, text),
          write: ({ database, lines }) => runtime.write(database ?? db, lines),
          query: (query) => runtime.queryForPlugin(query, db),
        },
        this.#stopped.signal,
      );
      result = await writeQueued(
        result,
        (database, lines) => this.#writeWhenThereIsRoom(database ?? db, lines, input),
      );
    } catch (error) {
      if (error instanceof HttpError) throw error;
      const { message, help } = asFailure(error);
      result = { failure: { kind: "unusable", message: `cannot run: ${message}`, help }, queued: [] };
    }
    if (result.failure && result.failure.kind !== "cancelled") this.#logFailure(result.failure);
    return result;
  }

  /** The call has returned, so the plugin cannot be told. A client can, and tries again. */
  async #writeWhenThereIsRoom(database: string, lines: Uint8Array, { entry }: PluginInput): Promise<void> {
    for (let tries = 1;; tries++) {
      try {
        return await this.#runtime.write(database, lines);
      } catch (error) {
        if (!(error instanceof OutOfRoom) || this.#ending.signal.aborted) throw error;
        if (entry === "process_request") throw new HttpError(Status.Unavailable, error.message);
        if (tries === 1) this.#log("WARN", `waits to write: ${error.message}`);
        await sleep(ROOM_WAIT_MS, this.#ending.signal);
      }
    }
  }

  #logFailure(failure: CallFailure): void {
    this.#log("ERROR", `${this.#definition.plugin_filename} ${describeFailure(failure)}`, failure.traceback);
  }

  #log(level: LogLevel, text: string, traceback?: string): void {
    const { db, trigger_name } = this.#definition;
    this.#runtime.log.add(this.#definition, level, traceback ? `${text}\n${traceback.trimEnd()}` : text);
    if (level !== "INFO") {
      this.#runtime.options.log(
        `trigger ${quote(trigger_name)} of ${quote(db)}: ${level}: ${printable(text)}`,
      );
    }
  }
}
