// What a row of the table of formats can offer, and what it is given.

import type { Precision } from "../codec/time.ts";
import type { Batch } from "../core/batch/batch.ts";
import type { Findings, Place } from "../core/report/finding.ts";
import type { Input } from "../io/inputs.ts";
import type { Source } from "../io/source.ts";
import type { Terminal } from "../io/terminal.ts";
import type { Reader, ReaderContext } from "./reader.ts";
import type { TableRun } from "./table/run.ts";
import type { StorageOptions } from "./tsm/options.ts";

export interface FormatRow {
  /** What messages and the docs call it. */
  readonly title: string;
  /** Without the dot. */
  readonly extensions: readonly string[];
  /** Whether an input's first bytes are of this format. For a binary format, that outranks the extension. */
  readonly signature?: (head: Uint8Array) => boolean;
  /** Whether a folder or an archive with these files in it is one input of this format. */
  readonly claims?: (innerPaths: readonly string[]) => boolean;
  /** Joins those inputs of a run that are only parts of one input of this format. */
  readonly gather?: (inputs: readonly Input[]) => Input[];
  /** Set if `--tag`, `--time` and the like mean something to it, or it says by itself when they do not. */
  readonly takesTableFlags?: true;
  /** Set if worker threads can read its blocks; see worker_readers.ts. */
  readonly sharesBlocks?: true;
  readonly text?: () => TextFormat | Promise<TextFormat>;
  readonly binary?: () => Promise<BinaryFormat>;
  /** `records` is for a format that spells each point by itself, which `convert` does in its workers too. */
  readonly writer?: "records" | (() => Promise<WritingFormat>);
}

/** Over twice the largest page that DuckDB writes. */
export const MAX_BLOCK_SIZE = 256_000_000;

/** The options of a run that formats look at. */
export interface FormatOptions {
  /** Read line protocol as a server would get it: guess no encoding, and take no CR for a line end. */
  readonly asSent?: boolean | undefined;
  /** Counting the main thread. By default there is one for each core, once an input is long enough. */
  readonly threads?: number | undefined;
  /** For InfluxDB's folders and backups. Other formats do not look at it, so it narrows the work and is no filter. */
  readonly storage?: StorageOptions | undefined;
  /** The sheets of a workbook to read; `*` stands for all. */
  readonly sheets?: readonly string[] | undefined;
  /** The most bytes of what must be in memory whole: a Parquet page, or a workbook's shared strings. */
  readonly maxBlockSize?: number | undefined;
}

/** What the inputs of one run share. */
export interface ReadingRun {
  readonly context: ReaderContext;
  readonly options: FormatOptions;
  readonly tables: TableRun;
}

/** The start of an input of text, which by now is UTF-8. */
export interface TextOpening extends ReadingRun {
  readonly fileName: string;
  readonly isErrorsFile: boolean;
  /** Enough to have told the format from: as a rule, one line or more. */
  readonly head: Uint8Array;
  /** Looks further ahead, until `isEnough` says so. `isLate` tells it that more is slow to come. */
  peek(
    isEnough: (bytes: Uint8Array, isLate: boolean) => boolean,
  ): Promise<{ readonly bytes: Uint8Array; readonly isAll: boolean }>;
}

export interface TextFormat {
  openText(opening: TextOpening): Reader | Promise<Reader>;
}

/** Where the reader of a binary format, a folder or a server puts what it reads. */
export interface BinaryOutlet extends ReadingRun {
  /** Whether `--from-db` and `--from-rp` let the points of this place through. */
  admits(database: string | undefined, retentionPolicy: string | undefined): boolean;
  /** Says where the lines after it belong. Those of a place that is not admitted are left out. */
  setContext(database: string | undefined, retentionPolicy: string | undefined): void;
  /** Names the file that the findings after it are about. */
  setFile(name: string): void;
  /** Passes on a statement as an export's DDL section would have it, such as CREATE DATABASE. */
  statement(text: string): void;
  /**
   * Passes on whole, well-formed lines with sorted, unique tags and times in nanoseconds, and then flushes.
   * `locate` leads from an offset in them to a place in the input; without it, lines are counted.
   */
  lines(bytes: Uint8Array, count: number, locate?: (offset: number) => Place): Promise<void>;
  /** Waits until the consumer has dealt with what it was given, and lets signals in. */
  flush(): Promise<void>;
  /** Reads text that was made from the input, with a reader of `context` or else as line protocol. */
  readText(source: Source, reader?: Reader): Promise<void>;
  /** Counts bytes of the input as read. Bytes that come through `input.open()` are not counted otherwise. */
  progress(bytes: number): void;
  /** Prints a line for people. */
  say(line: string): void;
}

export interface BinaryFormat {
  read(input: Input, outlet: BinaryOutlet): Promise<void>;
}

/** An input that is no run of bytes and reads itself, as a live server does. */
export interface SelfReadingInput extends Input {
  read(outlet: BinaryOutlet): Promise<void>;
}

export interface WriterOptions {
  /** A file; standard output if there is neither this nor a folder. */
  readonly path?: string | undefined;
  readonly folder?: string | undefined;
  /** Called when the file at `path` is whole, and is about to take its place. */
  readonly beforeReplacing?: (() => void) | undefined;
  /** Told which files in `folder` have been replaced, since the data chose their names and the user did not. */
  readonly onReplaced?: ((paths: readonly string[]) => void) | undefined;
  readonly precision?: Precision | undefined;
  /** Whether plain CSV puts an apostrophe before text that a spreadsheet would run. It does by default. */
  readonly guardsFormulas?: boolean | undefined;
  readonly terminal: Terminal;
  readonly findings: Findings;
  /** For a writer that chooses its files' names, and must replace none of these. */
  readonly inputs: readonly Input[];
}

/** Writes points in a format that needs more than one of them at a time. */
export interface TableWriter {
  /** Takes the records from `first` up to `end`. None has a tag twice. */
  batch(batch: Batch, first: number, end: number): void;
  /** If present, worker threads prepare blocks for the writer; see `Sharing` in the pipeline. */
  spec?(): { readonly name: string } | undefined;
  merge?(part: unknown, output: Uint8Array): void;
  flush?(idle: boolean): void | Promise<void>;
  /** Ends a run that went well. No file appears before this. */
  commit(): void | Promise<void>;
  /** Ends any run. */
  close(): void;
}

export interface WritingFormat {
  openWriter(options: WriterOptions): TableWriter | Promise<TableWriter>;
}
