import { fs } from "./builtins.ts";
import { NonBlockingPipeReader } from "./nonblocking_pipe.ts";
import type { Source } from "./source.ts";
import { attempt, errorCode, fileFailure, PipeClosed } from "./system_error.ts";

/** Writes all the bytes before it returns, which is also how a slow reader holds the run back. */
export function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += fs.writeSync(descriptor, bytes, written, bytes.length - written);
    } catch (error) {
      if (errorCode(error) === "EPIPE") throw new PipeClosed();
      // Another program may have left a shared pipe in non-blocking mode.
      if (errorCode(error) !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

/** Opening a FIFO waits for its other end, so it is done where that keeps no signal out. */
export function openWaiting(path: string, mode: "r" | "a"): Promise<number> {
  return new Promise((resolve, reject) =>
    fs.open(path, mode, (error, descriptor) => {
      if (error) reject(fileFailure(mode === "r" ? "read" : "write", path, error));
      else resolve(descriptor);
    })
  );
}

export function descriptorSource(descriptor: number, name: string, isRegular: boolean): Source {
  if (isRegular) {
    const read = (target: Uint8Array): number => fs.readSync(descriptor, target, 0, target.length, null);
    return { isLive: false, read: (target) => attempt("read", name, () => read(target)) };
  }
  const wait = (target: Uint8Array): Promise<number> =>
    new Promise((resolve, reject) =>
      fs.read(descriptor, target, 0, target.length, null, (error, length) => {
        if (errorCode(error) === "EAGAIN") setTimeout(() => resolve(wait(target)), 2);
        else if (error && errorCode(error) !== "EOF") reject(fileFailure("read", name, error));
        else resolve(error ? 0 : length);
      })
    );
  const eager = new NonBlockingPipeReader(descriptor);
  return { isLive: true, read: async (target) => eager.note(eager.read(target) ?? await wait(target)) };
}

/** Reads a regular file from a position on, and leaves the descriptor's own position alone. */
export function descriptorSourceAt(descriptor: number, name: string, position: number): Source {
  const read = (target: Uint8Array): number => {
    const length = attempt("read", name, () => fs.readSync(descriptor, target, 0, target.length, position));
    position += length;
    return length;
  };
  return { isLive: false, read };
}
