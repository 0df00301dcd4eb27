import { builtin, fs, process } from "./builtins.ts";
import { descriptorSourceAt, writeAll } from "./descriptor.ts";
import type { Input } from "./inputs.ts";
import { takeTurn } from "./interrupt.ts";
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
  const place = folder ?? builtin("os").tmpdir();
  const name = builtin("path").join(
    place,
    `.lpkit-${process.pid}-${Math.random().toString(36).slice(2)}.copy`,
  );
  const descriptor = attempt("write", place, () => fs.openSync(name, "wx+", 0o600));
  // With no name, the copy cannot be left behind, even by kill -9. Windows has no path to such a file.
  const isNamed = process.platform === "win32";
  if (!isNamed) fs.unlinkSync(name);
  const release = (): void => {
    fs.closeSync(descriptor);
    if (isNamed) fs.unlinkSync(name);
  };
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
    path: isNamed ? name : `/dev/fd/${descriptor}`,
    descriptor: undefined,
    size,
    isRereadable: true,
    open: () => ({ source: descriptorSourceAt(descriptor, input.name, 0), close(): void {} }),
    release,
  };
}
