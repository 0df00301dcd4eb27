import { NO_BYTES } from "../codec/bytes.ts";
import type { Rule } from "../core/rules/catalog.ts";

/** Bytes that are pulled into the caller's buffer, so that a file's blocks need no allocation. */
export interface Source {
  /** Whether a read may wait on another program, as with a pipe. */
  readonly isLive: boolean;
  /** Fills some of `target`, and returns how much: 0 only at the end. */
  read(target: Uint8Array): number | Promise<number>;
}

/** Damage in the bytes themselves, such as gzip that is cut short. The pipeline adds the line. */
export class SourceError extends Error {
  readonly rule: Rule;
  readonly help: string;

  constructor(rule: Rule, message: string, help: string) {
    super(message);
    this.rule = rule;
    this.help = help;
  }
}

export function chunkSource(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  isLive: boolean,
): Source {
  const iterator = Symbol.asyncIterator in chunks
    ? chunks[Symbol.asyncIterator]()
    : chunks[Symbol.iterator]();
  let held = NO_BYTES;
  return {
    isLive,
    async read(target: Uint8Array): Promise<number> {
      while (held.length === 0) {
        const next = await iterator.next();
        if (next.done) return 0;
        held = next.value;
      }
      const length = Math.min(held.length, target.length);
      target.set(held.subarray(0, length));
      held = held.subarray(length);
      return length;
    },
  };
}

/** A source's bytes as chunks, each valid until the next is asked for. */
export async function* chunksOf(source: Source, size: number): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(size);
  for (let length = await source.read(buffer); length > 0; length = await source.read(buffer)) {
    yield buffer.subarray(0, length);
  }
}
