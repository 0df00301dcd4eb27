import { ByteWriter } from "../codec/byte_writer.ts";
import { list, printable } from "../codec/quote.ts";
import type { ReadPrecision } from "../codec/time.ts";
import { usageError } from "../core/report/failure.ts";
import type { Finding, Format, SourceRecord } from "../core/report/finding.ts";
import { ErrorsText, INCOMPLETE_NOTE, notedPrecision, readErrorsMarker } from "../formats/errors_text.ts";
import { AtomicFile, moveAside } from "../io/atomic_file.ts";
import { GrowingFile, startsWith } from "../io/growing_file.ts";
import { type Input, readFileStart } from "../io/inputs.ts";
import { type Lock, lockFile } from "../io/lock.ts";
import { checkPathClashes, filesBehind, type OutputPath } from "../io/path_clashes.ts";
import { canonicalPath, fileIdentity, isRegularFile, isSameFile } from "../io/paths.ts";

/** How much of an errors file belongs to the records that are done. */
export interface ErrorsMark {
  readonly path: string;
  readonly format: Format;
  readonly size: number;
  readonly crc32: number;
  /** The CONTEXT lines or CSV header under which its last record stands. */
  readonly heading: string;
}

export interface ErrorsFileOptions {
  readonly inputs: readonly Input[];
  /** The unit of times that the user has named. */
  readonly precision?: ReadPrecision | undefined;
  /** The run's other outputs. */
  readonly others?: readonly OutputPath[] | undefined;
  /** The descriptor behind `-` among them. */
  readonly standardOutput?: number | undefined;
  /** Set if the run passes good records on, so that a corrected errors file can be its input too. */
  readonly passesRecordsOn: boolean;
  /** Asks for a file that grows in its place. With `marks`, a later run can go on with it, as this one does. */
  readonly growth?: { readonly marks: readonly ErrorsMark[] | undefined } | undefined;
  /** By default it is written even then, so that no stale one misleads. */
  readonly isLeftOutIfEmpty?: boolean | undefined;
  /** What messages call it. */
  readonly label?: string | undefined;
}

/**
 * How a run ended. `stored`: all was read, and every good record is in a file or a server. `read`: all was
 * read. `stopped`: it ended early, and the records kept so far are still wanted. `dropped`: they are not.
 */
export type RunEnd = "stored" | "read" | "stopped" | "dropped";

interface Part {
  readonly path: string;
  readonly file: AtomicFile | GrowingFile;
  readonly text: ErrorsText;
  readonly pending: ByteWriter;
}

const FLUSH_LENGTH = 1 << 16;

/**
 * The file of `--errors-file`. A file has one format, so records of any second format go to a file beside
 * it, such as errors.txt.json. What an earlier run left is moved aside, unless this run has stored it.
 */
export class ErrorsFile {
  readonly #path: string;
  readonly #options: ErrorsFileOptions;
  readonly #lock: Lock;
  readonly #first: Part;
  readonly #parts = new Map<Format, Part>();
  readonly #inputFiles: ReadonlyMap<string | undefined, Input>;
  readonly #replacesInput: boolean;
  readonly #grows: boolean;
  readonly #movedAside: string[] = [];

  /** Refuses a path that clashes with another of the run, or that another run is using. */
  static async open(path: string, options: ErrorsFileOptions): Promise<ErrorsFile> {
    checkPath(path, options);
    const lock = await lockFile(path, "the errors file");
    try {
      return new ErrorsFile(path, options, lock);
    } catch (error) {
      lock.release();
      throw error;
    }
  }

