// Guards the library against callers without types. A key that is not read draws a warning and never an
// error, since a program may pass an object that it also uses for something else.

import { list, quote } from "./quote.ts";
import { checkPrecision, type Precision } from "./time.ts";

/** A program that makes up keys must not fill the memory, or the console. */
const MAX_WARNINGS = 100;
const warned = new Set<string>();

/** Prints a warning, unless one on the same subject has been printed. */
export function warnOnce(subject: string, describe: () => string): void {
  if (warned.has(subject) || warned.size >= MAX_WARNINGS) return;
  warned.add(subject);
  console.warn(`lpkit: ${describe()}`);
}

export function warnOfUnknownKey(owner: string, key: string, help: string): void {
  warnOnce(`${owner} ${key}`, () => `${owner} does not read the key ${quote(key)}; ${help}`);
}

function folded(key: string): string {
  return key.toLowerCase().replace(/[-_]/g, "");
}

/**
 * The options under their own names. `timeZone` is read as `timezone`, and a precision that stands in place
 * of the options as `{ precision }`. Any other value that is no object is the index that `map` passes.
 */
export function readOptions<Options extends { precision?: Precision }>(
  owner: string,
  given: Options | Precision,
  keys: readonly (keyof Options & string)[],
): Options {
  if (typeof given === "string") return { precision: checkPrecision(given) } as Options;
  if (typeof given !== "object" || given === null) return {} as Options;
  const options = {} as Options;
  for (const key of keys) options[key] = given[key];
  for (const key in given) {
    if (keys.includes(key)) continue;
    const meant = keys.find((known) => folded(known) === folded(key));
    if (meant) options[meant] ??= given[key] as Options[typeof meant];
    else warnOfUnknownKey(owner, key, `its options are ${list(keys)}`);
  }
  return options;
}
