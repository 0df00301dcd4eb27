import { ByteWriter } from "../codec/byte_writer.ts";
import { AtomicFile } from "./atomic_file.ts";
import { compressorFor } from "./compression/compressor.ts";
import type { Compressor } from "./compression/index.ts";
import type { Terminal } from "./terminal.ts";

/** Anything longer is written as it stands, and not gathered first. */
const DIRECT_LENGTH = 1 << 15;

/** Compressed output is written in members of this much input, so its bytes do not depend on how the input was cut. */
const MEMBER_LENGTH = 1 << 20;

/** Where a command's data goes: standard output, or a file that is compressed if its name ends in .gz or .zst. */
export class Output {
  /** Write small pieces here. They go out with the next `flush`. */
  readonly buffer: ByteWriter = new ByteWriter(1 << 16);
  readonly #file: AtomicFile | undefined;
  readonly #sink: { write(bytes: Uint8Array): void };
  readonly #compress: Compressor | undefined;
  #members = 0;

  /** `beforeReplacing` is called when the file is whole, and is about to take its place. */
  constructor(
    path: string | undefined,
    terminal: Pick<Terminal, "out">,
    beforeReplacing?: () => void,
    gzips = false,
  ) {
    this.#compress = compressorFor(gzips ? ".gz" : path ?? "");
    this.#file = path === undefined || path === "-" ? undefined : new AtomicFile(path, beforeReplacing);
    this.#sink = this.#file ?? terminal.out;
  }

  write(bytes: Uint8Array): void {
    if (this.#compress || bytes.length < DIRECT_LENGTH) return this.buffer.copy(bytes);
    this.flush();
    this.#sink.write(bytes);
  }

  flush(): void {
    const { buffer } = this;
    if (!this.#compress) return buffer.length > 0 ? this.#sink.write(buffer.take()) : undefined;
    let done = 0;
    for (; buffer.length - done >= MEMBER_LENGTH; done += MEMBER_LENGTH) {
      this.#writeMember(buffer.bytes.subarray(done, done + MEMBER_LENGTH));
    }
    buffer.bytes.copyWithin(0, done, buffer.length);
    buffer.length -= done;
  }

  /** Gives back the file's descriptor until the next write, for a run that has very many outputs. */
  rest(): void {
    this.flush();
    this.#file?.rest();
  }

  /** Ends a run that went well. */
  commit(): void {
    this.flush();
    if (this.#compress && (this.buffer.length > 0 || this.#members === 0)) {
      this.#writeMember(this.buffer.take());
    }
    this.#file?.commit();
  }

  /** Ends any run. A file that was not committed vanishes; a pipe gets the records before the fault. */
  close(): void {
    if (this.#file) this.#file.discard();
    else this.flush();
  }

  #writeMember(bytes: Uint8Array): void {
    this.#members++;
    this.#sink.write(this.#compress!(bytes));
  }
}
