import { ByteWriter } from "../codec/byte_writer.ts";
import { writeAll } from "./descriptor.ts";
import { fs } from "./builtins.ts";
import { type NamelessFile, namelessFile } from "./nameless_file.ts";
import { attempt } from "./system_error.ts";

/** So much is kept in memory, which spares most runs the file. */
const HELD_LENGTH = 4 << 20;

/** Bytes that are put aside, to be read back later in the run. */
export class Spool {
  readonly #folder: string | undefined;
  readonly #held = new ByteWriter();
  #file: NamelessFile | undefined;
  #length = 0;

  /** By default the file lies in the temporary folder. */
  constructor(folder?: string) {
    this.#folder = folder;
  }

  /** Returns a function that reads the bytes back, into a buffer of the caller's. */
  add(bytes: Uint8Array): (buffer: ByteWriter) => Uint8Array {
    const { length } = bytes;
    if (this.#held.length + length <= HELD_LENGTH) {
      const start = this.#held.length;
      this.#held.copy(bytes);
      return () => this.#held.bytes.subarray(start, start + length);
    }
    const { descriptor, folder } = this.#file ??= namelessFile(this.#folder);
    const start = this.#length;
    attempt("write", folder, () => writeAll(descriptor, bytes));
    this.#length += length;
    return (buffer) => {
      const target = buffer.reserve(length).subarray(0, length);
      attempt("read", folder, () => fs.readSync(descriptor, target, 0, length, start));
      return target;
    };
  }

  close(): void {
    this.#file?.release();
    this.#file = undefined;
  }
}
