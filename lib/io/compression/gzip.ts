import type { Gunzip } from "node:zlib";
import { builtin } from "../builtins.ts";
import { COPY_AGAIN } from "../random_access.ts";
import { chunksOf, chunkSource, type Source, SourceError } from "../source.ts";
import { errorCode } from "../system_error.ts";
import { cutShort, damaged } from "./faults.ts";

/** Deflate can expand a thousandfold, so this bounds what one step can add to memory. */
const STEP = 1 << 14;

const ZLIB_OPTIONS = { chunkSize: 1 << 16 } as const;

/** Inflates a step at a time, so that all that comes before any damage is delivered, and no more is held. */
async function* inflate(
  source: Source,
  stream: Gunzip,
  fault: (error: unknown) => SourceError,
): AsyncGenerator<Uint8Array> {
  const inflated: Uint8Array[] = [];
  let failure: SourceError | undefined;
  let wake = (): void => {};
  let ended = false;
  stream.on("data", (chunk: Uint8Array) => inflated.push(chunk));
  stream.on("error", (error) => {
    failure = fault(error);
    wake();
  });
  stream.on("end", () => {
    ended = true;
    wake();
  });
  const step = (start: () => void): Promise<void> =>
    new Promise((resolve) => {
      wake = resolve;
      start();
    });
  let fed = 0;
  try {
    for await (const chunk of chunksOf(source, STEP)) {
      if (fed === stream.bytesWritten) await step(() => stream.write(chunk, () => wake()));
      fed += chunk.length;
      yield* inflated.splice(0);
      if (failure) throw failure;
      // zlib ignores what follows the last member. Zeros are a tape's padding; anything else would be lost.
      const unused = Math.min(chunk.length, fed - stream.bytesWritten);
      if (chunk.subarray(chunk.length - unused).some((byte) => byte !== 0)) {
        throw fault("other data follows its end");
      }
    }
    if (!ended) await step(() => stream.end());
    yield* inflated.splice(0);
    if (failure) throw failure;
  } finally {
    stream.destroy();
  }
}

/** Reads gzip, in any number of members. */
export function gunzip(source: Source): Source {
  const fault = (error: unknown): SourceError =>
    errorCode(error) === "Z_BUF_ERROR" ? cutShort("gzip") : damaged("gzip", error);
  return chunkSource(inflate(source, builtin("zlib").createGunzip(ZLIB_OPTIONS), fault), source.isLive);
}

/** Reads deflate with no header, as a zip archive holds it. */
export function inflateRaw(source: Source): Source {
  const fault = (error: unknown): SourceError => {
    const reason = error instanceof Error ? error.message : error;
    return new SourceError("damaged-file", `the compressed data is damaged: ${reason}`, COPY_AGAIN);
  };
  return chunkSource(inflate(source, builtin("zlib").createInflateRaw(ZLIB_OPTIONS), fault), source.isLive);
}

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}
