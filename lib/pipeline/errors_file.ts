import { ByteWriter } from "../codec/byte_writer.ts";
import { list, printable } from "../codec/quote.ts";
import { usageError } from "../core/report/failure.ts";
import type { Finding, Format, SourceRecord } from "../core/report/finding.ts";
import { ErrorsText, readErrorsMarker } from "../formats/errors_text.ts";
import { AtomicFile } from "../io/atomic_file.ts";
import { GrowingFile, startsWith } from "../io/growing_file.ts";
import { isRegularFile } from "../io/paths.ts";
import { type Input, isSameFile, readFileStart } from "../io/inputs.ts";

/** How much of an errors file belongs to the records that are done. */
export interface ErrorsMark {
  readonly path: string;
  readonly format: Format;
  readonly size: number;
  readonly crc32: number;
  /** The CONTEXT lines or CSV header under which its last record stands. */
  readonly heading: string;
}

interface Part {
  readonly path: string;
  readonly file: AtomicFile | GrowingFile;
  readonly text: ErrorsText;
  readonly pending: ByteWriter;
  heading: string;
}

/** Asks for a file that grows in its place. With `marks`, a later run can go on with it, as this one does. */
export interface Growth {
  readonly marks: readonly ErrorsMark[] | undefined;
}

/**
 * The file of `--errors-file`. A file has one format, so records of any second format go to a file beside
 * it, such as errors.txt.json. It is written even if it stays empty, so that no stale one misleads.
 */
export class ErrorsFile {
  readonly #first: Part;
  readonly #parts = new Map<Format, Part>();
  readonly #inputs: readonly Input[];
  readonly #replacesInput: boolean;
  readonly #grows: boolean;

  constructor(path: string, inputs: readonly Input[], growth?: Growth) {
    this.#inputs = inputs;
    this.#replacesInput = this.#isInput(path);
    this.#grows = growth !== undefined && (!this.#replacesInput || growth.marks !== undefined);
    const marks = growth?.marks ?? [];
    // A file that has been moved away, or given another name, is begun anew.
    if (marks[0]?.path === path && isRegularFile(this.#placeOf(path))) {
      for (const mark of marks.filter((mark) => isRegularFile(this.#placeOf(mark.path)))) {
        this.#parts.set(mark.format, this.#open(mark.path, mark));
      }
    }
    this.#first = this.#parts.values().next().value ?? this.#open(path);
  }

  get names(): string {
    return list(Array.from(this.#parts.values(), (part) => printable(part.path)));
  }

  readonly keep = (finding: Finding, record: SourceRecord): void => {
    let part = this.#parts.get(record.format);
    if (!part) {
      part = this.#parts.size === 0 ? this.#first : this.#open(`${this.#first.path}.${record.format}`);
      this.#parts.set(record.format, part);
    }
    part.heading = record.heading;
    part.pending.copy(part.text.entry(finding, record));
    if (part.pending.length > 1 << 16) part.file.write(part.pending.take());
  };

  flush(): void {
    for (const { file, pending } of this.#parts.values()) file.write(pending.take());
  }

  /** Puts what has been kept on the disk, and says how a later run can go on from here. */
  mark(): ErrorsMark[] {
    this.flush();
    return [...this.#parts].flatMap(([format, { path, file, heading }]) => {
      if (!(file instanceof GrowingFile)) return [];
      file.sync();
      return [{ path, format, ...file.digest, heading }];
    });
  }

  /** An errors file that was the input is replaced only if all of it was read. Says whether it is in place. */
  close(readAll: boolean): boolean {
    const commits = readAll || !this.#replacesInput;
    for (const { file, pending } of new Set([this.#first, ...this.#parts.values()])) {
      try {
        file.write(pending.take());
        if (commits) file.commit();
      } finally {
        file.discard();
      }
    }
    return commits;
  }

  #isInput(path: string): boolean {
    return this.#inputs.some((input) => input.path !== undefined && isSameFile(input.path, path));
  }

  /** Where a file grows. */
  #placeOf(path: string): string {
    return this.#replacesInput ? `${path}.part` : path;
  }

  #open(path: string, mark?: ErrorsMark): Part {
    if (this.#isInput(path) && !(this.#replacesInput && readErrorsMarker(readFileStart(path)))) {
      throw usageError(`--errors-file ${printable(path)} is also an input`, "name another file");
    }
    const place = this.#placeOf(path);
    if (mark && !startsWith(place, mark)) {
      throw usageError(
        `${printable(place)} has changed since the checkpoint was saved`,
        "move it away, and a new errors file is begun",
      );
    }
    const file = this.#grows ? new GrowingFile(place, path, mark) : new AtomicFile(path);
    return {
      path,
      file,
      text: new ErrorsText(mark?.heading),
      pending: new ByteWriter(),
      heading: mark?.heading ?? "",
    };
  }
}
