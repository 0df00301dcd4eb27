import { Byte } from "../../../codec/bytes.ts";
import type { Point } from "../../../codec/point.ts";
import { plural, printable } from "../../../codec/quote.ts";
import type { Batch, Context } from "../../../core/batch/batch.ts";
import { contextKey } from "../../../core/batch/context.ts";
import { type Detail, Stopped } from "../../../core/report/finding.ts";
import type { Reporter } from "../../../core/report/reporter.ts";
import { callPlugin, describeThrown, formatParts, waitUntilIdle } from "../../../io/plugins.ts";
import type { WideStep } from "../chain.ts";
import type { Outlet, Remark, Stage } from "../stage.ts";
import type { Plugin, PluginApi, PluginArgs } from "./api.ts";
import { linesOf, pointOf } from "./points.ts";

/** A batch ends with this many points or bytes, and so does not depend on how the input was read. */
const BATCH_POINTS = 2000;
const BATCH_BYTES = 1 << 18;

/** How long the end of a run waits for work that a plugin has started and not awaited. */
const LATE_WORK_SECONDS = 5;

/** The wait before `finish` is short, since what is running may be a connection that `finish` closes. */
const SECONDS_BEFORE_FINISH = 1;

/** Neighbouring points of one database, which the plugin gets in one call. */
interface Load {
  readonly context: Context;
  readonly tables: Map<string, Point[]>;
  /** The lines of other measurements than the step's. */
  readonly others: { bytes: Uint8Array; line: number }[];
  readonly firstLine: number;
  lastLine: number;
  points: number;
  bytes: number;
}

export interface PluginOptions {
  readonly path: string;
  readonly args: PluginArgs;
  readonly scope: string | undefined;
  /** Makes an error that the plugin reports fail the run. */
  readonly isStrict: boolean;
}

/** Hands batches of points to a user's module, and passes on what it writes. */
export class PluginStep implements WideStep, Stage {
  readonly #plugin: Plugin;
  readonly #options: PluginOptions;
  #outlet!: Outlet;
  #reporter!: Reporter;
  /** A plugin may wait, which a stage can do only in `flush`. */
  readonly #queue: (Load | Remark)[] = [];
  #open: Load | undefined;
  readonly #cache = new Map<unknown, unknown>();
  /** The load that the plugin was last given, until `finish` has been called for its database. */
  #last: Load | undefined;
  #pointsIn = 0;
  #pointsOut = 0;

  constructor(plugin: Plugin, options: PluginOptions) {
    this.#plugin = plugin;
    this.#options = options;
  }

  connect(outlet: Outlet, reporter: Reporter): Stage {
    this.#outlet = outlet;
    this.#reporter = reporter;
    return this;
  }

  summary(): string {
    return `${plural(this.#pointsIn, "point")} taken, ${plural(this.#pointsOut, "point")} written`;
  }

