// The contracts between the pipeline, the reader of each format, and the command that consumes records.

import type { DialectName } from "../codec/dialect.ts";
import type { ReadPrecision } from "../codec/time.ts";
import type { Batch, Context } from "../core/batch/batch.ts";
import type { Selection, SourceFilter } from "../core/batch/selection.ts";
import type { Findings, Format, Place } from "../core/report/finding.ts";

/** What every reader needs to know. It is plain data, since worker threads get a copy. */
export interface ReaderSettings {
  /** The grammar by which line protocol is read, also when it was made from CSV or JSON. */
  readonly dialect: DialectName;
  /** The unit of numbers that stand for times, if the user named one. */
  readonly precision: ReadPrecision | undefined;
  readonly maxLineLength: number;
  /** Pieces of input shorter than this are not worth compiling the SIMD code for. */
  readonly simdFrom: number;
  readonly selection?: Selection | undefined;
}

/** A line of line protocol input that is no point. It is valid only during the call that gets it. */
export interface Aside {
  /** A statement is a line of an export's DDL section. A blank line is passed on only if it has quirks. */
  readonly kind: "comment" | "statement" | "blank";
  /** The line, without indentation and line end. */
  readonly bytes: Uint8Array;
  readonly quirks: number;
  /** The place of an offset into `bytes`, or of the line's start. */
  place(offset?: number): Place;
}

/** Takes the records of an input, in order. These calls never wait. */
export interface RecordSink {
  batch(batch: Batch): void;
  /**
   * If present, takes what CSV and JSON convert to in place of `batch`, which saves scanning it: whole,
   * well-formed lines with sorted, unique tags and times in nanoseconds.
   */
  lines?: ((bytes: Uint8Array, count: number) => void) | undefined;
  /** Says where the `lines` after it belong, if their source knows. A batch carries its own context. */
  enter?(context: Context): void;
  aside?(aside: Aside): void;
  /** If present, returns a reader that mends line protocol before `inner` gets it, with LF line ends. */
  repairing?(inner: Reader, settings: ReaderSettings, returnEndsLine: boolean): Reader;
}

export interface ReaderContext {
  readonly settings: ReaderSettings;
  readonly sink: RecordSink;
  readonly findings: Findings;
  /** Applies the settings' selection. */
  readonly filter?: SourceFilter | undefined;
  /** Set where the text that is read was made from another source: it leads from a place in one to the other. */
  readonly movePlace?: (place: Place) => Place;
}

/** Turns the bytes of one input into records and findings. */
export interface Reader<State = unknown> {
  readonly format: Format;
  /** The number of the line on which the next unread byte stands. */
  line: number;
  /**
   * All that the reader remembers of the bytes before, as plain data. It is replaced and never changed, so
   * a worker thread's result holds if the state that it started from is still the same object.
   */
  state: State;
  /** Reads the whole records at the start of `bytes`, and returns how many bytes they take. */
  read(bytes: Uint8Array, final: boolean): number;
  /** Where quotes can hold line breaks: the bytes that the first record takes, if the input ends with these. */
  firstRecordLength?(bytes: Uint8Array): number;
  /** What the last of the input's last lines lacks, if it seems to be cut. It has no line end. */
  describeCutEnd?(lines: readonly Uint8Array[]): string | undefined;
  /** In a worker: hands over what the main thread's reader must learn about the rows just read. */
  takeTrace?(): Int32Array;
  /** In the main thread: learns it. `firstLine` is the line that the worker counted as line 1. */
  absorbTrace?(trace: Int32Array, firstLine: number): void;
}
