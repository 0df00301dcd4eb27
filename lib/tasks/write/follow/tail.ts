import { fs } from "../../../io/builtins.ts";
import type { Input, OpenInput } from "../../../io/inputs.ts";
import { sleep } from "../../../io/server/backoff.ts";
import { chunkSource } from "../../../io/source.ts";
import { attempt } from "../../../io/system_error.ts";
import type { ContentMark } from "../checkpoint/format.ts";
import { wholeRowsLength } from "../checkpoint/last_row.ts";
import { extendContent, type FileInput, NO_CONTENT } from "../checkpoint/pinned_file.ts";

export const POLL_MS = 200;

/** A file that has not grown for this long is closed. If it grows again, it is read from its start, and not sent twice. */
const IDLE_MS = 300_000;

/** A program may go on writing to its log for a moment after that has been renamed. */
const LINGER_MS = 1000;

const CHUNK_LENGTH = 1 << 18;

/** So many of the bytes that were read last are read again, to notice a file that was emptied and has grown back. */
const OVERLAP = 256;

/** A file that is read as it grows, in whole rows, until it is rotated, emptied or left alone. */
export class Tail {
  readonly input: Input;
  content: ContentMark = NO_CONTENT;
  /** Settles once all that the file had at first has been handed out. */
  readonly caughtUp: Promise<void>;
  #onCaughtUp = (): void => {};

  /** The first `sentSize` bytes count as whole rows. The signal's reason is thrown to the reader. */
  constructor({ name, fileName, format, path }: FileInput, sentSize: number, signal: AbortSignal) {
    this.caughtUp = new Promise((resolve) => this.#onCaughtUp = resolve);
    const open = (): OpenInput => {
      const descriptor = attempt("read", path, () => fs.openSync(path, "r"));
      const control = new AbortController();
      const close = (): void => {
        control.abort();
        this.#onCaughtUp();
        fs.closeSync(descriptor);
      };
      const chunks = this.#chunks(descriptor, path, sentSize, () => {
        signal.throwIfAborted();
        return control.signal.aborted;
      });
      return { source: chunkSource(chunks, true), close };
    };
    this.input = { name, fileName, format, open };
  }

  async *#chunks(
    descriptor: number,
    path: string,
    end: number,
    isClosed: () => boolean,
  ): AsyncGenerator<Uint8Array> {
    const buffer = new Uint8Array(OVERLAP + CHUNK_LENGTH);
    let last = new Uint8Array(0);
    for (let grewAt = Date.now(); !isClosed();) {
      const { size, ino } = fs.fstatSync(descriptor);
      const position = this.content.size;
      if (position >= end && size > position) end = wholeRowsLength(descriptor, path, size);
      const wanted = last.length + Math.max(0, Math.min(end - position, CHUNK_LENGTH));
      const length = attempt(
        "read",
        path,
        () => fs.readSync(descriptor, buffer, 0, wanted, position - last.length),
      );
      if (length < wanted || last.some((byte, at) => byte !== buffer[at])) return;
      if (length > last.length) {
        const chunk = buffer.subarray(last.length, length);
        this.content = extendContent(this.content, chunk);
        last = buffer.slice(Math.max(0, length - OVERLAP), length);
        grewAt = Date.now();
        yield chunk;
        continue;
      }
      this.#onCaughtUp();
      const isRotated = fs.statSync(path, { throwIfNoEntry: false })?.ino !== ino;
      if (Date.now() - grewAt > (isRotated ? LINGER_MS : IDLE_MS)) return;
      await sleep(POLL_MS);
    }
  }
}
