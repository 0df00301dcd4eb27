import { builtin, process } from "./builtins.ts";
import { areSignalsFatal, onInterrupt } from "./interrupt.ts";

export interface Leftover {
  /** A temporary file or folder of the run's own. */
  readonly path: string;
  /** A folder that is to go too, if nothing else is in it. */
  readonly parent?: string | undefined;
  /** It can grow so large that it must go after kill -9 too. */
  readonly isLarge?: boolean;
}

/** It holds standard error to the last, so whoever waits for the end of that finds all gone. */
const SWEEP = 'read -r _; exec 3>&2 2>/dev/null; rm -rf "$0"; [ -z "$1" ] || rmdir "$1"';

/**
 * Runs `remove` if a signal ends the process. Where signals leave no time for that, a shell waits for the
 * process to go, and does the same. Returns a function that withdraws either.
 */
export function removeOnInterrupt({ path, parent, isLarge }: Leftover, remove: () => void): () => void {
  if (!areSignalsFatal() && !isLarge) return onInterrupt(remove);
  const withdraw = areSignalsFatal() ? undefined : onInterrupt(remove);
  const { resolve } = builtin("path");
  const shell = process.getBuiltinModule("node:child_process").spawn(
    "/bin/sh",
    ["-c", SWEEP, resolve(path), parent === undefined ? "" : resolve(parent)],
    { stdio: ["pipe", "ignore", "inherit"], detached: true },
  );
  // With no shell it stays, which harms no later run.
  shell.on("error", () => {}).unref();
  return () => void (withdraw?.(), shell.kill());
}
