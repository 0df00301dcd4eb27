import { fs } from "./builtins.ts";
import { type Source, SourceError } from "./source.ts";
import { attempt } from "./system_error.ts";

/** Bytes that can be read at any position: a file, or a part of one such as an entry of a tar archive. */
export interface RandomAccess {
  readonly size: number;
  /** Fills the whole of `target` and returns it. Throws a SourceError if the bytes end first. */
  read(target: Uint8Array, position: number): Uint8Array;
}

export interface RandomAccessFile extends RandomAccess {
  close(): void;
}

/** The help for any file that is cut short or damaged. */
export const COPY_AGAIN = "copy or download the file again";

function checkRange(size: number, position: number, length: number): void {
  if (position >= 0 && length >= 0 && position + length <= size) return;
  throw new SourceError(
    "damaged-file",
    `the file is cut short or damaged: it has ${size} bytes, and refers to ${length} at offset ${position}`,
    COPY_AGAIN,
  );
}

export function openRandomAccess(path: string): RandomAccessFile {
  const descriptor = attempt("read", path, () => fs.openSync(path, "r"));
  const { size } = fs.fstatSync(descriptor);
  return {
    size,
    read(target: Uint8Array, position: number): Uint8Array {
      checkRange(size, position, target.length);
      for (let done = 0; done < target.length;) {
        const read = (): number =>
          fs.readSync(descriptor, target, done, target.length - done, position + done);
        const length = attempt("read", path, read);
        // The file has shrunk since it was opened.
        if (length === 0) checkRange(position + done, position, target.length);
        done += length;
      }
      return target;
    },
    close: () => fs.closeSync(descriptor),
  };
}

export function bytesAccess(bytes: Uint8Array): RandomAccess {
  return {
    size: bytes.length,
    read(target: Uint8Array, position: number): Uint8Array {
      checkRange(bytes.length, position, target.length);
      target.set(bytes.subarray(position, position + target.length));
      return target;
    },
  };
}

export function sliceOf(whole: RandomAccess, start: number, size: number): RandomAccess {
  checkRange(whole.size, start, size);
  return {
    size,
    read(target: Uint8Array, position: number): Uint8Array {
      checkRange(size, position, target.length);
      return whole.read(target, start + position);
    },
  };
}

/** Reads into a new buffer. The range is checked first, so a damaged length allocates nothing. */
export function readRange(file: RandomAccess, position: number, length: number): Uint8Array {
  checkRange(file.size, position, length);
  return file.read(new Uint8Array(length), position);
}

/** Reads from the first byte to the last. */
export function sourceOf(file: RandomAccess): Source {
  let position = 0;
  return {
    isLive: false,
    read(target: Uint8Array): number {
      const { length } = file.read(target.subarray(0, file.size - position), position);
      position += length;
      return length;
    },
  };
}
