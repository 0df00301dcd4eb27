// The one check that no output of a run lands on another, or on an input.

import { printable } from "../codec/quote.ts";
import { usageError } from "../core/report/failure.ts";
import type { Input } from "./inputs.ts";
import { fileIdentity, namesDescriptor } from "./paths.ts";

export interface OutputPath {
  /** What the message calls it, such as `--output`. */
  readonly label: string;
  /** Undefined if it was not asked for. `-` is standard output. */
  readonly path: string | undefined;
  /**
   * Whether all that this input holds will be safe in the output, or elsewhere, by the time that the output
   * takes its place. Without it, no input may be replaced.
   */
  readonly mayReplace?: ((input: Input) => boolean) | undefined;
  readonly help?: string | undefined;
}

/** The regular files behind the inputs, those in folders too, by their identity. */
export function filesBehind(inputs: readonly Input[]): Map<string, Input> {
  return new Map(
    inputs.flatMap((input) => input.entries?.() ?? input).flatMap((input) => {
      const file = input.descriptor ?? input.path;
      const identity = file === undefined ? undefined : fileIdentity(file);
      return identity === undefined ? [] : [[identity, input]];
    }),
  );
}

/** `standardOutput` is the descriptor behind `-`, if the process has one. */
export function checkPathClashes(
  outputs: readonly OutputPath[],
  inputs: readonly Input[],
  standardOutput?: number,
): void {
  const labels = new Map<string, string>();
  let read: Map<string, Input> | undefined;
  for (const { label, path, mayReplace, help = "name another file" } of outputs) {
    const file = path === "-" ? standardOutput : path;
    const identity = file === undefined ? undefined : fileIdentity(file);
    if (identity === undefined) continue;
    // What is written through a descriptor is added to the file as it comes, and replaces nothing.
    const isAppended = typeof file === "number" || namesDescriptor(path!);
    const other = labels.get(identity);
    if (other !== undefined) throw usageError(`${other} and ${label} name the same file`);
    labels.set(identity, label);
    const input = (read ??= filesBehind(inputs)).get(identity);
    if (!input || (!isAppended && mayReplace?.(input))) continue;
    throw usageError(
      `${label} would ${isAppended ? "be written into" : "replace"} the input ${printable(input.name)}`,
      help,
    );
  }
}
