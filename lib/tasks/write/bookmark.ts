import { printable } from "../../codec/quote.ts";
import { type Failure, usageError } from "../../core/report/failure.ts";
import { AtomicFile, replaceFile } from "../../io/atomic_file.ts";
import { digestOf } from "../../io/digest.ts";
import { isRegularFile } from "../../io/paths.ts";
import { type Input, readTextFile } from "../../io/inputs.ts";
import {
  type Checkpoint,
  formatCheckpoint,
  type InputMark,
  parseCheckpoint,
  START_AGAIN,
} from "./checkpoint.ts";
import type { Parcel } from "./parcel.ts";

async function markOf(input: Input): Promise<InputMark> {
  return { name: input.name, ...(input.size !== undefined && await digestOf(input)) };
}

/** The file of `--checkpoint`: where an earlier run stopped, and how far this one has come. */
export class Bookmark {
  readonly path: string;
  /** What the file held at the start, or else the start of a new run. */
  readonly resumed: Checkpoint;
  /** Set once the records have turned out not to be those that the earlier run saw. */
  isRefused = false;
  #latest: Checkpoint;

  private constructor(path: string, resumed: Checkpoint) {
    this.path = path;
    this.resumed = this.#latest = resumed;
  }

  /** Throws a `Failure` if the file belongs to other inputs or to another destination. */
  static async open(path: string, destination: string, inputs: readonly Input[]): Promise<Bookmark> {
    // A place that cannot be written to must show before anything is sent.
    new AtomicFile(path).discard();
    // An empty file is what mktemp leaves.
    const text = isRegularFile(path) ? readTextFile(path) : "";
    const saved = text === "" ? undefined : parseCheckpoint(text, path);
    const marks: InputMark[] = [];
    for (const input of inputs) marks.push(await markOf(input));
    const progress = { written: 0, rejected: 0, crc32: 0, stamps: [], errors: [] };
    const bookmark = new Bookmark(
      path,
      saved ?? { destination, inputs: marks, startedAt: Date.now(), ...progress },
    );
    if (!saved) return bookmark;
    if (saved.destination !== destination) {
      throw bookmark.#mismatch(`the destination has changed from ${saved.destination} to ${destination}`);
    }
    if (saved.inputs.length !== marks.length) throw bookmark.#mismatch("the number of inputs has changed");
    const changed = marks.find(({ size, crc32 }, i) =>
      size !== saved.inputs[i]!.size || crc32 !== saved.inputs[i]!.crc32
    );
    if (changed) throw bookmark.#mismatch(`the input ${changed.name} has changed`);
    return bookmark;
  }

  /** How many records an earlier run has dealt with. */
  get position(): number {
    return this.resumed.written + this.resumed.rejected;
  }

  /** Whether an earlier run has dealt with the parcel. Throws a `Failure` if that run saw other records. */
  covers({ position, crc32 }: Parcel): boolean {
    if (position === this.position && crc32 !== this.resumed.crc32) {
      throw this.#mismatch("the input has changed, or a flag that says how to read it");
    }
    return position <= this.position;
  }

  /** Throws a `Failure` if the inputs have ended before the point at which the earlier run stopped. */
  checkEnd(position: number): void {
    if (position < this.position) throw this.#mismatch("the input has changed, and is shorter now");
  }

  save(progress: Partial<Checkpoint>): void {
    const next = { ...this.#latest, ...progress };
    replaceFile(this.path, formatCheckpoint(next), true);
    this.#latest = next;
  }

  #mismatch(reason: string): Failure {
    this.isRefused = true;
    return usageError(
      `the checkpoint ${printable(this.path)} does not fit: ${printable(reason)}`,
      START_AGAIN,
    );
  }
}
