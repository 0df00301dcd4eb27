import { Byte } from "../../codec/bytes.ts";
import { plural, printable } from "../../codec/quote.ts";
import type { Batch, Context } from "../../core/batch/batch.ts";
import { type Detail, Stopped } from "../../core/report/finding.ts";
import { usageError } from "../../core/report/failure.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import type { Stream, Terminal } from "../../io/terminal.ts";
import type { WideStep } from "../../tasks/transform/chain.ts";
import type { Outlet, Remark, Stage } from "../../tasks/transform/stage.ts";
import type { LogLevel } from "../python/plugin_call.ts";
import { checkWrittenLines } from "../python/written_lines.ts";
import { Catalog } from "../sql/catalog.ts";
import { LineScanner, NO_FINDINGS } from "../sql/line_scanner.ts";
import { LocalPlugin, type LocalPluginOptions } from "./local_plugin.ts";
import { printableLines } from "./run_log.ts";
import { WriteBatch } from "./write_batch.ts";

export interface PythonStepOptions extends LocalPluginOptions {
  readonly scope: string | undefined;
  /** Makes an error that the plugin logs fail the run. */
  readonly isStrict: boolean;
}

interface Load {
  readonly context: Context;
  readonly batch: WriteBatch;
  /** The lines of other measurements than the step's. */
  readonly others: { bytes: Uint8Array; line: number }[];
}

const BATCH_POINTS = 10_000;

/** The grammar of the lines between the stages of a transform. */
const DIALECT = "v1";

/** A step of `transform` that hands points to `process_writes`, and passes on what that writes. */
export class PythonStep implements WideStep, Stage {
  readonly #plugin: LocalPlugin;
  readonly #options: PythonStepOptions;
  readonly #tracebacks: Stream;
  /** A step may change a field's type, or mend a conflict, so each line is judged by itself. */
  readonly #lineRules = new Catalog({ remembers: false });
  readonly #queue: (Load | Remark)[] = [];
  #outlet!: Outlet;
  #reporter!: Reporter;
  #open: Load | undefined;
  #pointsIn = 0;
  #pointsOut = 0;

  private constructor(plugin: LocalPlugin, options: PythonStepOptions, tracebacks: Stream) {
    this.#tracebacks = tracebacks;
    this.#plugin = plugin;
    this.#options = options;
  }

  static async start(options: PythonStepOptions, terminal: Terminal): Promise<PythonStep> {
    // A plugin that is given no arguments expects None.
    const args = Object.keys(options.args ?? {}).length > 0 ? options.args : undefined;
    return new PythonStep(await LocalPlugin.start({ ...options, args }, terminal), options, terminal.err);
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
    if (this.#open?.context !== context || !this.#open.batch.fits(batch)) this.#close();
    for (let record = 0; record < batch.count; record++) {
      const { measurement } = batch.shape(record);
      const isInScope = (this.#options.scope ?? measurement) === measurement;
      if (isInScope && !this.#lineRules.admits(batch, record, this.#reporter)) continue;
      const load = this.#open ??= {
        context,
        batch: new WriteBatch(context.database ?? "", batch, record),
        others: [],
      } as Load;
      load.batch.add(batch, record, isInScope);
      if (!isInScope) {
        load.others.push({
          bytes: batch.bytes.slice(batch.start(record), batch.end(record)),
          line: batch.line(record),
        });
      }
      if (!load.batch.isFull(BATCH_POINTS)) continue;
      load.batch.leave(batch, record);
      this.#close();
    }
    this.#open?.batch.leave(batch, batch.count - 1);
  }

  remark({ kind, bytes }: Remark): void {
    this.#close();
    this.#queue.push({ kind, bytes: bytes.slice() });
  }

  async flush(idle: boolean): Promise<void> {
    if (idle) this.#close();
    for (const entry of this.#queue.splice(0)) {
      if ("others" in entry) await this.#process(entry);
      else this.#outlet.remark(entry);
    }
  }

  async end(): Promise<void> {
    await this.flush(true);
    await this.#plugin.close();
  }

  #close(): void {
    if (this.#open) this.#queue.push(this.#open);
    this.#open = undefined;
  }

  async #process({ context, batch, others }: Load): Promise<void> {
    const { path, isStrict } = this.#options;
    const [reporter, { firstLine: line, head, tables }] = [this.#reporter, batch];
    for (const other of others) this.#pass(context, other.line, other.bytes);
    this.#outlet.drain();
    this.#plugin.keep(head, batch.lines);
    if (tables.rowCount === 0) return;
    this.#pointsIn += tables.rowCount;
    const detail = (text: string, help?: string): Detail => ({
      line,
      column: 1,
      message: `plugin ${path}, on ${batch.place}${text}`,
      help,
    });
    const log = (level: LogLevel, text: string): void => {
      if (level === "INFO") reporter.say(printable(`${path}: ${text}`));
      else if (level === "WARN") reporter.warn("plugin-message", () => detail(`: ${text}`));
      else reporter.error("plugin-message", () => detail(`: ${text}`), !isStrict);
    };
    const { failure } = await this.#plugin.call({
      input: { entry: "process_writes", body: tables.toPickle() },
      database: head.database,
      log,
      write: (database, lines) =>
        this.#write(database === head.database ? context : { database }, line, lines),
    });
    if (!failure) return;
    await this.#plugin.close();
    if (failure.kind === "no-entry-point") {
      throw usageError(`${path} ${failure.message}`, "lpkit run takes the other kinds of plugin");
    }
    reporter.flush();
    if (failure.traceback) this.#tracebacks.write(printableLines(failure.traceback));
    reporter.error("plugin-failed", () => detail(`, ${failure.message}`, failure.help));
    throw new Stopped();
  }

  #write(context: Context, line: number, text: Uint8Array): void {
    const { lines, count } = checkWrittenLines(text, {
      dialect: DIALECT,
      now: undefined,
      catalog: this.#lineRules,
    });
    LineScanner.for(DIALECT).scan(lines, NO_FINDINGS, (batch) => {
      for (let record = 0; record < batch.count; record++) {
        this.#pass(context, line, batch.bytes.subarray(batch.start(record), batch.end(record)));
      }
    });
    this.#pointsOut += count;
    this.#outlet.drain();
  }

  #pass(context: Context, line: number, bytes: Uint8Array): void {
    const outlet = this.#outlet;
    outlet.enter(context, line);
    outlet.buffer.copy(bytes);
    outlet.buffer.byte(Byte.LineFeed);
    outlet.mark(line);
  }
}
