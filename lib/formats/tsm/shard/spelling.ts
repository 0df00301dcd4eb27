// deno-lint-ignore-file no-control-regex
// Which stored names line protocol can spell. The judge is InfluxDB 1 and 2, which stored them: a name that
// they read back is kept, and gets a warning if stricter readers refuse it.

import { findInvalidUtf8 } from "../../../codec/bytes.ts";
import { escapeName } from "../../../codec/escape.ts";
import { Problem } from "../../../core/report/problem.ts";
import { bytesOf } from "../files/keys.ts";

const PLAIN_SERIES = /^\w[\w.:/-]*(?:,[\w.-]+=[\w.:/-]+)*$/;

/** A delimiter is escaped if a backslash stands before it, whatever stands before that. */
const NAME = String.raw`(?:[^, =]|(?<=\\)[, =])+(?<!\\)`;
const SERIES = new RegExp(String.raw`^(?:[^, ]|(?<=\\)[, ])+(?<!\\)(?:,${NAME}==?${NAME})*$`);

/** Among fields the server skips backslashes in pairs, so an odd one would use up the escape of a delimiter. */
const UNPAIRED_BACKSLASH = /(?<!\\)(?:\\\\)*\\[, =]/;

export const STRICTER_READERS = "InfluxDB 1 and 2 take it; lpkit migrate repairs it for other servers";

function unspellable(cause: string): Problem {
  return new Problem(
    "unspellable",
    cause,
    "line protocol cannot spell that; lpkit storage dumptsm shows the key",
  );
}

function commonProblem(name: string): Problem | undefined {
  if (name.includes("\n")) return unspellable("holds a line break");
  if (name.endsWith("\\")) return unspellable("ends in a backslash");
  if (/^[\t\0]/.test(name)) return unspellable("starts with a tab or a NUL");
  if (/[\0-\x1f\x7f]/.test(name)) {
    return new Problem("control-character", "holds a control character", STRICTER_READERS);
  }
  if (findInvalidUtf8(bytesOf(name), 0, name.length) < 0) return undefined;
  return new Problem("invalid-utf8", "is not UTF-8", STRICTER_READERS);
}

/** A problem of the rule `unspellable` means that the series must be left out. */
export function seriesProblem(key: string): Problem | undefined {
  if (PLAIN_SERIES.test(key)) return undefined;
  if (key[0] === "#") return unspellable("starts with #, which would make its lines comments");
  if (!SERIES.test(key) && !key.endsWith("\\")) return unspellable("has an empty or malformed name");
  return commonProblem(key);
}

export function fieldProblem(name: string): Problem | undefined {
  if (name === "") return unspellable("has no name");
  if (UNPAIRED_BACKSLASH.test(name)) return unspellable("has a backslash before a comma, a space or =");
  return commonProblem(name);
}

/** A quote needs no escape, but the server would take a backslash before it for one. */
export function escapeField(name: string): string {
  return escapeName(name, "field key").replaceAll('\\"', '\\\\"');
}
