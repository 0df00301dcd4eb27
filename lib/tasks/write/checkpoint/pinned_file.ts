import { printable } from "../../../codec/quote.ts";
import { type Failure, usageError } from "../../../core/report/failure.ts";
import { fs } from "../../../io/builtins.ts";
import { crc32 } from "../../../io/crc32.ts";
import { takeTurnIfDue } from "../../../io/interrupt.ts";
import type { Input, OpenInput } from "../../../io/inputs.ts";
import { chunkSource, type Source } from "../../../io/source.ts";
import type { ContentMark } from "./format.ts";

export type FileInput = Input & { readonly path: string; readonly size: number };

/** Enough to tell one log from another, and little enough to read from each file of a folder. */
export const HEAD_LENGTH = 1024;

export const NO_CONTENT: ContentMark = { size: 0, crc32: 0, headCrc32: 0 };

const CHUNK_LENGTH = 1 << 18;

export function isFile(input: Input): input is FileInput {
  return input.path !== undefined && input.size !== undefined && !input.entries && !("read" in input);
}

export function extendContent(content: ContentMark, bytes: Uint8Array): ContentMark {
  return {
    size: content.size + bytes.length,
    crc32: crc32(bytes, content.crc32),
    headCrc32: crc32(bytes.subarray(0, Math.max(0, HEAD_LENGTH - content.size)), content.headCrc32),
  };
}

/** The first `size` bytes of a source, or as many as it has, in chunks that are all full but the last. */
async function* chunksUpTo(source: Source, size: number): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(Math.min(size, CHUNK_LENGTH));
  for (let left = size, isOver = false; left > 0 && !isOver;) {
    const wanted = Math.min(left, buffer.length);
    let length = 0;
    while (length < wanted && !isOver) {
      const read = await source.read(buffer.subarray(length, wanted));
      length += read;
      isOver = read === 0;
    }
    left -= length;
    yield buffer.subarray(0, length);
  }
}

export async function headOf(input: Input): Promise<Uint8Array> {
  const { source, close } = await input.open();
  try {
    return (await chunksUpTo(source, HEAD_LENGTH).next()).value;
  } finally {
    close();
  }
}

/** What the first `size` bytes of an input are now, and the last of them. */
export async function contentOf(input: Input, size: number): Promise<ContentMark & { lastByte: number }> {
  const { source, close } = await input.open();
  let content = NO_CONTENT;
  let lastByte = 0;
  try {
    for await (const chunk of chunksUpTo(source, size)) {
      content = extendContent(content, chunk);
      lastByte = chunk.at(-1) ?? lastByte;
      await takeTurnIfDue();
    }
    return { ...content, lastByte };
  } finally {
    close();
  }
}

/** A file that must give the same bytes each time that it is read. It hands out no chunk that has changed. */
export class PinnedFile {
  readonly input: FileInput;
  /** As far as it has been read. */
  content: ContentMark = NO_CONTENT;
  readonly #file: FileInput;
  readonly #stat: { readonly ino: number; readonly mtimeMs: number } | undefined;
  /** The CRC-32 of the file up to the end of each chunk. */
  readonly #sums: number[] = [];

  /** Its first `size` bytes are pinned. With `readsOn`, what has been appended since follows them. */
  constructor(file: FileInput, size: number, readsOn: boolean) {
    this.#file = file;
    this.#stat = fs.statSync(file.path, { throwIfNoEntry: false });
    const open = async (): Promise<OpenInput> => {
      const { source, close } = await file.open();
      const pinned = chunkSource(this.#chunks(source, size), false);
      const read = async (target: Uint8Array): Promise<number> =>
        await pinned.read(target) || (readsOn ? source.read(target) : 0);
      return { source: { isLive: false, read }, close };
    };
    this.input = { ...file, size, open };
  }

  /** Reads it to the end if nothing has, as the reader of a format that goes by positions does not. */
  async complete(): Promise<void> {
    if (this.content.size < this.input.size) await this.#readThrough();
  }

  /** Throws a `Failure` if the pinned bytes have been changed in place since they were read. */
  async confirm(): Promise<void> {
    const now = fs.statSync(this.#file.path, { throwIfNoEntry: false });
    if (now && now.ino === this.#stat?.ino && now.mtimeMs !== this.#stat.mtimeMs) await this.#readThrough();
  }

  async #readThrough(): Promise<void> {
    const { source, close } = await this.#file.open();
    try {
      for await (const _ of this.#chunks(source, this.input.size)) await takeTurnIfDue();
    } finally {
      close();
    }
  }

  async *#chunks(source: Source, size: number): AsyncGenerator<Uint8Array> {
    let content = NO_CONTENT;
    let index = 0;
    for await (const chunk of chunksUpTo(source, size)) {
      content = extendContent(content, chunk);
      if (content.size < Math.min(size, (index + 1) * CHUNK_LENGTH)) throw this.#changed("has shrunk");
      if ((this.#sums[index++] ??= content.crc32) !== content.crc32) throw this.#changed("was rewritten");
      if (content.size > this.content.size) this.content = content;
      yield chunk;
    }
  }

  #changed(how: string): Failure {
    return usageError(
      `the input ${printable(this.#file.name)} ${how} while it was being sent`,
      "send it again when nothing else is writing to it",
    );
  }
}
