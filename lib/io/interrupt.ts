// A handler of signals runs only between turns of the event loop. So nothing that can wait for ever is done
// in this thread, and long work takes turns.

import { fs, process } from "./builtins.ts";
import { isBackedUp, lastWrites, whenDrained } from "./queued_writer.ts";
import { waitingCalls } from "./descriptor.ts";

const SIGNALS = { SIGHUP: 1, SIGINT: 2, SIGTERM: 15 } as const;

type Signal = keyof typeof SIGNALS;

const cleanups = new Set<() => void>();
const handlers = new Map<Signal, () => void>();

/** Set once the process is lpkit's own, and not that of a program which uses the library. */
let announce: (() => void) | undefined;
let areFatal = false;

/** A run that has been asked to stop gets this long to do so in good order. */
let graceMs = 5000;

let stopping: AbortController | undefined;

/** From now on the first signal only aborts the result. A second, or the end of the grace, ends the process. */
export function stopRequest(grace: number = graceMs): AbortSignal {
  graceMs = grace;
  return (stopping ??= new AbortController()).signal;
}

function end(signal: Signal): void {
  if (stopping && !stopping.signal.aborted) {
    setTimeout(() => end(signal), graceMs);
    return stopping.abort();
  }
  const isWaiting = waitingCalls.count > 0;
  releaseSignals();
  lastWrites(() => {
    for (const step of [announce!, ...[...cleanups].reverse()]) {
      try {
        step();
      } catch {
        // A closed pipe or a full disk must not keep the other steps from running.
      }
    }
  });
  // Node cannot exit while one of its pool threads waits, but it can be killed.
  if (isWaiting && !process.versions.bun && !process.versions.deno) process.kill(process.pid, signal);
  process.exit(128 + SIGNALS[signal]);
}

/** `nohup` has SIGHUP ignored, which a handler would undo. It also takes the terminal away, as a second sign. */
function isHangUpIgnored(): boolean {
  try {
    return /^SigIgn:\s*\w*[13579bdf]$/m.test(fs.readFileSync("/proc/self/status", "utf8"));
  } catch {
    return ![1, 2].some((descriptor) => process.getBuiltinModule("node:tty").isatty(descriptor));
  }
}

function catchSignal(signal: Signal): void {
  if (!announce || areFatal || handlers.has(signal)) return;
  const handler = (): void => end(signal);
  handlers.set(signal, handler);
  if (signal !== "SIGHUP" || !isHangUpIgnored()) process.on(signal, handler);
}

function catchSignals(): void {
  catchSignal("SIGINT");
  catchSignal("SIGTERM");
  // With nothing to clean up, the system's own answer to it is right, and costs no time at the start.
  if (cleanups.size > 0) catchSignal("SIGHUP");
}

function releaseSignals(): void {
  for (const [signal, handler] of handlers) process.off(signal, handler);
  handlers.clear();
}

/** Makes a signal run the cleanups, newest first, and exit with the status that a shell expects. */
export function handleSignals(say: () => void): void {
  announce = say;
  catchSignals();
}

/**
 * Runs `cleanup`, which must not wait, if a signal ends the process. Returns a function that withdraws it.
 */
export function onInterrupt(cleanup: () => void): () => void {
  cleanups.add(cleanup);
  catchSignals();
  return () => void cleanups.delete(cleanup);
}

/**
 * Leaves signals to the system, which ends the process with no cleanup, or takes them back. It is for the
 * time in which a user's code runs in this thread, since that may never take a turn.
 */
export function setSignalsFatal(isFatal: boolean): void {
  areFatal = isFatal && announce !== undefined;
  if (areFatal) releaseSignals();
  else catchSignals();
}

/** Opens or reads a path in this thread. At a pipe or a device that may take for ever, so signals are then fatal. */
export function interruptibly<Result>(path: string, operation: () => Result): Result {
  if (areFatal || fs.statSync(path, { throwIfNoEntry: false })?.isFile() !== false) return operation();
  setSignalsFatal(true);
  try {
    return operation();
  } finally {
    setSignalsFatal(false);
  }
}

export function areSignalsFatal(): boolean {
  return areFatal;
}

/** Lets signals and messages from workers through, and waits for a reader of the output that is behind. */
export function takeTurn(): Promise<void> {
  return isBackedUp() ? whenDrained("mostly") : new Promise((resolve) => globalThis.setImmediate(resolve));
}

/** Often enough that a signal seems to act at once, and seldom enough to cost nothing. */
const TURN_EVERY_MS = 20;

let nextTurn = performance.now() + TURN_EVERY_MS;

/** Await this after each block of a long job. */
export function takeTurnIfDue(): Promise<void> | undefined {
  if (performance.now() < nextTurn && !isBackedUp()) return undefined;
  nextTurn = performance.now() + TURN_EVERY_MS;
  return takeTurn();
}

/**
 * Ctrl-C also ends the program that feeds a pipe, and the end of the input can be seen before the signal is.
 * Without this wait, half of the data could be committed as the whole.
 */
export async function letSignalsIn(): Promise<void> {
  // Deno hears of a signal on another thread. Elsewhere it is enough that the event loop polls once more.
  if (process.versions.deno) await new Promise((resolve) => setTimeout(resolve, 20));
  await takeTurn();
  await takeTurn();
}