  batch(batch: Batch): void {
    const { context } = batch;
    for (let record = 0; record < batch.count; record++) {
      const [line, start, end] = [batch.line(record), batch.start(record), batch.end(record)];
      if (this.#open?.context !== context) this.#close();
      const load = this.#open ??= {
        context,
        tables: new Map(),
        others: [],
        firstLine: line,
        lastLine: line,
        points: 0,
        bytes: 0,
      } as Load;
      const { measurement } = batch.shape(record);
      if ((this.#options.scope ?? measurement) === measurement) {
        const point = pointOf(batch, record, this.#reporter);
        if (point && !load.tables.get(measurement)?.push(point)) load.tables.set(measurement, [point]);
      } else load.others.push({ bytes: batch.bytes.slice(start, end), line });
      load.lastLine = line;
      if (++load.points === BATCH_POINTS || (load.bytes += end - start) >= BATCH_BYTES) this.#close();
    }
  }

  remark({ kind, bytes }: Remark): void {
    this.#close();
    this.#queue.push({ kind, bytes: bytes.slice() });
  }

  async flush(idle: boolean): Promise<void> {
    if (idle) this.#close();
    // What the plugin has written since its last call returned.
    this.#outlet.drain();
    for (const entry of this.#queue.splice(0)) {
      if ("tables" in entry) await this.#process(entry);
      else this.#outlet.remark(entry);
    }
  }

  async end(): Promise<void> {
    await this.flush(true);
    const last = this.#last;
    if (!last) return;
    // Late work may fill the cache that `finish` writes, and `finish` may leave some of its own.
    if (this.#plugin.finish) await this.#awaitLateWork(last, SECONDS_BEFORE_FINISH);
    await this.#finish();
    if (await this.#awaitLateWork(last, LATE_WORK_SECONDS)) return;
    this.#reporter.warn("plugin-message", () => ({
      line: last.lastLine,
      column: 1,
      message: `plugin ${this.#options.path} still has work running after ${LATE_WORK_SECONDS} s, ` +
        "and what that writes is lost",
      help: "await all that the plugin starts, and close its timers and connections in finish",
    }));
  }

  async #awaitLateWork(load: Load, seconds: number): Promise<boolean> {
    let isIdle = false;
    const wait = async (): Promise<void> => void (isIdle = await waitUntilIdle(seconds * 1000));
    await this.#call(load, `after line ${load.lastLine}`, wait);
    return isIdle;
  }

  #close(): void {
    if (this.#open) this.#queue.push(this.#open);
    this.#open = undefined;
  }

  async #process(load: Load): Promise<void> {
    if (this.#last && contextKey(this.#last.context) !== contextKey(load.context)) await this.#finish();
    for (const { bytes, line } of load.others) this.#pass(load, line, bytes);
    this.#outlet.drain();
    if (load.tables.size === 0) return;
    this.#last = load;
    const tables = Array.from(load.tables, ([measurement, points]) => ({ measurement, points }));
    for (const { points } of tables) this.#pointsIn += points.length;
    const { firstLine, lastLine } = load;
    const lines = firstLine === lastLine ? `line ${firstLine}` : `lines ${firstLine} to ${lastLine}`;
    await this.#call(
      load,
      `on ${lines}`,
      (api) => this.#plugin.processWrites(api, tables, this.#options.args),
    );
  }

  async #finish(): Promise<void> {
    const load = this.#last;
    this.#last = undefined;
    if (!load) return;
    const after = { ...load, firstLine: load.lastLine };
    await this.#call(
      after,
      `after line ${load.lastLine}`,
      (api) => this.#plugin.finish?.(api, this.#options.args),
    );
  }

  async #call(load: Load, where: string, work: (api: PluginApi) => unknown): Promise<void> {
    const reporter = this.#reporter;
    const { path, isStrict } = this.#options;
    const detail = (message: string): Detail => ({ line: load.firstLine, column: 1, message });
    const logged = (parts: unknown[]) => (): Detail =>
      detail(`plugin ${path}, ${where}: ${formatParts(parts)}`);
    const api: PluginApi = {
      database: load.context.database,
      retentionPolicy: load.context.retentionPolicy,
      cache: this.#cache,
      write: (written) => {
        for (const { text, source } of linesOf(written)) {
          this.#pass(load, source ?? load.firstLine, text);
          this.#pointsOut++;
        }
      },
      info: (...parts) => reporter.say(printable(`${path}: ${formatParts(parts)}`)),
      warn: (...parts) => reporter.warn("plugin-message", logged(parts)),
      error: (...parts) => reporter.error("plugin-message", logged(parts), !isStrict),
    };
    try {
      await callPlugin(() => work(api));
    } catch (error) {
      reporter.error(
        "plugin-failed",
        () => detail(`plugin ${path} failed ${where}: ${describeThrown(error, path)}`),
      );
      throw new Stopped();
    }
    this.#outlet.drain();
  }

  #pass({ context }: Load, line: number, content: string | Uint8Array): void {
    const { buffer } = this.#outlet;
    this.#outlet.enter(context, line);
    if (typeof content === "string") buffer.text(content);
    else buffer.copy(content);
    buffer.byte(Byte.LineFeed);
    this.#outlet.mark(line);
  }
}
