import { printable } from "../../codec/quote.ts";
import { SourceFilter } from "../../core/batch/selection.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import { readInputs } from "../../pipeline/pipeline.ts";
import { underReport } from "../session.ts";
import type { BatchRecorder } from "./batch_recorder.ts";
import { type PlannedInput, SourceChanged } from "./checkpoint/plan.ts";
import { Dispatcher } from "./dispatcher.ts";
import { skipsBadRecords, type WriteOptions } from "./options.ts";
import type { Outlet } from "./outlet.ts";
import { Packer } from "./packer.ts";
import type { Screening } from "./precheck.ts";
import { Writer } from "./writer.ts";

/** What has been read so far. */
export interface Tally {
  /** The records that no earlier run has dealt with, and those of them in inputs that were checked first. */
  fresh: number;
  fromFiles: number;
  replayed: number;
  /** The points of the databases that are left out. */
  skipped: number;
  unusedNames: readonly string[];
  hasReadAll: boolean;
}

/** Reads inputs, and sends their records. */
export class SendPass {
  readonly #options: WriteOptions;
  readonly #outlet: Outlet;
  readonly #screening: Screening;
  readonly #reporter: Reporter;
  readonly #dispatcher: Dispatcher;
  readonly #packer: Packer;
  readonly #writers = new Set<Writer>();
  /** Of the writers that have ended. */
  #tally: Tally = { fresh: 0, fromFiles: 0, replayed: 0, skipped: 0, unusedNames: [], hasReadAll: false };

  constructor(
    options: WriteOptions,
    outlet: Outlet,
    screening: Screening,
    recorder: BatchRecorder,
    reporter: Reporter,
  ) {
    const { sender, client } = this.#outlet = outlet;
    this.#options = options;
    this.#screening = screening;
    this.#reporter = reporter;
    const dispatcher = this.#dispatcher = new Dispatcher(sender, recorder, !skipsBadRecords(options));
    const keepsRows = options.badRecords.errorsFile !== undefined || options.onRejection !== undefined;
    this.#packer = new Packer({ dispatcher, load: sender.flow, keepsRows, isDry: !client });
  }

  get tally(): Tally {
    return [...this.#writers].reduce(addWriter, this.#tally);
  }

  /** Says whether the run came to its end, and was not stopped by bad data. `readOn` follows the inputs. */
  async send(
    planned: readonly PlannedInput[],
    readOn?: (signal: AbortSignal) => Promise<never>,
  ): Promise<boolean> {
    const dispatcher = this.#dispatcher;
    const { followsUntil } = this.#options;
    const over = new AbortController();
    const readAll = async (): Promise<void> => {
      try {
        await this.read(planned);
        this.#tally.hasReadAll = true;
        await readOn?.(followsUntil ? AbortSignal.any([followsUntil, over.signal]) : over.signal);
      } catch (error) {
        if (error !== followsUntil?.reason) throw error;
      }
    };
    let isDone = false;
    await underReport(this.#reporter, this.#options.terminal, async () => {
      try {
        // A pipe may have nothing to say for hours, so the server's failure does not wait for it.
        await Promise.race([readAll(), dispatcher.halted]);
      } finally {
        // What was read before a fault in the input is still sent.
        over.abort();
        await this.drain();
      }
      // A followed file may have been rotated since.
      if (!readOn) { for (const { file } of planned) await file?.confirm(); }
      isDone = true;
    });
    return isDone;
  }

  /** Waits until all that has been read is recorded. */
  drain(): Promise<void> {
    this.#packer.closeSafely();
    return this.#dispatcher.drain();
  }

  /** Several calls may be under way at once, for inputs that wait for more. */
  async read(planned: readonly PlannedInput[]): Promise<void> {
    if (planned.length === 0) return;
    const skips = skipsBadRecords(this.#options);
    const writer = new Writer({
      ...this.#screening,
      planned: new Map(planned.map((it) => [it.input, it])),
      packer: this.#packer,
      skips,
      admits: (context) => new SourceFilter(this.#outlet.reading.settings.selection).admits(context),
      signal: this.#options.followsUntil,
      reporter: this.#reporter,
    });
    this.#writers.add(writer);
    try {
      await readInputs(planned.map(({ input }) => input), this.#outlet.reading, writer, writer.reporter);
    } catch (error) {
      if (!(error instanceof SourceChanged)) throw error;
      const rest = planned.slice(writer.opened.length - 1);
      this.#reporter.say(
        `${
          printable(rest[0]!.input.name)
        } has changed since the checkpoint was saved, so it is sent from its start`,
      );
      await this.read(rest);
    } finally {
      this.#writers.delete(writer);
      this.#tally = addWriter(this.#tally, writer);
    }
  }

  /** Accounts for the records that will not be sent any more. */
  abandon(): void {
    this.#dispatcher.abandon();
    this.#packer.closeSafely();
    this.#dispatcher.abandon();
  }
}

function addWriter(before: Tally, { opened, skipped, router }: Writer): Tally {
  const tally = { ...before, skipped: before.skipped + skipped, unusedNames: router.unusedNames };
  for (const { planned, progress: { fresh, position } } of opened) {
    tally.fresh += fresh;
    tally.replayed += position - fresh;
    if (planned.input.size !== undefined) tally.fromFiles += fresh;
  }
  return tally;
}
