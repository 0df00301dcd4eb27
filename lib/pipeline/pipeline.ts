import { NO_CONTEXT } from "../core/batch/batch.ts";
import { choosesPart, SourceFilter } from "../core/batch/selection.ts";
import { type Format, InputError, Stopped } from "../core/report/finding.ts";
import type { Reporter } from "../core/report/reporter.ts";
import type { BinaryOutlet, ReadingRun, SelfReadingInput } from "../formats/format.ts";
import { FORMATS } from "../formats/index.ts";
import type { Reader } from "../formats/reader.ts";
import type { TableOptions } from "../formats/table/options.ts";
import { TableRun } from "../formats/table/run.ts";
import { type ArchiveKind, archiveKindOf } from "../io/archive/signatures.ts";
import { type Input, refuseIfShrunk } from "../io/inputs.ts";
import { letSignalsIn } from "../io/interrupt.ts";
import { type Source, SourceError } from "../io/source.ts";
import type { Consumer, Steps } from "./consumer.ts";
import { CountingSink } from "./counting_sink.ts";
import { expandFolders } from "./folders.ts";
import { binaryInput, type OpenOptions, openText, unpack, warnOfTableFlags } from "./opening.ts";
import { type DriverOptions, ReaderDriver } from "./reader_driver.ts";

export interface ReadOptions extends OpenOptions, DriverOptions {
  readonly csv: TableOptions;
  readonly steps?: Steps | undefined;
  /** The values of `--start` and `--end`, which `csv.timezone` does not apply to. */
  readonly bounds?: readonly (readonly [flag: string, text: string])[] | undefined;
  /** Set if an input with no points fails a strict run. */
  readonly wantsPoints?: boolean | undefined;
  /** Gets the raw bytes read so far, and the size of all inputs if it is known. Reading waits for it. */
  readonly progress?: ((done: number, total: number | undefined) => void | Promise<void>) | undefined;
}

/** Enough for a zip of compressed tars of workbooks. An archive can be made to hold itself. */
const MAX_ARCHIVE_DEPTH = 3;

/** Whether good records may be left out, so that a run which ends well has still not stored all of its input. */
export function passesOver({ steps, settings: { selection } }: ReadOptions): boolean {
  return steps !== undefined || choosesPart(selection);
}

export interface ReadTotals {
  /** Raw bytes, before they are decompressed and decoded. */
  bytes: number;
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
  const { steps, settings } = options;
  if (steps) {
    const stepping = await steps.connect(consumer, settings.dialect, reporter);
    // Steps know no grammar but a server's, and leave the bytes of all that they do not change.
    const dialect = settings.dialect === "v3" ? "v3" : "v1";
    const reading = { ...options, steps: undefined, settings: { ...settings, dialect } } as const;
    const totals = await readInputs(inputs, reading, stepping, reporter);
    await stepping.end();
    return totals;
  }
  const files = expandFolders(inputs, options.format);
  await warnOfBounds(options, files[0], reporter);
  const pipeline = new Pipeline(files, options, consumer, reporter);
  try {
    for (const input of files) {
      consumer.openInput?.(input);
      await pipeline.read(input);
      consumer.closeInput?.(pipeline.isTableOpen);
    }
    pipeline.filter.checkAllMet();
    return pipeline.totals;
  } finally {
    pipeline.driver.stop();
  }
}

async function warnOfBounds(
  { bounds = [], csv: { timezone } }: ReadOptions,
  first: Input | undefined,
  reporter: Reporter,
): Promise<void> {
  if (timezone === undefined || bounds.length === 0 || !first) return;
  const { doubtZone } = await import("../core/time/bound.ts");
  reporter.file = first.name;
  for (const [flag, text] of bounds) {
    const [message, help] = doubtZone(flag, text, timezone) ?? [];
    if (message) reporter.warn("unread-zone", () => ({ line: 1, column: 1, message, help }));
  }
}

class Pipeline {
  readonly totals: ReadTotals = { bytes: 0 };
  readonly driver: ReaderDriver;
  readonly filter: SourceFilter;
  readonly #options: ReadOptions;
  readonly #consumer: Consumer;
  readonly #reporter: Reporter;
  readonly #counter: CountingSink;
  readonly #run: ReadingRun;
  #size: number | undefined;
  /** That of the input being read, if it is text. */
  #reader: Reader | undefined;

