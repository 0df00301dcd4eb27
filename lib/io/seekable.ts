import { descriptorSourceAt, writeAll } from "./descriptor.ts";
import type { Input } from "./inputs.ts";
import { takeTurn } from "./interrupt.ts";
import { namelessFile } from "./nameless_file.ts";
import { chunksOf } from "./source.ts";
import { attempt } from "./system_error.ts";

/** An input that lies on the disk. Read it by position only: a copy's `path` may share its offset. */
export interface SeekableInput extends Input {
  readonly path: string;
  readonly size: number;
  /** Gives back the room of the copy, if one was made. The end of the process does that too. */
  release(): void;
}

const COPY_STEP = 1 << 18;

/** The input itself if it is a regular file, and else a copy of it in `folder`, by default the temporary one. */
export async function seekable(input: Input, folder?: string): Promise<SeekableInput> {
  const { path, size: knownSize } = input;
  if (path !== undefined && knownSize !== undefined && input.descriptor === undefined) {
    return { ...input, path, size: knownSize, release(): void {} };
  }
  const { descriptor, folder: place, path: copyPath, release } = namelessFile(folder);
  let size = 0;
  try {
    const { source, close } = await input.open();
    try {
      for await (const chunk of chunksOf(source, COPY_STEP)) {
        attempt("write", place, () => writeAll(descriptor, chunk));
        size += chunk.length;
        await takeTurn();
      }
    } finally {
      close();
    }
  } catch (error) {
    release();
    throw error;
  }
  return {
    ...input,
    path: copyPath,
    descriptor: undefined,
    size,
    isRereadable: true,
    open: () => ({ source: descriptorSourceAt(descriptor, input.name, 0), close(): void {} }),
    release,
  };
}
