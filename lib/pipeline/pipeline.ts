import { Backlog } from "../codec/backlog.ts";
import { NO_BYTES } from "../codec/bytes.ts";
import { type Format, InputError, Stopped } from "../core/report/finding.ts";
import type { Reporter } from "../core/report/reporter.ts";
import type { CsvOptions } from "../formats/csv/options.ts";
import type { ReaderSettings, RecordSink } from "../formats/reader.ts";
import type { Input } from "../io/inputs.ts";
import { letSignalsIn, takeTurn } from "../io/interrupt.ts";
import { type Source, SourceError } from "../io/source.ts";
import { coreCount } from "../io/threads.ts";
import { CsvGate } from "./csv_gate.ts";
import { type Cut, Cutter } from "./cutter.ts";
import { open, type Opened, type OpenOptions } from "./opening.ts";
import type { Outcome, Sharing } from "./worker_job.ts";
import { type Slot, WorkerPool } from "./worker_pool.ts";

/** Small enough that a block, its copy and its output stay in a core's own cache. */
export const BLOCK_SIZE = 1 << 18;
export const MAX_THREADS = 8;

/**
 * Starting a worker costs as much time as verifying some 20 MB. So they start at once only for a long input,
 * and for one of middling length if it turns out to be slow.
 */
const MIDDLING_BLOCKS = 32;
const LONG_BLOCKS = 192;
const SLOW_MS = 30;
const TURN_EVERY_MS = 20;

export interface ReadOptions extends OpenOptions {
  readonly settings: ReaderSettings;
  readonly csv: CsvOptions;
  /** Counting the main thread. By default the cores, up to {@link MAX_THREADS}. */
  readonly threads?: number | undefined;
  readonly blockSize?: number | undefined;
  /** Gets the raw bytes read so far, and the size of all inputs if it is known. */
  readonly progress?: ((done: number, total: number | undefined) => void) | undefined;
}

/** What a command does with the records of its inputs. */
export interface Consumer extends RecordSink {
  begin?(input: Input, format: Format, wideEncoding?: string): void;
  /**
   * Called after each block; reading waits for it. `idle` says that no more input is at hand for now, or
   * that the input has ended.
   */
  flush?(idle: boolean): void | Promise<void>;
  /** If present, worker threads take a share of the blocks. */
  readonly sharing?: Sharing<never> | undefined;
}

export interface ReadTotals {
  /** Raw bytes, before gunzip and decoding. */
  bytes: number;
  /** Blocks whose result came from a worker. */
  sharedBlocks: number;
}

interface Block extends Cut {
  readonly shared?: {
    readonly outcome: Promise<Outcome | undefined>;
    readonly state: unknown;
    readonly slot: Slot;
  };
}

/**
 * Reads the inputs in order, and passes their records to the consumer and their findings to the reporter.
 * Throws {@link Stopped} if bad data ends the run.
 */
export async function readInputs(
  inputs: readonly Input[],
  options: ReadOptions,
  consumer: Consumer,
  reporter: Reporter,
): Promise<ReadTotals> {
  const pipeline = new Pipeline(inputs, options, consumer, reporter);
  try {
    for (const input of inputs) await pipeline.read(input);
    return pipeline.totals;
  } finally {
    pipeline.stopPool();
  }
}

class Pipeline {
  readonly totals: ReadTotals = { bytes: 0, sharedBlocks: 0 };
  readonly #options: ReadOptions;
  readonly #consumer: Consumer;
  readonly #reporter: Reporter;
  readonly #csv: CsvGate;
  readonly #size: number | undefined;
  readonly #buffer: Uint8Array;
  readonly #started = performance.now();
  #pool: WorkerPool | undefined;
  #threads: number | undefined;
  /** Results that were of no use in a row, and how many blocks to keep from the workers because of them. */
  #failures = 0;
  #holdOff = 0;

  constructor(inputs: readonly Input[], options: ReadOptions, consumer: Consumer, reporter: Reporter) {
    this.#options = options;
    this.#consumer = consumer;
    this.#reporter = reporter;
    this.#csv = new CsvGate(options.csv);
    this.#threads = consumer.sharing ? options.threads : 1;
    this.#buffer = new Uint8Array(options.blockSize ?? BLOCK_SIZE);
    const sizes = inputs.map((input) => input.size ?? NaN).reduce((sum, size) => sum + size, 0);
    this.#size = Number.isNaN(sizes) ? undefined : sizes;
  }

