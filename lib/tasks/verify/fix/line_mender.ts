import { findInvalidUtf8, toBytes, toText } from "../../../codec/bytes.ts";
import { diagnose, type SyntaxRule } from "../../../codec/diagnose.ts";
import { shorten } from "../../../codec/quote.ts";
import { Scanner } from "../../../codec/scanner.ts";
import { type Reading, readingsOf } from "./readings.ts";
import type { Subjects } from "./subjects.ts";

export interface Mended {
  readonly line: string;
  /** The fault that the line had. */
  readonly rule: SyntaxRule;
  /** The offset of the first byte that changes. */
  readonly at: number;
  readonly message: string;
}

/** Each reading of a line is a pass over it, so longer ones are left alone. */
const MAX_LENGTH = 1 << 14;

/** Characters on each side of a change, by which to know the place. */
const SURROUNDINGS = 10;

function describe(before: string, { line: after, changes }: Reading): Pick<Mended, "at" | "message"> {
  let [same, sameEnd] = [0, 0];
  const shorter = Math.min(before.length, after.length);
  while (same < shorter && before[same] === after[same]) same++;
  while (same + sameEnd < shorter && before.at(-1 - sameEnd) === after.at(-1 - sameEnd)) sameEnd++;
  const part = (text: string): string =>
    shorten(text.slice(Math.max(same - SURROUNDINGS, 0), text.length - sameEnd + SURROUNDINGS));
  return {
    at: toBytes(before.slice(0, same)).length,
    message: `${changes.join(", ")}: '${part(before)}' is now '${part(after)}'`,
  };
}

/** Mends a faulty line if it has one reading. */
export class LineMender {
  readonly #scanners: readonly Scanner[];
  readonly #subjects: Subjects;

  /** A mended line must suit the strictest grammar as well as the target's. */
  constructor({ dialect, precision }: Scanner, subjects: Subjects) {
    this.#subjects = subjects;
    this.#scanners = [new Scanner({ precision }), new Scanner({ dialect, precision })];
  }

  /** Takes the record that the scanner has just refused. */
  mend(scanner: Scanner): Mended | undefined {
    const { bytes, start, end, lines } = scanner;
    if (lines > 1 || end - start > MAX_LENGTH || findInvalidUtf8(bytes, start, end) >= 0) return undefined;
    const { rule } = diagnose(scanner);
    if (rule === "foreign-syntax") return undefined;
    const line = toText(bytes, start, end);
    const all = readingsOf(line, this.#scanners);
    const [reading, rival] = all.length > 1 ? all.filter(({ subject }) => this.#subjects.has(subject)) : all;
    return reading && !rival ? { line: reading.line, rule, ...describe(line, reading) } : undefined;
  }
}
