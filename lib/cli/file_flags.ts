// Tasks check their outputs against the data that they read. The other files of a command line, such as a
// plugin, and those that the shell has connected, are known only here.

import { type Input, namedInput } from "../io/inputs.ts";
import { checkPathClashes } from "../io/path_clashes.ts";
import type { Terminal } from "../io/terminal.ts";
import type { Given } from "./flags.ts";

export const SETTINGS_FILE_FLAGS = [
  "plugin",
  "schema",
  "plan",
  "meta",
  "body-file",
  "configs-path",
  "tls-ca",
];

export const OUTPUT_FILE_FLAGS = [
  "output",
  "output-path",
  "errors-file",
  "checkpoint",
  "response",
  "html",
  "schema-file",
  "conflicts-file",
];

/** Refuses an output in the place of a file of settings. */
export function guardSettingsFiles(given: readonly Given[]): void {
  const files = given.filter(({ name = "" }) => SETTINGS_FILE_FLAGS.includes(name))
    .map(({ name, value }) => namedInput(name === "schema" ? value.replace(/^.+?=/s, "") : value));
  if (files.length === 0) return;
  for (const { name = "", value } of given) {
    if (OUTPUT_FILE_FLAGS.includes(name)) checkPathClashes([{ label: `--${name}`, path: value }], files);
  }
}

/** A report that is added to the file being read would be read in turn, and reported on, with no end. */
export function guardAgainstRedirection(inputs: readonly Input[], { out, err }: Terminal): void {
  // A log may well lie in a folder that is read.
  const files = inputs.filter((input) => !input.entries);
  checkPathClashes([{ label: "standard output", path: "-" }], files, out.descriptor);
  checkPathClashes([{ label: "standard error", path: "-" }], files, err.descriptor);
}
