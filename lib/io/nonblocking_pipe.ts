import { fs, process } from "./builtins.ts";

/** What Linux keeps in a pipe. A read that gets this much shows that the writer is ahead. */
const FULL_PIPE = 1 << 16;

/** Long enough for a writer that was waiting for room to wake up. */
const SPIN_MS = 0.1;

/** Opened anew, a pipe can be non-blocking here and stay as it is for the programs that share it. */
function reopen(descriptor: number): number | undefined {
  try {
    if (process.platform !== "linux" || !fs.fstatSync(descriptor).isFIFO()) return undefined;
    return fs.openSync(`/proc/self/fd/${descriptor}`, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  } catch {
    return undefined;
  }
}

/**
 * Reads a pipe in this thread for as long as its writer is ahead. Each read that may wait goes through
 * another thread, and the way there and back takes longer than verifying the bytes.
 */
export class NonBlockingPipeReader {
  readonly #descriptor: number;
  #twin: number | undefined;
  #hasTried = false;
  #isAhead = false;

  constructor(descriptor: number) {
    this.#descriptor = descriptor;
  }

  /** Undefined if the caller has to wait for the bytes, which also brings any error to light. */
  read(target: Uint8Array): number | undefined {
    if (!this.#isAhead || this.#twin === undefined) return undefined;
    for (const until = performance.now() + SPIN_MS; performance.now() < until;) {
      try {
        return fs.readSync(this.#twin, target, 0, target.length, null);
      } catch {
        continue;
      }
    }
    this.#isAhead = false;
    return undefined;
  }

  /** Takes the length of each read, however it was done, and returns it. */
  note(length: number): number {
    this.#isAhead ||= length >= FULL_PIPE;
    if (this.#isAhead && !this.#hasTried) [this.#twin, this.#hasTried] = [reopen(this.#descriptor), true];
    if (length === 0 && this.#twin !== undefined) {
      fs.closeSync(this.#twin);
      this.#twin = undefined;
    }
    return length;
  }
}
