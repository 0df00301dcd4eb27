import { NO_BYTES } from "../codec/bytes.ts";
import { pathCounts } from "../core/path_counts.ts";
import type { Reporter } from "../core/report/reporter.ts";
import { FORMATS } from "../formats/index.ts";
import type { ReaderSettings } from "../formats/reader.ts";
import { ReaderFeed } from "../formats/reader_feed.ts";
import { onInterrupt, takeTurn, takeTurnIfDue } from "../io/interrupt.ts";
import { coreCount } from "../io/threads.ts";
import type { Consumer } from "./consumer.ts";
import { type Cut, Cutter } from "./cutter.ts";
import { OpenQuoteWatch } from "./open_quote.ts";
import type { OpenedText } from "./opening.ts";
import { TextTail } from "./text_tail.ts";
import type { Outcome } from "./worker_job.ts";
import { type Slot, WorkerPool } from "./worker_pool.ts";

/** Small enough that a block, its copy and its output stay in a core's own cache. */
export const BLOCK_SIZE = 1 << 18;
export const MAX_THREADS = 8;

/**
 * Starting a worker costs as much time as verifying some 20 MB. So they start at once only for a long input,
 * and for one of middling length if it turns out to be slow, or if a number of threads was asked for.
 */
const MIDDLING_BLOCKS = 32;
const LONG_BLOCKS = 192;
const SLOW_MS = 30;

/**
 * One change of state spoils every block that is under way, which with one worker is fewer than this. More in
 * a row show input that workers cannot take, and blocks are kept from them: a few more each time, up to a
 * number that wastes under 2% of the work and still notices when the input turns regular.
 */
const TOLERATED_FAILURES = 8;
const MAX_HOLD_OFF = 64;

/** A sixteenth of a block, 16 kB as a rule, is worth the millisecond that compiling the SIMD code takes. */
export function simdThreshold(blockSize: number = BLOCK_SIZE): number {
  return Math.min(blockSize, BLOCK_SIZE) / 16;
}

export interface DriverOptions {
  readonly settings: ReaderSettings;
  readonly threads?: number | undefined;
  readonly blockSize?: number | undefined;
}

interface Block extends Cut {
  readonly shared?: {
    readonly outcome: Promise<Outcome | undefined>;
    readonly state: unknown;
    readonly slot: Slot;
  };
}

/** Takes the text of a run's inputs through their readers, a block at a time, with worker threads if it pays. */
export class ReaderDriver {
  /** Those that workers have read, and that no sink of this thread has seen. */
  sharedRecords = 0;
  readonly #options: DriverOptions;
  readonly #consumer: Consumer;
  readonly #reporter: Reporter;
  readonly #onBlock: () => unknown;
  readonly #buffer: Uint8Array;
  readonly #started = performance.now();
  #pool: WorkerPool | undefined;
  #threads: number | undefined;
  #expectedBytes = 0;
  /** Results that were of no use in a row, and how many blocks to keep from the workers because of them. */
  #failures = 0;
  #holdOff = 0;

  constructor(options: DriverOptions, consumer: Consumer, reporter: Reporter, onBlock: () => unknown) {
    this.#options = options;
    this.#consumer = consumer;
    this.#reporter = reporter;
    this.#onBlock = onBlock;
    this.#threads = consumer.sharing ? options.threads : 1;
    this.#buffer = new Uint8Array(options.blockSize ?? BLOCK_SIZE);
  }

