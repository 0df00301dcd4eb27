import { ByteWriter } from "../codec/byte_writer.ts";
import { SpillFile } from "./spill_file.ts";

/** So much is kept in memory, which spares most runs the file. */
const HELD_LENGTH = 4 << 20;

/** Bytes that are put aside, to be read back later in the run. */
export class Spool {
  readonly #held = new ByteWriter();
  readonly #file: SpillFile;

  /** By default the file lies in the temporary folder. */
  constructor(folder?: string) {
    this.#file = new SpillFile(folder);
  }

  /** Returns a function that reads the bytes back, into a buffer of the caller's. */
  add(bytes: Uint8Array): (buffer: ByteWriter) => Uint8Array {
    const { length } = bytes;
    if (this.#held.length + length <= HELD_LENGTH) {
      const start = this.#held.length;
      this.#held.copy(bytes);
      return () => this.#held.bytes.subarray(start, start + length);
    }
    const start = this.#file.append(bytes);
    return (buffer) => {
      const target = buffer.reserve(length).subarray(0, length);
      this.#file.read(target, start);
      return target;
    };
  }

  close(): void {
    this.#file.close();
  }
}
