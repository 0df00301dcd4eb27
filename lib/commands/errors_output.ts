import { ByteWriter } from "../codec/byte_writer.ts";
import { list, printable } from "../codec/quote.ts";
import { ErrorsText, readErrorsMarker } from "../input/errors_file.ts";
import { AtomicFile } from "../io/atomic_file.ts";
import { type Input, isSameFile, readFileStart } from "../io/inputs.ts";
import { usageError } from "../report/failure.ts";
import type { Finding, Format, SourceRecord } from "../report/finding.ts";

interface Part {
  readonly path: string;
  readonly file: AtomicFile;
  readonly text: ErrorsText;
  readonly pending: ByteWriter;
}

/**
 * The file of `--errors-file`. A file has one format, so records of any second format go to a file beside
 * it, such as errors.txt.json. It is written even if it stays empty, so that no stale one misleads.
 */
export class ErrorsFile {
  readonly #first: Part;
  readonly #parts = new Map<Format, Part>();
  readonly #replacesInput: boolean;

  constructor(path: string, inputs: readonly Input[]) {
    this.#replacesInput = inputs.some((input) => input.path !== undefined && isSameFile(input.path, path));
    if (this.#replacesInput && !readErrorsMarker(readFileStart(path))) {
      throw usageError(`--errors-file ${printable(path)} is also an input`, "name another file");
    }
    this.#first = openPart(path);
  }

  get names(): string {
    return list(Array.from(this.#parts.values(), (part) => printable(part.path)));
  }

  readonly keep = (finding: Finding, record: SourceRecord): void => {
    let part = this.#parts.get(record.format);
    if (!part) {
      part = this.#parts.size === 0 ? this.#first : openPart(`${this.#first.path}.${record.format}`);
      this.#parts.set(record.format, part);
    }
    part.pending.copy(part.text.entry(finding, record));
    if (part.pending.length > 1 << 16) part.file.write(part.pending.take());
  };

  /** An errors file that was the input is replaced only if all of it was read. */
  close(readAll: boolean): void {
    for (const { file, pending } of new Set([this.#first, ...this.#parts.values()])) {
      try {
        file.write(pending.take());
        if (readAll || !this.#replacesInput) file.commit();
      } finally {
        file.discard();
      }
    }
  }
}

function openPart(path: string): Part {
  return { path, file: new AtomicFile(path), text: new ErrorsText(), pending: new ByteWriter() };
}