  constructor(inputs: readonly Input[], options: ReadOptions, consumer: Consumer, reporter: Reporter) {
    const { settings, csv, progress } = this.#options = options;
    this.#consumer = consumer;
    this.#reporter = reporter;
    const filter = this.filter = new SourceFilter(settings.selection);
    const sink = this.#counter = new CountingSink(consumer, reporter);
    const context = { settings, sink, findings: reporter, filter };
    this.#run = { context, options, tables: new TableRun(csv) };
    const sizes = inputs.map((input) => input.size ?? NaN).reduce((sum, size) => sum + size, 0);
    this.#size = Number.isNaN(sizes) ? undefined : sizes;
    this.driver = new ReaderDriver(
      options,
      consumer,
      reporter,
      () => progress?.(this.totals.bytes, this.#size),
    );
  }

  /** Whether the next input may go on with the annotated table of the last. */
  get isTableOpen(): boolean {
    return this.#run.tables.isTableOpen();
  }

  /** `depth` counts the archives that the input lies in. */
  async read(input: Input, depth = 0): Promise<void> {
    const reporter = this.#reporter;
    reporter.file = input.name;
    this.#reader = undefined;
    const before = this.#records();
    try {
      if ("read" in input) {
        await this.#readOutlet(input, "lp", (outlet) => (input as SelfReadingInput).read(outlet));
      } else if (input.entries) await this.#readBinary(input, input.format!);
      else if (await this.#readBytes(input, depth) === "archive") return;
      this.#count(this.#records() - before);
    } catch (error) {
      if (error instanceof SourceError) {
        const { message, help } = error;
        reporter.error(error.rule, () => ({ line: this.#reader?.line ?? 1, column: 1, message, help }));
      } else if (error instanceof InputError) reporter.error(error.rule, () => error.detail);
      else throw error;
      if (!reporter.readsOn) throw new Stopped();
    } finally {
      reporter.endInput();
    }
  }

  #records(): number {
    const { passed, refused } = this.#counter;
    return passed - refused + this.driver.sharedRecords + this.#reporter.rejected;
  }

  #count(records: number): void {
    this.#reporter.records += records;
    if (records > 0 || !this.#options.wantsPoints || !this.#reporter.isStrict) return;
    const help = "if that is as it should be, pass --ignore-rule no-points";
    this.#reporter.warn(
      "no-points",
      () => ({ line: 1, column: 1, message: "the input has no points", help }),
    );
  }

  async #readBytes(input: Input, depth: number): Promise<"archive" | void> {
    const { source, close } = await input.open();
    const before = this.totals.bytes;
    try {
      const unpacked = await unpack(this.#counting(source, input), input, this.#options);
      const { format } = unpacked;
      const archive = archiveKindOf(unpacked.head);
      if (archive || (format !== undefined && FORMATS[format]!.binary)) {
        const binary = await binaryInput(input, unpacked);
        if (binary === input) this.totals.bytes = before;
        return await (archive
          ? this.#readArchive(binary, archive, depth)
          : this.#readBinary(binary, format!));
      }
      // Workers start while a table's sample is looked at.
      this.driver.expect(this.#size ?? input.size ?? 0);
      const opened = await openText(unpacked, input, this.#options, this.#run);
      this.#reader = opened.reader;
      this.#consumer.begin?.(input, opened.reader.format, opened.wideEncoding);
      await this.driver.read(opened);
    } finally {
      close();
    }
  }

  async #readArchive(input: Input, kind: ArchiveKind, depth: number): Promise<"archive"> {
    if (depth === MAX_ARCHIVE_DEPTH) {
      throw new SourceError(
        "expansion-limit",
        `archives lie more than ${depth} deep`,
        "unpack the outer ones",
      );
    }
    const { withArchive } = await import("../io/archive/inputs.ts");
    await withArchive(input, kind, async (archive) => {
      const members = expandFolders([archive], this.#options.format);
      // Progress goes by the bytes of the members, in place of the archive's.
      if (this.#size !== undefined) this.#size += members.reduce((sum, { size = 0 }) => sum + size, 0);
      if (this.#size !== undefined && input.isRereadable) this.#size -= input.size ?? 0;
      for (const member of members) await this.read(member, depth + 1);
    });
    return "archive";
  }

  async #readBinary(input: Input, format: Format): Promise<void> {
    warnOfTableFlags(format, this.#run);
    const { read } = await FORMATS[format]!.binary!();
    await this.#readOutlet(input, format, (outlet) => read(input, outlet));
  }

  async #readOutlet(
    input: Input,
    format: Format,
    read: (outlet: BinaryOutlet) => Promise<void>,
  ): Promise<void> {
    const { binaryOutlet } = await import("./binary_outlet.ts");
    this.#consumer.begin?.(input, format);
    const progress = (bytes: number): void => void (input.size !== undefined && (this.totals.bytes += bytes));
    await read(binaryOutlet(this.#run, this.driver, this.#reporter, progress));
    this.#consumer.enter?.(NO_CONTEXT);
    await this.driver.flush(true);
  }

  #counting(source: Source, input: Input): Source {
    let given = 0;
    const read = async (target: Uint8Array): Promise<number> => {
      const length = await source.read(target);
      this.totals.bytes += length;
      given += length;
      if (length === 0 && source.isLive) await letSignalsIn();
      else if (length === 0) refuseIfShrunk(input, given);
      return length;
    };
    return { isLive: source.isLive, read };
  }
}