  async read(input: Input): Promise<void> {
    const reporter = this.#reporter;
    reporter.file = input.name;
    this.#startPoolFor(this.#size ?? input.size ?? 0);
    const { source, close } = await input.open();
    const context = { settings: this.#options.settings, sink: this.#consumer, findings: reporter };
    let opened: Opened | undefined;
    try {
      opened = await open(this.#counting(source), input.fileName, this.#options, context, this.#csv);
      this.#consumer.begin?.(input, opened.reader.format, opened.wideEncoding);
      await this.#pump(opened);
    } catch (error) {
      if (error instanceof SourceError) {
        const { message, help } = error;
        reporter.error(error.rule, () => ({ line: opened?.reader.line ?? 1, column: 1, message, help }));
      } else if (error instanceof InputError) reporter.error(error.rule, () => error.detail);
      else throw error;
      if (!reporter.readsOn) throw new Stopped();
    } finally {
      close();
      reporter.endInput();
    }
  }

  stopPool(): void {
    this.#pool?.stop();
  }

  #counting(source: Source): Source {
    const read = async (target: Uint8Array): Promise<number> => {
      const length = await source.read(target);
      this.totals.bytes += length;
      if (length === 0 && source.isLive) await letSignalsIn();
      return length;
    };
    return { isLive: source.isLive, read };
  }

  #startPoolFor(bytes: number): void {
    const blockSize = this.#buffer.length;
    if (this.#pool || bytes < blockSize * MIDDLING_BLOCKS) return;
    // Small blocks are for tests, which want the workers to take part even in a short input.
    const isTest = blockSize < BLOCK_SIZE / 4;
    if (!isTest && bytes < blockSize * LONG_BLOCKS && performance.now() < this.#started + SLOW_MS) return;
    this.#threads ??= Math.min(coreCount(), MAX_THREADS);
    if (this.#threads > 1) this.#pool = new WorkerPool(this.#threads - 1, blockSize, isTest);
  }

  async #pump(opened: Opened): Promise<void> {
    const backlog = new Backlog(this.#options.settings.maxLineLength);
    const queue: Block[] = [];
    const cutter = new Cutter(opened.feed);
    let nextTurn = performance.now() + TURN_EVERY_MS;
    try {
      for (let final = false; !final;) {
        const pool = this.#pool;
        let block: Block;
        try {
          block = await cutter.next(pool?.slot.input ?? this.#buffer, queue.length === 0);
        } catch (error) {
          // What came before the damage is read first, whatever the number of threads.
          while (queue.length > 0) await this.#settle(queue.shift()!, opened, backlog);
          backlog.feed(NO_BYTES, true, (bytes) => opened.reader.read(bytes, false));
          throw error;
        }
        final = block.final;
        queue.push(pool ? this.#share(block, pool, opened) : block);
        const room = final || block.idle || !pool ? 0 : pool.depth - 1;
        while (queue.length > room) await this.#settle(queue.shift()!, opened, backlog);
        this.#startPoolFor(Math.max(block.offset, this.#size ?? 0));
        this.#options.progress?.(this.totals.bytes, this.#size);
        if (pool || performance.now() > nextTurn) {
          await takeTurn();
          nextTurn = performance.now() + TURN_EVERY_MS;
        }
      }
    } finally {
      // Slots must not be filled with the next input while a worker still writes to them.
      await Promise.all(queue.map((block) => block.shared?.outcome));
    }
  }

  #share(block: Block, pool: WorkerPool, { reader }: Opened): Block {
    const slot = pool.slot;
    pool.advance();
    const spec = block.final || block.idle || this.#holdOff-- > 0
      ? undefined
      : this.#consumer.sharing?.spec();
    const setup = spec &&
      { reader, settings: this.#options.settings, spec, settled: this.#reporter.settled };
    const outcome = setup && pool.offer(block.bytes, slot, setup);
    return outcome ? { ...block, shared: { outcome, state: reader.state, slot } } : block;
  }

  async #settle(block: Block, opened: Opened, backlog: Backlog): Promise<void> {
    const { reader, guess } = opened;
    const { bytes, shared, final, idle } = block;
    const outcome = await shared?.outcome;
    const guessedAt = (guess?.guessedAt ?? -1) - block.offset;
    const hasGuess = guessedAt >= 0 && guessedAt < bytes.length;
    // The worker assumed that its block starts a record, in the state that the reader had back then.
    if (shared && outcome && backlog.isEmpty && shared.state === reader.state && !hasGuess) {
      const output = typeof outcome.output === "number"
        ? shared.slot.output.subarray(0, outcome.output)
        : outcome.output;
      if (outcome.counts) this.#reporter.addCounts(outcome.counts);
      const { trace } = outcome;
      reader.absorbTrace?.(
        typeof trace === "number" ? shared.slot.trace.subarray(0, trace) : trace,
        reader.line,
      );
      this.#consumer.sharing!.merge(outcome.part as never, output, reader.line);
      reader.line += outcome.lines;
      backlog.keep(bytes.subarray(outcome.used));
      this.totals.sharedBlocks++;
      this.#failures = 0;
    } else {
      if (shared && ++this.#failures > 8) this.#holdOff = Math.min(this.#failures, 64);
      if (hasGuess) this.#announceGuess(bytes.subarray(0, guessedAt), opened, backlog);
      backlog.feed(hasGuess ? bytes.subarray(guessedAt) : bytes, final, (whole) => reader.read(whole, final));
    }
    this.#reporter.flush();
    await this.#consumer.flush?.(idle || final);
  }

  #announceGuess(before: Uint8Array, { reader }: Opened, backlog: Backlog): void {
    backlog.feed(before, true, (bytes) => reader.read(bytes, false));
    this.#reporter.warn("guessed-encoding", () => ({
      line: reader.line,
      column: 1,
      message: "the input is not UTF-8, so it is read as Windows-1252",
      help: "pass --encoding windows-1252 to confirm that, or name the right encoding",
    }));
  }
}
