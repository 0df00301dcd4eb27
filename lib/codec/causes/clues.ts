// What the diagnoses of all parts of a record share.

import { Byte, isControl, toText } from "../bytes.ts";
import { describeControl } from "../escape.ts";
import { quote } from "../quote.ts";
import { Pair, type Scanner } from "../scanner.ts";
import { BadValue, classifyValue } from "../value_scan.ts";

export type SyntaxRule =
  | "carriage-return"
  | "control-character"
  | "date-as-timestamp"
  | "decimal-comma"
  | "foreign-syntax"
  | "invalid-number"
  | "invalid-timestamp"
  | "invalid-utf8"
  | "invisible-character"
  | "line-too-long"
  | "missing-field-key"
  | "missing-field-value"
  | "missing-fields"
  | "missing-measurement"
  | "missing-tag-key"
  | "missing-tag-value"
  | "number-out-of-range"
  | "text-after-timestamp"
  | "time-out-of-range"
  | "trailing-backslash"
  | "typed-newline"
  | "unclosed-string"
  | "unescaped-equals"
  | "unescaped-quote"
  | "unescaped-space"
  | "unquoted-string";

/** The cause of a fault. Its words are made on request, since a report prints few of a million faults. */
export interface Diagnosis {
  readonly rule: SyntaxRule;
  /** The offset to point at. */
  readonly at: number;
  readonly words: () => readonly [message: string, help: string];
}

/** How much text around a fault is read for clues. */
const CLUE_LENGTH = 256;

export function cause(rule: SyntaxRule, at: number, words: Diagnosis["words"]): Diagnosis {
  return { rule, at, words };
}

export function textFrom(scanner: Scanner, start: number): string {
  return toText(scanner.bytes, start, Math.min(scanner.end, start + CLUE_LENGTH));
}

export function textBefore(scanner: Scanner, end: number): string {
  return toText(scanner.bytes, Math.max(scanner.start, end - CLUE_LENGTH), end);
}

/** The name that was being read, as it is spelt. */
export function nameOf(scanner: Scanner): string {
  return /^(?:\\[, =]|[^, =])*/.exec(textFrom(scanner, scanner.nameStart))![0];
}

export function keyOf(scanner: Scanner): string {
  return quote(nameOf(scanner));
}

export function tokenAt(scanner: Scanner, at: number): string {
  return /^[^, ]*/.exec(textFrom(scanner, at))![0];
}

/** A column of the last tag or field that was read whole; -1 if there is none. */
export function lastPair({ pairs, pairCount }: Scanner, column: Pair): number {
  return pairCount === 0 ? -1 : pairs[(pairCount - 1) * Pair.Width + column]!;
}

export function lastKey(scanner: Scanner): string {
  return quote(toText(scanner.bytes, lastPair(scanner, Pair.Key), lastPair(scanner, Pair.Value) - 1));
}

export function lastValue(scanner: Scanner): string {
  const start = lastPair(scanner, Pair.Value);
  return toText(scanner.bytes, start, Math.min(lastPair(scanner, Pair.End), start + CLUE_LENGTH));
}

export function straySpace(at: number, where: string): Diagnosis {
  return cause("unescaped-space", at, () => [`a space stands ${where}`, "remove the space"]);
}

export function strayControl(scanner: Scanner, at: number): Diagnosis {
  const byte = scanner.bytes[at]!;
  if (byte === Byte.Return) {
    return cause("carriage-return", at, () => [
      "a carriage return stands alone in the line",
      "lines end in a line feed; lpkit convert mends a file whose lines all end in CR",
    ]);
  }
  const inComment = scanner.bytes[scanner.start] === Byte.Hash;
  return cause("control-character", at, () => [
    `${inComment ? "the comment" : "the line"} holds ${describeControl(byte)}`,
    byte === Byte.Tab && !inComment
      ? "separate the parts of a line with spaces; only a string field can hold a tab"
      : "remove it: only a string field can hold one",
  ]);
}

/** Looks through one unquoted token for a control character, or for a line end that was typed as `\n`. */
export function hiddenBreak(scanner: Scanner, start: number): Diagnosis | undefined {
  const { bytes, end } = scanner;
  for (let i = start; i < end && bytes[i] !== Byte.Space && bytes[i] !== Byte.Comma; i++) {
    if (isControl(bytes[i]!)) return strayControl(scanner, i);
    if (bytes[i] !== Byte.Backslash) continue;
    const afterValue = i === start || classifyValue(bytes, start, i) !== BadValue.Malformed;
    if (!afterValue || !/^(\\r)?\\n/.test(textFrom(scanner, i))) return undefined;
    return cause("typed-newline", i, () => [
      "a backslash and an n (\\n) stand where a line break belongs",
      "put each point on a line of its own; in a shell, printf turns \\n into a line break where echo does not",
    ]);
  }
  return undefined;
}