  /** Says that the run has at least this much text, and starts the workers if that is enough. */
  expect(bytes: number): void {
    const blockSize = this.#buffer.length;
    const blocks = (this.#expectedBytes = Math.max(this.#expectedBytes, bytes)) / blockSize;
    if (this.#pool || blocks < MIDDLING_BLOCKS) return;
    const isAskedFor = this.#options.threads !== undefined;
    if (!isAskedFor && blocks < LONG_BLOCKS && performance.now() < this.#started + SLOW_MS) return;
    this.#threads ??= Math.min(coreCount(), MAX_THREADS);
    if (this.#threads > 1) this.#pool = new WorkerPool(this.#threads - 1, blockSize, isAskedFor);
  }

  /** Ends a block: prints its findings, and waits for the consumer. */
  async flush(idle: boolean): Promise<void> {
    this.#reporter.flush();
    await this.#consumer.flush?.(idle);
    await this.#onBlock();
    await takeTurnIfDue();
  }

  stop(): void {
    this.#pool?.stop();
  }

  async read(opened: OpenedText): Promise<void> {
    const feed = new ReaderFeed(opened.reader, this.#options.settings.maxLineLength);
    const queue: Block[] = [];
    const cutter = new Cutter(opened.feed);
    const tail = new TextTail();
    const quotes = new OpenQuoteWatch(opened.reader, feed.backlog);
    const withdraw = opened.feed.isLive ? onInterrupt(() => this.#tellOfHeld(quotes)) : undefined;
    try {
      for (let final = false; !final;) {
        const pool = this.#pool;
        const next = cutter.next(pool?.slot.input ?? this.#buffer, queue.length === 0);
        while (opened.feed.isLive && queue.length === 0 && await quotes.expiresBefore(next)) {
          await this.#giveUp(quotes);
        }
        let block: Block;
        try {
          block = await next;
        } catch (error) {
          // What came before the damage is read first, whatever the number of threads.
          while (queue.length > 0) await this.#settle(queue.shift()!, opened, feed);
          feed.push(NO_BYTES, false, true);
          throw error;
        }
        final = block.final;
        tail.add(block.bytes);
        queue.push(pool ? this.#share(block, pool, opened) : block);
        const room = final || block.idle || !pool ? 0 : pool.depth - 1;
        while (queue.length > room) await this.#settle(queue.shift()!, opened, feed);
        if (block.idle && !final && quotes.isOverdue()) await this.#giveUp(quotes);
        this.expect(block.offset);
        // The workers' replies come in through the event loop.
        if (pool) await takeTurn();
      }
      tail.warnIfCut(opened.reader, this.#reporter);
    } finally {
      withdraw?.();
      // Slots must not be filled with the next input while a worker still writes to them.
      await Promise.all(queue.map((block) => block.shared?.outcome));
    }
  }

  #tellOfHeld(quotes: OpenQuoteWatch): void {
    const held = quotes.describeHeld();
    if (held) this.#reporter.say(held);
  }

  async #giveUp(quotes: OpenQuoteWatch): Promise<void> {
    quotes.giveUp();
    await this.flush(true);
  }

  #share(block: Block, pool: WorkerPool, { reader }: OpenedText): Block {
    const slot = pool.slot;
    pool.advance();
    const spec = block.final || block.idle || !FORMATS[reader.format]?.sharesBlocks || this.#holdOff-- > 0
      ? undefined
      : this.#consumer.sharing?.spec();
    const setup = spec &&
      { reader, settings: this.#options.settings, spec, settled: this.#reporter.settled };
    const outcome = setup && pool.offer(block.bytes, slot, setup);
    return outcome ? { ...block, shared: { outcome, state: reader.state, slot } } : block;
  }

  async #settle(block: Block, opened: OpenedText, feed: ReaderFeed): Promise<void> {
    const { reader, guess } = opened;
    const { bytes, shared, final, idle } = block;
    const outcome = await shared?.outcome;
    const guessedAt = (guess?.guessedAt ?? -1) - block.offset;
    const hasGuess = guessedAt >= 0 && guessedAt < bytes.length;
    // The worker assumed that its block starts a record, in the state that the reader had back then.
    if (shared && outcome && feed.backlog.isEmpty && shared.state === reader.state && !hasGuess) {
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
      feed.backlog.keep(bytes.subarray(outcome.used));
      this.sharedRecords += outcome.records;
      pathCounts.workerBlocks++;
      this.#failures = 0;
    } else {
      pathCounts.mainBlocks++;
      if (shared && ++this.#failures > TOLERATED_FAILURES) {
        this.#holdOff = Math.min(this.#failures, MAX_HOLD_OFF);
      }
      if (hasGuess) this.#announceGuess(bytes.subarray(0, guessedAt), opened, feed);
      feed.push(hasGuess ? bytes.subarray(guessedAt) : bytes, final);
    }
    await this.flush(idle || final);
  }

  #announceGuess(before: Uint8Array, { reader }: OpenedText, feed: ReaderFeed): void {
    feed.push(before, false, true);
    this.#reporter.warn("guessed-encoding", () => ({
      line: reader.line,
      column: 1,
      message: "the input is not UTF-8, so it is read as Windows-1252",
      help: "pass --encoding windows-1252 to confirm that, or name the right encoding",
    }));
  }
}
