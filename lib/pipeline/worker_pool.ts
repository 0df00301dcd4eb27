import { pathCounts } from "../core/path_counts.ts";
import type { Settled } from "../core/report/reporter.ts";
import type { Reader, ReaderSettings } from "../formats/reader.ts";
import { startThread, type Thread } from "../io/threads.ts";
import type { Job, Outcome, Reply, TaskSpec } from "./worker_job.ts";

/** Room for one block, its output and its trace, in memory that the workers share. Messages would be garbage. */
export interface Slot {
  readonly input: Uint8Array;
  readonly output: Uint8Array;
  readonly trace: Int32Array;
}

/** What a block is to be read under. */
export interface BlockSetup {
  readonly reader: Reader;
  readonly settings: ReaderSettings;
  readonly spec: TaskSpec;
  readonly settled: Settled;
}

interface PoolWorker {
  readonly thread: Thread<Job>;
  /** Those who wait for this worker's replies, oldest first. */
  readonly waiting: ((outcome: Outcome | undefined) => void)[];
  isReady: boolean;
  knows?: BlockSetup & { readonly state: unknown };
}

/** Enough that a worker never waits for the main thread to finish a block of its own. */
const JOBS_EACH = 3;

/**
 * In blocks, and touched only as far as it is used: inspect makes four times as many bytes of very short lines. With
 * the block itself that makes eight, which keeps the words of the trace aligned.
 */
const OUTPUT_ROOM = 7;

/** The worker threads, and the ring of slots through which blocks reach them. */
export class WorkerPool {
  /** How many blocks may be read ahead. */
  readonly depth: number;
  readonly #workers: PoolWorker[];
  readonly #memory: SharedArrayBuffer;
  readonly #slots: Slot[];
  #turn = 0;

  /** Until a worker has started, the main thread does its share, unless `patient`. */
  constructor(workers: number, blockSize: number, patient: boolean) {
    this.depth = 3 + workers * JOBS_EACH;
    const traceWords = blockSize >> 2;
    const traceStart = blockSize * (1 + OUTPUT_ROOM);
    const size = traceStart + traceWords * 4;
    this.#memory = new SharedArrayBuffer(this.depth * size);
    this.#slots = Array.from({ length: this.depth }, (_, i) => ({
      input: new Uint8Array(this.#memory, i * size, blockSize),
      output: new Uint8Array(this.#memory, i * size + blockSize, traceStart - blockSize),
      trace: new Int32Array(this.#memory, i * size + traceStart, traceWords),
    }));
    this.#workers = Array.from({ length: workers }, () => this.#start(patient));
  }

  /** The slot to fill next. It stays the next until `advance` is called. */
  get slot(): Slot {
    return this.#slots[this.#turn % this.depth]!;
  }

  advance(): void {
    this.#turn++;
  }

  /** Gives a block to the least busy worker, if one has room. The outcome is undefined if it declines. */
  offer(
    block: Uint8Array,
    { output, trace }: Slot,
    setup: BlockSetup,
  ): Promise<Outcome | undefined> | undefined {
    const worker =
      this.#workers.filter((worker) => worker.isReady).sort((a, b) => a.waiting.length - b.waiting.length)[0];
    if (!worker || worker.waiting.length >= JOBS_EACH) return undefined;
    const { reader, settings, spec, settled } = setup;
    const { knows } = worker;
    worker.knows = { ...setup, state: reader.state };
    worker.thread.post({
      memory: knows ? undefined : this.#memory,
      setup: knows?.reader === reader && knows.spec === spec
        ? undefined
        : { format: reader.format, settings, spec },
      state: knows?.state === reader.state ? undefined : reader.state,
      settled: knows?.settled === settled ? undefined : settled,
      start: block.byteOffset,
      end: block.byteOffset + block.length,
      outputStart: output.byteOffset,
      outputEnd: trace.byteOffset,
      traceEnd: trace.byteOffset + trace.byteLength,
    });
    return new Promise((resolve) => worker.waiting.push(resolve));
  }

  stop(): void {
    for (const { thread } of this.#workers) thread.stop();
  }

  #start(isReady: boolean): PoolWorker {
    const onReply = (reply: Reply): void => {
      if (reply === "ready") return void (worker.isReady = true);
      if (reply === "failed") pathCounts.workerFailures++;
      worker.waiting.shift()?.(typeof reply === "string" ? undefined : reply);
    };
    // The main thread can read every block itself, so a lost worker costs only time.
    const onFailure = (): void => {
      pathCounts.workerFailures++;
      worker.isReady = false;
      for (const resolve of worker.waiting.splice(0)) resolve(undefined);
    };
    const worker: PoolWorker = { thread: startThread<Job, Reply>(onReply, onFailure), waiting: [], isReady };
    return worker;
  }
}
