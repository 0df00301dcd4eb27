import { toBytes } from "../../../codec/bytes.ts";
import { printable } from "../../../codec/quote.ts";
import { type Failure, usageError } from "../../../core/report/failure.ts";
import { AtomicFile, replaceFile } from "../../../io/atomic_file.ts";
import { fs } from "../../../io/builtins.ts";
import { writeAll } from "../../../io/descriptor.ts";
import { startsWith } from "../../../io/growing_file.ts";
import { readTextFile } from "../../../io/inputs.ts";
import { type Lock, lockFile } from "../../../io/lock.ts";
import { isRegularFile } from "../../../io/paths.ts";
import { attempt } from "../../../io/system_error.ts";
import type { ErrorsMark } from "../../../pipeline/errors_file.ts";
import {
  type Checkpoint,
  type CheckpointV1,
  formatChange,
  formatCheckpoint,
  type InputMark,
  parseCheckpoint,
  START_AGAIN,
  type Totals,
} from "./format.ts";

/** A checkpoint up to this long is written anew each time. It holds some 40 inputs. */
const SHORT = 1 << 14;

const MAX_LENGTH = 1 << 29;

function blank(destination: string): Checkpoint {
  return { version: 2, destination, startedAt: Date.now(), written: 0, rejected: 0, errors: [], inputs: [] };
}

/** The file of `--checkpoint`: where earlier runs stopped, and how far this one has come. */
export class CheckpointFile {
  /** Undefined for one that lasts only as long as the run. */
  readonly path: string | undefined;
  /** What the file held at the start, or else the start of a new run. */
  readonly resumed: Checkpoint | CheckpointV1;
  readonly startedAt: number;
  /** The marks as they are now. An input keeps its place among them. */
  readonly marks: InputMark[];
  /** Set once the records have turned out not to be those that an earlier run saw. */
  isRefused = false;
  readonly #lock: Lock | undefined;
  readonly #changed = new Set<number>();
  readonly #existed: boolean;
  #totals: Totals;
  /** How much more can be appended before writing the file anew costs less than what has been appended. */
  #room = 0;

  private constructor(
    path: string | undefined,
    lock: Lock | undefined,
    resumed: Checkpoint | CheckpointV1,
    existed: boolean,
  ) {
    this.#existed = existed;
    const { written, rejected, errors, isFinished = false } = this.resumed = resumed;
    this.path = path;
    this.#lock = lock;
    this.#totals = { written, rejected, errors, isFinished };
    this.marks = resumed.version === 1 ? [] : [...resumed.inputs];
    this.startedAt = isFinished ? Date.now() : resumed.startedAt;
  }

  static inMemory(): CheckpointFile {
    return new CheckpointFile(undefined, undefined, blank(""), false);
  }

  /** Throws a `Failure` if another run is using the file, or if it belongs to another destination. */
  static async open(path: string, destination: string): Promise<CheckpointFile> {
    // A place that cannot be written to must show before anything is sent.
    new AtomicFile(path).discard();
    const lock = await lockFile(path, "the checkpoint");
    try {
      // An empty file is what mktemp leaves.
      const text = isRegularFile(path) ? readTextFile(path, MAX_LENGTH) : "";
      const saved = text === "" ? blank(destination) : parseCheckpoint(text, path);
      const file = new CheckpointFile(path, lock, saved, text !== "");
      if (saved.destination === destination) return file;
      throw file.mismatch(`the destination has changed from ${saved.destination} to ${destination}`);
    } catch (error) {
      lock.release();
      throw error;
    }
  }

  /** The records that earlier runs have dealt with. */
  get doneBefore(): number {
    return this.resumed.written + this.resumed.rejected;
  }

  /** Whether an earlier run may have sent more than it has noted. */
  get wasBrokenOff(): boolean {
    return this.#existed && !this.resumed.isFinished;
  }

  /** Where the errors file goes on. After a finished run it may have been corrected, and a new one is begun. */
  errorsMarks(path: string | undefined): readonly ErrorsMark[] {
    const { errors, isFinished } = this.resumed;
    const isIntact = (mark: ErrorsMark, index: number): boolean => {
      const place = index === 0 ? path! : `${path}.${mark.format}`;
      return isRegularFile(place) && startsWith(place, mark);
    };
    if (path !== undefined && isFinished && !errors.every(isIntact)) {
      this.#totals = { ...this.#totals, errors: [] };
    }
    return this.#totals.errors;
  }

  /** Takes a mark for the next `save`, and returns its place. With no place, it is that of a new input. */
  note(place: number | undefined, mark: InputMark): number {
    place ??= this.marks.length;
    this.marks[place] = mark;
    this.#changed.add(place);
    return place;
  }

  /** Returns once the disk has the marks and the totals. */
  save(totals: Totals = { ...this.#totals, isFinished: false }): void {
    this.#totals = totals;
    const change = formatChange({
      ...totals,
      inputs: Array.from(this.#changed, (place) => ({ place, mark: this.marks[place]! })),
    });
    this.#changed.clear();
    this.#room -= change.length;
    if (this.path === undefined) return;
    if (this.#room > 0 && !totals.isFinished) this.#append(this.path, change);
    else this.#rewrite(this.path);
  }

  finish(): void {
    if (!this.#totals.isFinished || this.#changed.size > 0) this.save({ ...this.#totals, isFinished: true });
  }

  close(): void {
    this.#lock?.release();
  }

  mismatch(reason: string): Failure {
    this.isRefused = true;
    if (this.path === undefined) return usageError(printable(reason));
    return usageError(
      `the checkpoint ${printable(this.path)} does not fit: ${printable(reason)}`,
      START_AGAIN,
    );
  }

  #rewrite(path: string): void {
    const { startedAt, marks: inputs, resumed: { destination } } = this;
    const text = formatCheckpoint({ version: 2, destination, startedAt, ...this.#totals, inputs });
    replaceFile(path, text, true);
    this.#room = isRegularFile(path) ? text.length - SHORT : 0;
  }

  #append(path: string, text: string): void {
    attempt("write", path, () => {
      const descriptor = fs.openSync(path, "a");
      try {
        writeAll(descriptor, toBytes(text));
        fs.fsyncSync(descriptor);
      } finally {
        fs.closeSync(descriptor);
      }
    });
  }
}