  private constructor(path: string, options: ErrorsFileOptions, lock: Lock) {
    const { inputs, growth } = this.#options = options;
    this.#path = path;
    this.#lock = lock;
    this.#inputFiles = filesBehind(inputs);
    this.#replacesInput = this.#isInput(path);
    this.#grows = growth !== undefined && (!this.#replacesInput || growth.marks !== undefined);
    const [first, ...others] = growth?.marks ?? [];
    if (first && this.#goesOn(path, first)) {
      this.#parts.set(first.format, this.#open(path, first));
      for (const mark of others.filter((mark) => this.#goesOn(`${path}.${mark.format}`, mark))) {
        this.#parts.set(mark.format, this.#open(`${path}.${mark.format}`, mark));
      }
    }
    this.#first = this.#parts.values().next().value ?? this.#open(path);
  }

  get names(): string {
    return list(Array.from(this.#parts.values(), (part) => printable(part.path)));
  }

  /** Lines for the summary, on what has become of earlier files. */
  get notes(): readonly string[] {
    return this.#movedAside;
  }

  readonly keep = (finding: Finding, record: SourceRecord): void => {
    let part = this.#parts.get(record.format);
    if (!part) {
      const path = `${this.#path}.${record.format}`;
      if (this.#parts.size > 0) checkPath(path, { ...this.#options, passesRecordsOn: this.#replacesInput });
      part = this.#parts.size === 0 ? this.#first : this.#open(path);
      this.#parts.set(record.format, part);
    }
    part.pending.copy(part.text.entry(finding, record));
    if (part.pending.length > FLUSH_LENGTH) part.file.write(part.pending.take());
  };

  flush(): void {
    for (const { file, pending } of this.#parts.values()) file.write(pending.take());
  }

  /** Puts what has been kept on the disk, and says how a later run can go on from here. */
  mark(): ErrorsMark[] {
    this.flush();
    return [...this.#parts].flatMap(([format, { path, file, text: { heading } }]) => {
      if (!(file instanceof GrowingFile)) return [];
      file.sync();
      return [{ path: canonicalPath(path), format, ...file.digest, heading }];
    });
  }

  /** Says whether the file is in its place. One that was the input is replaced only if all of it was read. */
  close(end: RunEnd): boolean {
    const hasRecords = this.#parts.size > 0;
    const isWhole = end === "stored" || end === "read";
    const commits = isWhole || (end === "stopped" && hasRecords && !this.#replacesInput);
    const parts = new Set([this.#first, ...this.#parts.values()]);
    try {
      for (const { path, file, pending } of parts) {
        if (commits && !isWhole && !this.#grows) pending.text(INCOMPLETE_NOTE);
        if (commits || this.#grows) file.write(pending.take());
        if (!commits) continue;
        const isMovedAlready = this.#grows && !this.#replacesInput;
        if (!isMovedAlready && !(end === "stored" && this.#isInput(path))) this.#moveAside(path);
        if (hasRecords || !this.#options.isLeftOutIfEmpty) file.commit();
      }
    } finally {
      for (const { file } of parts) file.discard();
      this.#lock.release();
    }
    return commits;
  }

  #isInput(path: string): boolean {
    return this.#inputFiles.has(fileIdentity(path));
  }

  /** Where a file grows. */
  #placeOf(path: string): string {
    return this.#replacesInput ? `${path}.part` : path;
  }

  /** A file is known by its content, since its path may be spelt another way. If it is gone, one is begun anew. */
  #goesOn(path: string, mark: ErrorsMark): boolean {
    const place = this.#placeOf(path);
    if (!isRegularFile(place)) return false;
    if (startsWith(place, mark)) return true;
    if (!isSameFile(mark.path, path)) return false;
    throw usageError(
      `${printable(place)} has changed since the checkpoint was saved`,
      "move it away, and a new errors file is begun",
    );
  }

  #moveAside(path: string): void {
    const aside = moveAside(path);
    if (aside) this.#movedAside.push(`the earlier ${printable(path)} is now ${printable(aside)}`);
  }

  #open(path: string, mark?: ErrorsMark): Part {
    const place = this.#placeOf(path);
    const file = this.#grows
      ? new GrowingFile(place, path, mark, () => this.#moveAside(place))
      : new AtomicFile(path);
    // Records that are refused a second time keep the unit that their file has noted.
    const precision = (this.#isInput(path) ? notedPrecision(readFileStart(path)) : undefined) ??
      this.#options.precision;
    return { path, file, text: new ErrorsText(precision, mark?.heading), pending: new ByteWriter() };
  }
}

function checkPath(path: string, options: ErrorsFileOptions): void {
  const { inputs, others = [], standardOutput, passesRecordsOn, label } = options;
  const mayReplace = (): boolean => passesRecordsOn && readErrorsMarker(readFileStart(path)) !== undefined;
  // Here `-` is a file of that name, and not standard output.
  const own = { label: label ?? "--errors-file", path: path === "-" ? "./-" : path, mayReplace };
  checkPathClashes([...others, own], inputs, standardOutput);
}
