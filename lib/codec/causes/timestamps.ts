// Faults in what follows the fields.

import { quote, shorten } from "../quote.ts";
import { Fault, type Scanner } from "../scanner.ts";
import { guessPrecision, TIME_RANGE, UNIT_NAMES } from "../time.ts";
import { cause, type Diagnosis, hiddenBreak, straySpace, textFrom, tokenAt } from "./clues.ts";
import { earlyQuote } from "./strings.ts";

const DATE =
  /^["']?(\d{4}[-/.]\d\d?[-/.]\d|\d\d?[-/.]\d\d?[-/.]\d\d|\d{8}T\d|\d\d?:\d\d|(\w+,? ){0,2}(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]* +\d)/i;

const OWN_LINE = "put each point on a line of its own";

const TIMESTAMP_HELPS: readonly (readonly [RegExp, string])[] = [
  [/^\d{9,}\.\d+$/, "write it in a finer unit, and name that unit with --precision"],
  [/^\d+(ns|us|µs|ms|s|m|h)$/, "write digits alone, and name their unit with --precision"],
  [/^\d+%?N$/, "this date command does not know %N: use date +%s, and pass --precision s"],
  [/^now/i, "leave the timestamp out, and the server uses its own clock"],
  [/^[\d.]+e/i, "write all its digits; a spreadsheet that shows a number this way has already rounded it"],
  [/^[^\d"'+$-]/, "a space ends the fields: a number takes no unit, and text needs double quotes"],
  [/^/, "write digits alone, with no quotes, sign or suffix"],
];

export function timeOutOfRange(scanner: Scanner): Diagnosis {
  const value = tokenAt(scanner, scanner.faultAt);
  const stated = scanner.precision === "auto" ? "ns" : scanner.precision;
  const guess = guessPrecision(Number(value));
  return cause("time-out-of-range", scanner.faultAt, () => [
    `timestamp ${shorten(value)}, read as ${UNIT_NAMES[stated]}, is outside ${TIME_RANGE}`,
    guess === stated
      ? "correct the timestamp"
      : `if it counts ${UNIT_NAMES[guess]}, pass --precision ${guess}`,
  ]);
}

function textAfterPoint(scanner: Scanner, at: number): Diagnosis {
  const rest = textFrom(scanner, at);
  return cause("text-after-timestamp", at, () => [
    `${quote(rest)} follows the end of the point`,
    rest.startsWith("#")
      ? "a comment needs a line of its own"
      : rest.includes("=")
      ? OWN_LINE
      : "a line ends with one timestamp, and a number has no spaces in it",
  ]);
}

function spaceBetweenFields(scanner: Scanner, text: string): Diagnosis {
  const at = scanner.timeStart - 1;
  if (text.startsWith(",")) return straySpace(at, "before the comma");
  return cause("unescaped-space", at, () => [
    `a space ends the fields, so ${quote(text.split(" ")[0]!)} is read as the timestamp`,
    /^time(stamp)?=/.test(text)
      ? "a timestamp has no key: write its digits alone"
      : "separate tags, and fields, with commas alone: measurement,tag=a,tag2=b field=1,field2=2",
  ]);
}

export function malformedTime(scanner: Scanner): Diagnosis {
  const { faultAt: at, timeStart } = scanner;
  const text = textFrom(scanner, timeStart);
  const hidden = hiddenBreak(scanner, at) ?? hiddenBreak(scanner, timeStart);
  if (hidden) return hidden;
  if (DATE.test(text)) {
    return cause("date-as-timestamp", timeStart, () => [
      `the timestamp is the date ${shorten(text)}`,
      "write nanoseconds since 1970, as `date +%s%N` prints them; lpkit convert reads dates from CSV and JSON",
    ]);
  }
  if (scanner.fault === Fault.TextAfterTime || text.startsWith("#")) return textAfterPoint(scanner, at);
  const early = earlyQuote(scanner);
  if (early) return early;
  const [, digits] = /^(\d{10,}|(?=[a-z]))[^ ,=]+(?:,\S+)? [^ =]+=/i.exec(text) ?? [];
  if (digits !== undefined) return textAfterPoint(scanner, timeStart + digits.length);
  if (/^[^ =]+=|^,/.test(text)) return spaceBetweenFields(scanner, text);
  return cause("invalid-timestamp", at, () => [
    `${shorten(text)} stands where the timestamp belongs, and is not a whole number`,
    TIMESTAMP_HELPS.find(([pattern]) => pattern.test(text))![1],
  ]);
}
