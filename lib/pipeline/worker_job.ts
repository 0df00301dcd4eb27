// What passes between the main thread and its workers.
//
// A worker only takes blocks in which nothing happens that depends on order: no error, no warning that
// would be printed, no change of the reader's state. At the first such thing it declines, and the main thread
// reads that block itself. That is why results do not depend on the number of threads.

import type { ByteWriter } from "../codec/byte_writer.ts";
import type { Findings, Format } from "../core/report/finding.ts";
import type { Settled, SettledCounts } from "../core/report/reporter.ts";
import type { ReaderSettings, RecordSink } from "../formats/reader.ts";

/** Thrown in a worker to leave the block to the main thread. */
export class Declined extends Error {}

/** Plain data from which a worker builds its task. worker.ts maps each name to a factory. */
export interface TaskSpec {
  readonly name: string;
}

/** A command's work on one block, inside a worker. */
export interface Task<Part = unknown> extends RecordSink {
  /** Forgets the block before, which may have been given up halfway. */
  start(): void;
  /** What the main thread needs to know of the block, as plain data. */
  finish(): Part;
}

/** `output` is emptied before each block, and what it then holds is passed to `merge`. */
export type TaskFactory<Spec extends TaskSpec> = (spec: Spec, findings: Findings, output: ByteWriter) => Task;

/** The main thread's half of a task. */
export interface Sharing<Part = unknown> {
  /**
   * The same object for as long as it holds, or undefined to keep the work in the main thread. A block may
   * be merged that was started under an earlier spec.
   */
  spec(): TaskSpec | undefined;
  /** Takes a block's result, in input order. The worker counted the input's `firstLine` as line 1. */
  merge(part: Part, output: Uint8Array, firstLine: number): void;
}

export interface Job {
  /** Each part is sent only when it has changed. */
  readonly memory?: SharedArrayBuffer | undefined;
  readonly setup?:
    | { readonly format: Format; readonly settings: ReaderSettings; readonly spec: TaskSpec }
    | undefined;
  readonly state?: unknown;
  readonly settled?: Settled | undefined;
  /** Offsets into the memory: the block, the room for its output, and right after that for its trace. */
  readonly start: number;
  readonly end: number;
  readonly outputStart: number;
  readonly outputEnd: number;
  readonly traceEnd: number;
}

export interface Outcome {
  readonly used: number;
  readonly lines: number;
  readonly records: number;
  readonly counts: SettledCounts | undefined;
  readonly part: unknown;
  /** Each is its length in its room, or the thing itself if it did not fit. */
  readonly output: number | Uint8Array;
  readonly trace: number | Int32Array;
}

/** `failed` is a fault of ours. It costs only time, so nothing but its count shows it. */
export type Reply = Outcome | "declined" | "failed" | "ready";
