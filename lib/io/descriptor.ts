import { fs } from "./builtins.ts";
import { NonBlockingPipeReader } from "./nonblocking_pipe.ts";
import type { Source } from "./source.ts";
import { attempt, errorCode, fileFailure, PipeClosed } from "./system_error.ts";

/** How long to leave a descriptor alone that another program has put in non-blocking mode. */
const RETRY_MS = 1;

/** The calls that pool threads are in, and that may wait for another program. */
export const waitingCalls = { count: 0 };

export function waitingCall(call: (done: (error: unknown, result: number) => void) => void): Promise<number> {
  waitingCalls.count++;
  return new Promise<number>((resolve, reject) => {
    const done = (error: unknown, result: number): void => {
      if (errorCode(error) === "EAGAIN") return void setTimeout(() => call(done), RETRY_MS);
      waitingCalls.count--;
      if (error) reject(error);
      else resolve(result);
    };
    call(done);
  });
}

export function sleepSync(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/** Writes all the bytes before it returns, which is also how a slow reader holds the run back. */
export function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += fs.writeSync(descriptor, bytes, written, bytes.length - written);
    } catch (error) {
      if (errorCode(error) === "EPIPE") throw new PipeClosed();
      if (errorCode(error) !== "EAGAIN") throw error;
      sleepSync(RETRY_MS);
    }
  }
}

/** Opening a FIFO waits for its other end, so it is done where that keeps no signal out. */
export function openWaiting(path: string, mode: "r" | "a"): Promise<number> {
  return waitingCall((done) => fs.open(path, mode, done));
}

export function descriptorSource(descriptor: number, name: string, isRegular: boolean): Source {
  if (isRegular) {
    const read = (target: Uint8Array): number => fs.readSync(descriptor, target, 0, target.length, null);
    return { isLive: false, read: (target) => attempt("read", name, () => read(target)) };
  }
  const wait = (target: Uint8Array): Promise<number> =>
    waitingCall((done) => fs.read(descriptor, target, 0, target.length, null, done)).catch(
      (error: unknown) => {
        if (errorCode(error) === "EOF") return 0;
        throw fileFailure("read", name, error);
      },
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
