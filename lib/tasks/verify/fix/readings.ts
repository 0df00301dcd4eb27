// The ways to read a faulty line. Each takes one run of blanks for the gap between the series key and the fields.
// With that settled, the rest has one meaning: a blank beside a comma or an equals sign is stray, any other
// belongs to a name, and curly quotes around a field's value are a string's.

import { toBytes } from "../../../codec/bytes.ts";
import { Scan, type Scanner } from "../../../codec/scanner.ts";

export interface Reading {
  readonly line: string;
  /** The measurement, a line feed and the first field's key, as they are spelt. */
  readonly subject: string;
  /** What was done, each as words for the report. */
  readonly changes: readonly string[];
}

/** A line with more places for the gap is prose, and each costs a scan of the line. */
const MAX_GAPS = 16;

const BLANK = String.raw`[ \t\u00a0\u202f]`;
const ESCAPE = String.raw`\\[ ,=]`;
/** Blanks beside a comma or an equals sign cannot be the gap, and nor can any from the first string with one on. */
const GAPS = new RegExp(`${ESCAPE}|${BLANK}*[,=]${BLANK}*|(${BLANK}+)`, "g");
const FIRST_STRING = new RegExp(`=${BLANK}*["“”„][^"“”„ ]* |$`);

/** The patterns here would take quadratic time over a very long run of blanks. */
const WIDE_GAP = new RegExp(`${BLANK}{65}`);
const TIMESTAMP = new RegExp(String.raw`^(.*[^ \t\u00a0\u202f,=\\])(${BLANK}+)(-?\d+)$`, "s");
const TRAILING = new RegExp(String.raw`(?<![ \t\u00a0\u202f\\])${BLANK}+$`);

const NAME_PARTS = String.raw`${ESCAPE}|(?<stray>${BLANK}+(?=[,=])|(?<=(?<!\\)[,=])${BLANK}+)|(?<space> )`;
const STRING = String
  .raw`=${BLANK}*(?:"(?<plain>(?:\\.|[^"\\])*)"|["“”„](?<curly>[^"“”„\\]*)["“”])(?=,|${BLANK}|$)`;
const KEY_PARTS = new RegExp(NAME_PARTS, "g");
const FIELD_PARTS = new RegExp(`${STRING}|${NAME_PARTS}`, "g");

/** `v= 5` may as well be a field with no value, and then the timestamp. */
const LAST_VALUE_APART = new RegExp(String.raw`(?<!${BLANK})=${BLANK}+-?\d+$`);

/** Quotes that were meant to protect a space, and a timestamp that stands too early. */
const NO_PART_OF_A_NAME = /(^|[,=])["“„']| \d{10}/;

const Change = {
  blank: "removed stray blanks",
  gap: "put a plain space between the parts",
  space: "escaped a space",
  quotes: "replaced curly quotes",
} as const;

function mend(text: string, parts: RegExp, changes: Set<string>): string {
  return text.replace(parts, (match: string, ...rest: unknown[]) => {
    const { plain, curly, stray, space } = rest.at(-1) as Record<string, string | undefined>;
    const string = plain ?? curly;
    const mended = string !== undefined ? `="${string}"` : stray ? "" : space ? "\\ " : match;
    if (mended !== match) {
      changes.add(curly !== undefined ? Change.quotes : space ? Change.space : Change.blank);
    }
    return mended;
  });
}

function readAt(line: string, start: number, gap: string): Reading | undefined {
  const changes = new Set<string>();
  const key = mend(line.slice(0, start), KEY_PARTS, changes);
  const [measurement = ""] = /^(?:\\,|[^,])*/.exec(key)!;
  // `m a=1 b=2` lacks a comma.
  if (measurement.includes("=") || (changes.has(Change.space) && NO_PART_OF_A_NAME.test(key))) {
    return undefined;
  }
  const rest = line.slice(start + gap.length);
  const [, given = rest, timeGap = " ", time] = TIMESTAMP.exec(rest) ?? [];
  if (time === undefined && LAST_VALUE_APART.test(rest)) return undefined;
  const fields = mend(given, FIELD_PARTS, changes);
  if (/[^ ]/.test(gap + timeGap)) changes.add(Change.gap);
  return {
    line: `${key} ${fields}${time === undefined ? "" : ` ${time}`}`,
    subject: `${measurement}\n${/^(?:\\=|[^=])*/.exec(fields)![0]}`,
    changes: [...changes],
  };
}

/** The readings of a line that every one of the scanners takes for a point. */
export function readingsOf(faulty: string, scanners: readonly Scanner[]): Reading[] {
  if (WIDE_GAP.test(faulty)) return [];
  const line = faulty.replace(TRAILING, "");
  const beforeStrings = line.slice(0, line.search(FIRST_STRING));
  const gaps = [...beforeStrings.matchAll(GAPS)].filter((match) => match[1] !== undefined);
  if (gaps.length > MAX_GAPS) return [];
  return gaps.flatMap(({ index, 0: gap }) => {
    const reading = readAt(line, index, gap);
    if (!reading) return [];
    const bytes = toBytes(reading.line);
    if (scanners.some((scanner) => scanner.scan(bytes, 0, bytes.length, true) !== Scan.Point)) return [];
    return line === faulty
      ? [reading]
      : [{ ...reading, changes: [...new Set([...reading.changes, Change.blank])] }];
  });
}
