import { ByteWriter } from "../codec/byte_writer.ts";
import { toText } from "../codec/bytes.ts";
import { chunkSource, type Source } from "./source.ts";
import type { Stream, Terminal } from "./terminal.ts";

class MemoryStream implements Stream {
  readonly isTerminal = false;
  readonly written: ByteWriter = new ByteWriter();

  get text(): string {
    return toText(this.written.view());
  }

  write(data: Uint8Array | string): void {
    if (typeof data === "string") this.written.text(data);
    else this.written.copy(data);
  }
}

/** Stands in for the process, so that a command can run on input in memory and its output be read back. */
export class MemoryTerminal implements Terminal {
  readonly out: MemoryStream = new MemoryStream();
  readonly err: MemoryStream = new MemoryStream();
  readonly inputIsTerminal = false;
  readonly #source: Source;

  /** Standard input arrives in the given chunks. */
  constructor(chunks: Iterable<Uint8Array>) {
    this.#source = chunkSource(chunks, false);
  }

  input(): { source: Source } {
    return { source: this.#source };
  }

  env(): undefined {}

  status(): void {}
}
