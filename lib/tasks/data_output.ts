import { printable } from "../codec/quote.ts";
import type { Reporter } from "../core/report/reporter.ts";
import { moveAside } from "../io/atomic_file.ts";
import { Output } from "../io/output.ts";
import { filesBehind, type OutputPath } from "../io/path_clashes.ts";
import { fileIdentity, isRegularFile } from "../io/paths.ts";
import type { Session } from "./session.ts";

/** `--output`, which is standard output by default, where it may replace no input. */
export function outputPathOf(path = "-"): OutputPath {
  return { label: path === "-" ? "standard output" : "--output", path };
}

/** `--output` for points. It may take the place of an input that was named, but not of one found in a folder. */
export function dataOutputPath(path: string | undefined): OutputPath {
  return { ...outputPathOf(path), mayReplace: (input) => !("innerPath" in input) };
}

/** An input that the output replaces is kept beside it, since no conversion keeps all that a file held. */
export function keepReplacedInput(
  { inputs }: Pick<Session, "inputs">,
  path: string,
  reporter: Reporter,
): void {
  const identity = fileIdentity(path);
  const aside = identity !== undefined && filesBehind(inputs).has(identity) && moveAside(path);
  if (aside) reporter.say(`the input ${printable(path)} is now ${printable(aside)}`);
}

export function openDataOutput(
  session: Pick<Session, "inputs" | "terminal">,
  path: string | undefined,
  reporter: Reporter,
): Output {
  return new Output(path, session.terminal, () => keepReplacedInput(session, path!, reporter));
}

/** What a run has done with the good records, once this output is committed. Nobody knows where a pipe leads. */
export function endOf(path: string | undefined): "stored" | undefined {
  return path !== undefined && path !== "-" && isRegularFile(path) ? "stored" : undefined;
}
