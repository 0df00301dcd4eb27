import { process } from "./builtins.ts";

const cleanups = new Set<() => void>();

/**
 * Runs `cleanup`, which must not wait, if a signal ends the process. Returns a function that withdraws it.
 */
export function onInterrupt(cleanup: () => void): () => void {
  cleanups.add(cleanup);
  return () => void cleanups.delete(cleanup);
}

/** Makes Ctrl-C and `kill` run the cleanups, newest first, and exit with the status that a shell expects. */
export function handleSignals(say: () => void): void {
  for (const [signal, number] of [["SIGINT", 2], ["SIGTERM", 15]] as const) {
    process.on(signal, () => {
      for (const step of [say, ...[...cleanups].reverse()]) {
        try {
          step();
        } catch {
          // A closed pipe or a full disk must not keep the other steps from running.
        }
      }
      process.exit(128 + number);
    });
  }
}

/** Lets signals and messages from workers through, which a run of synchronous reads would hold up. */
export function takeTurn(): Promise<void> {
  return new Promise((resolve) => globalThis.setImmediate(resolve));
}

/** Often enough that a signal seems to act at once, and seldom enough to cost nothing. */
const TURN_EVERY_MS = 20;

let nextTurn = performance.now() + TURN_EVERY_MS;

/** Await this after each block of a long job. */
export function takeTurnIfDue(): Promise<void> | undefined {
  if (performance.now() < nextTurn) return undefined;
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
