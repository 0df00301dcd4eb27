// Loads and calls a user's module, so that nothing it does ends in a stack trace or gets into the data.

import { printable } from "../codec/quote.ts";
import { Exit, usageError } from "../core/report/failure.ts";
import { bun, fs, process } from "./builtins.ts";
import { fileInput } from "./inputs.ts";
import { divertPrints } from "./plugin_prints.ts";
import { errorCode } from "./system_error.ts";

export function formatParts(parts: readonly unknown[]): string {
  const { inspect } = process.getBuiltinModule("node:util");
  return parts.map((part) => typeof part === "string" ? part : inspect(part, { breakLength: Infinity })).join(
    " ",
  );
}

/** An error's message, with the place in the plugin's file if the error shows one. */
export function describeThrown(error: unknown, path: string): string {
  if (typeof error !== "object" || error === null || !("message" in error)) return formatParts([error]);
  if (error instanceof AggregateError && error.errors.length > 0) {
    return describeThrown(error.errors[0], path);
  }
  const file = path.replace(/^.*\//s, "");
  const frames = String("stack" in error ? error.stack : "").split("\n").filter((line) =>
    /^\s+at /.test(line)
  );
  const lines = frames.map((frame) => /^\d+/.exec(frame.split(`/${file}:`)[1] ?? "")?.[0]);
  const line = "position" in error ? (error.position as { line?: number })?.line : lines.find(Boolean);
  return `${String(error.message).trim()}${line === undefined ? "" : ` (at ${file}:${line})`}`;
}

/** An error from a timer or a forgotten promise, which the next call throws. */
let stray: { error: unknown } | undefined;
let abandon: ((error: unknown) => void) | undefined;
let onIdle: (() => void) | undefined;

function guard(): void {
  const fail = (error: unknown): void => abandon ? abandon(error) : void (stray ??= { error });
  process.on("uncaughtException", fail).on("unhandledRejection", fail);
  process.on("beforeExit", () => {
    if (onIdle) onIdle();
    else abandon?.(new Error("it waits for something that never happens"));
  });
  process.on("exit", (status) => {
    if (!abandon || status !== Exit.Fine) return;
    fs.writeSync(2, "lpkit: a plugin has ended the run before all points were written\n");
    process.exitCode = Exit.BadData;
  });
  divertPrints();
}

/** Waits for the timers and requests that plugins have left running, and says whether all ended in time. */
export async function waitUntilIdle(milliseconds: number): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise<boolean>((resolve) => {
      onIdle = () => resolve(true);
      timer = process.getBuiltinModule("node:timers").setTimeout(resolve, milliseconds, false).unref();
    });
  } finally {
    process.getBuiltinModule("node:timers").clearTimeout(timer);
    onIdle = undefined;
  }
}

/** Runs a plugin's code. It also throws for what that code has left to fail later, or to wait for ever. */
export async function callPlugin<Result>(work: () => Result): Promise<Awaited<Result>> {
  if (stray) throw stray.error;
  const abandoned = new Promise<never>((_, reject) => abandon = reject);
  try {
    const result = await Promise.race([work(), abandoned]);
    // A promise that has failed unheard is reported only in the next turn.
    await Promise.race([new Promise((resolve) => globalThis.setImmediate(resolve)), abandoned]);
    return result;
  } finally {
    abandon = undefined;
  }
}

/** The executable has no package beside it in which a plugin could find the library. */
function offerLibrary(library: () => Promise<object>): void {
  const load = async () => ({ exports: { ...await library() }, loader: "object" } as const);
  bun?.plugin({ name: "lpkit", setup: (builder) => builder.module("lpkit", load) });
}

let isPrepared = false;

export async function importPlugin(
  path: string,
  library: () => Promise<object>,
): Promise<Record<string, unknown>> {
  fileInput(path);
  if (!isPrepared) {
    guard();
    offerLibrary(library);
  }
  isPrepared = true;
  const address = process.getBuiltinModule("node:url").pathToFileURL(fs.realpathSync(path)).href;
  try {
    return await callPlugin(() => import(address));
  } catch (error) {
    const isUntyped = errorCode(error) === "ERR_UNKNOWN_FILE_EXTENSION" && /\.[cm]?ts$/.test(path);
    if (!isUntyped) throw usageError(`cannot load plugin ${printable(path)}: ${describeThrown(error, path)}`);
    throw usageError(
      `cannot load plugin ${printable(path)}: Node ${process.version} does not run TypeScript`,
      "write the plugin in JavaScript, as a .mjs file, or use the lpkit executable or Deno",
    );
  }
}
