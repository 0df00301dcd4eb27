import { Byte, find, isControl, toText } from "./bytes.ts";
import { describeControl } from "./escape.ts";
import { Kind } from "./grammar.ts";
import { groupDigits, quote, shorten } from "./quote.ts";
import { Fault, Pair, type Scanner } from "./scanner.ts";
import { guessPrecision, TIME_RANGE, UNIT_NAMES } from "./time.ts";
import { BadValue, classifyValue } from "./value_scan.ts";

export type SyntaxRule =
  | "carriage-return"
  | "control-character"
  | "date-as-timestamp"
  | "decimal-comma"
  | "invalid-number"
  | "invalid-timestamp"
  | "invalid-utf8"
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

function cause(rule: SyntaxRule, at: number, words: Diagnosis["words"]): Diagnosis {
  return { rule, at, words };
}

/** Names what the writer most likely got wrong in the record that the scanner has just refused. */
export function diagnose(scanner: Scanner): Diagnosis {
  const at = scanner.faultAt;
  switch (scanner.fault) {
    case Fault.InvalidUtf8:
      return invalidUtf8(scanner.bytes, at);
    case Fault.NoMeasurement:
      return cause(
        "missing-measurement",
        at,
        () => ["the line has no measurement", "put its name before the comma"],
      );
    case Fault.StrayByte:
      return scanner.bytes[at] === Byte.Equals ? equalsInTag(scanner) : strayControl(scanner, at);
    case Fault.TrailingBackslash:
      return trailingBackslash(at);
    case Fault.NoTagKey:
    case Fault.NoFieldKey:
      return missingKey(scanner);
    case Fault.TagWithoutEquals:
    case Fault.NoTagValue:
      return missingTagValue(scanner);
    case Fault.NoFields:
      return escapedDelimiter(scanner, scanner.start, at) ?? missingFields(at);
    case Fault.FieldWithoutEquals:
      return fieldWithoutEquals(scanner);
    case Fault.NoFieldValue:
      return cause("missing-field-value", at, () => [
        `field ${keyOf(scanner)} has no value`,
        'write the value right after "=", or leave the field out; an empty string is ""',
      ]);
    case Fault.MalformedValue:
      return malformedValue(scanner);
    case Fault.ValueOutOfRange:
      return valueOutOfRange(scanner);
    case Fault.UnclosedString:
      return unclosedString(scanner);
    case Fault.TextAfterString:
      return textAfterString(scanner);
    case Fault.TimeOutOfRange:
      return timeOutOfRange(scanner);
    default:
      return malformedTime(scanner);
  }
}

export function tooLong(at: number, limit: number): Diagnosis {
  return cause("line-too-long", at, () => [
    `the record is longer than the limit of ${groupDigits(limit)} bytes`,
    "if the input has line ends and the record is meant to be this long, raise --max-line-length",
  ]);
}

export function invalidUtf8(bytes: Uint8Array, at: number): Diagnosis {
  return cause("invalid-utf8", at, () => [
    `byte 0x${bytes[at]!.toString(16)} is not valid UTF-8`,
    "correct the character, or name the file's encoding, such as --encoding windows-1252",
  ]);
}

function textFrom(scanner: Scanner, start: number): string {
  return toText(scanner.bytes, start, Math.min(scanner.end, start + CLUE_LENGTH));
}

/** The name that was being read, as it is spelt. */
function nameOf(scanner: Scanner): string {
  return /^(?:\\[, =]|[^, =])*/.exec(textFrom(scanner, scanner.nameStart))![0];
}

function keyOf(scanner: Scanner): string {
  return quote(nameOf(scanner));
}

function tokenAt(scanner: Scanner, at: number): string {
  return /^[^, ]*/.exec(textFrom(scanner, at))![0];
}

function strayControl(scanner: Scanner, at: number): Diagnosis {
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
function hiddenBreak(scanner: Scanner, start: number): Diagnosis | undefined {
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

function trailingBackslash(at: number): Diagnosis {
  return cause("trailing-backslash", at, () => [
    "a name or tag value ends in a backslash, which escapes the delimiter after it",
    "line protocol cannot spell that: drop the backslash, or store the text in a string field",
  ]);
}

/** Finds `\ key=` or `\,key=`: a backslash that was meant as text has joined two parts. */
function escapedDelimiter(scanner: Scanner, start: number, end: number): Diagnosis | undefined {
  const { bytes } = scanner;
  let escape = -1;
  for (let i = start; i < end; i++) {
    if (bytes[i] === Byte.Backslash && (bytes[i + 1] === Byte.Space || bytes[i + 1] === Byte.Comma)) {
      escape = i++;
    } else if (bytes[i] === Byte.Comma) escape = -1;
    else if (bytes[i] === Byte.Equals && escape >= 0 && bytes[i - 1] !== Byte.Backslash) {
      return trailingBackslash(escape);
    }
  }
  return undefined;
}

/** Finds `key\=value` in a name that met no `=` of its own. */
function escapedEquals(scanner: Scanner): Diagnosis | undefined {
  if (!nameOf(scanner).includes("\\=")) return undefined;
  return trailingBackslash(find(scanner.bytes, Byte.Equals, scanner.nameStart, scanner.end) - 1);
}

function equalsInTag(scanner: Scanner): Diagnosis {
  const at = scanner.faultAt;
  const value = find(scanner.bytes, Byte.Equals, scanner.nameStart, at) + 1;
  return escapedDelimiter(scanner, value, at + 1) ?? cause("unescaped-equals", at, () => [
    `the value of tag ${keyOf(scanner)} holds an equals sign`,
    "write it as \\=, or add the comma or space that is missing before the next key",
  ]);
}

function straySpace(at: number, where: string): Diagnosis {
  return cause("unescaped-space", at, () => [`a space stands ${where}`, "remove the space"]);
}

function missingKey(scanner: Scanner): Diagnosis {
  const at = scanner.faultAt;
  const isTag = scanner.fault === Fault.NoTagKey;
  const rest = textFrom(scanner, at);
  if ((isTag ? /^ +[^ =]+=\S* +[^ =]+=/ : /^ +[^ =]+=/).test(rest)) return straySpace(at, "after the comma");
  const part = isTag ? "tag" : "field";
  return cause(
    isTag ? "missing-tag-key" : "missing-field-key",
    at,
    () =>
      rest.startsWith("=")
        ? [`a ${part} has no key`, 'put its name before "="']
        : [`a comma stands where no ${part} follows it`, `remove the comma, or add the ${part}`],
  );
}

function missingTagValue(scanner: Scanner): Diagnosis {
  const at = scanner.faultAt;
  if (scanner.fault === Fault.NoTagValue) {
    return cause("missing-tag-value", at, () => [
      `tag ${keyOf(scanner)} has an empty value`,
      "leave the tag out of this line, or give it a value",
    ]);
  }
  const escaped = escapedEquals(scanner);
  if (escaped) return escaped;
  if (
    /^[^, =]+ [^, =]*(=\S*)? +[^ =]+=/.test(textFrom(scanner, at)) && /^\S+ \S*=/.test(textFrom(scanner, at))
  ) {
    return spaceInName(find(scanner.bytes, Byte.Space, at, scanner.end));
  }
  return cause("missing-tag-value", at, () => [
    `tag ${keyOf(scanner)} has no "=" and no value`,
    "write key=value; if the comma before it is part of a name or value, write it as \\,",
  ]);
}

function missingFields(at: number): Diagnosis {
  return cause("missing-fields", at, () => [
    "the line has no field",
    "a point needs at least one, after a space: measurement,tag=a field=1",
  ]);
}

function spaceInName(at: number): Diagnosis {
  return cause("unescaped-space", at, () => [
    "an unescaped space cuts a name or tag value in two",
    'put a backslash before each space, as in "New\\ York"; quotes do not protect it',
  ]);
}

function fieldWithoutEquals(scanner: Scanner): Diagnosis {
  const { faultAt: at, nameStart, pairs, pairCount } = scanner;
  const name = nameOf(scanner);
  const rest = textFrom(scanner, at);
  const isFirst = pairCount === scanner.tagCount;
  const previous = (pairCount - 1) * Pair.Width;
  if (
    !isFirst && pairs[previous + Pair.Kind] === Kind.Float && /^\d+(\.\d+)?([iu]|e[+-]?\d+)?$/i.test(name)
  ) {
    const whole = toText(scanner.bytes, pairs[previous + Pair.Value]!, nameStart - 1);
    return cause("decimal-comma", nameStart - 1, () => [
      `the number ${shorten(`${whole},${name}`)} has a comma, which ends the field`,
      "write a decimal point in place of a decimal comma, and no digit groups",
    ]);
  }
  const escaped = escapedEquals(scanner) ??
    (isFirst ? escapedDelimiter(scanner, scanner.start, nameStart) : undefined);
  if (escaped) return escaped;
  if (/^ +=/.test(rest)) return straySpace(at, 'before "="');
  if (isFirst && rest.includes("=")) return spaceInName(scanner.keyEnd);
  if (/^ [^,=]+=/.test(rest)) return spaceInName(at);
  if (isFirst && /^-?\d+$/.test(name)) return missingFields(nameStart);
  return cause(
    "missing-field-value",
    at,
    () => [`field ${quote(name)} has no "=" and no value`, "write key=value"],
  );
}

function malformedValue(scanner: Scanner): Diagnosis {
  const at = scanner.faultAt;
  const hidden = hiddenBreak(scanner, at);
  if (hidden) return hidden;
  const value = tokenAt(scanner, at);
  if (/^[+-]?(nan|inf|infinity)$/i.test(value)) {
    return cause("invalid-number", at, () => [
      `field ${keyOf(scanner)} is ${value}, which InfluxDB cannot store`,
      "leave the field out of this line",
    ]);
  }
  if (/^[+-]?\.?\d|^[-.]+$/.test(value)) {
    return cause("invalid-number", at, () => [
      `field ${keyOf(scanner)} has the value ${shorten(value)}, which is not a number`,
      numberHelp(value),
    ]);
  }
  return cause("unquoted-string", at, () => [
    `field ${keyOf(scanner)} has the value ${shorten(value)}: text needs double quotes`,
    /^(true|false|yes|no|on|off)$/i.test(value)
      ? `a boolean is true or false; for text, write ${quote(value)}`
      : /^(null|none|nil|na|n\/a|undefined)$/i.test(value)
      ? "line protocol has no null: leave the field out of this line"
      : `write ${shorten(nameOf(scanner))}=${quote(value.replace(/^['‘“]|['’”"]$/g, ""))}`,
  ]);
}

function numberHelp(value: string): string {
  if (value.startsWith("+")) return "drop the plus sign";
  if (/^-\d+u$/.test(value)) return "an unsigned integer cannot be negative; end it in i instead";
  if (/^-?[\d.]+(e[+-]?\d+)?[iu]$/i.test(value)) {
    return "an integer is digits and a lower-case i or u; a float has no suffix";
  }
  return "a number is written as 1.5, 1e3, 2i or 3u, with no unit or digit groups; text needs double quotes";
}

function valueOutOfRange(scanner: Scanner): Diagnosis {
  const value = tokenAt(scanner, scanner.faultAt);
  const [type, help] = value.endsWith("i")
    ? [
      "an integer",
      "integers run from -9223372036854775808 to 9223372036854775807; store it as a float or a string",
    ]
    : value.endsWith("u")
    ? ["an unsigned integer", "they end at 18446744073709551615; store it as a float or a string"]
    : ["a float", "floats end near 1.8e308; store it as a string"];
  return cause("number-out-of-range", scanner.faultAt, () => [
    `field ${keyOf(scanner)} has the value ${shorten(value)}, which is out of range for ${type}`,
    help,
  ]);
}

function unclosedString(scanner: Scanner): Diagnosis {
  const { bytes, faultAt: at } = scanner;
  return cause("unclosed-string", at, () => {
    let start = at;
    while (start > scanner.start && !/[, ]/.test(String.fromCharCode(bytes[start - 1]!))) start--;
    const tail = toText(bytes, Math.max(at, scanner.end - CLUE_LENGTH), scanner.end);
    return [
      `the string of field ${quote(toText(bytes, start, at - 1))} has no closing quote`,
      /\\"( -?\d+ *$|,[^ =]+=|$)/.test(tail)
        ? 'the backslash before its last quote escapes that quote; write a final backslash as \\\\"'
        : "add the quote; a string with line breaks must close within --max-line-length bytes",
    ];
  });
}

function textAfterString(scanner: Scanner): Diagnosis {
  const at = scanner.faultAt;
  const followsDirectly = scanner.bytes[at] === Byte.Backslash || isControl(scanner.bytes[at]!);
  return (followsDirectly ? hiddenBreak(scanner, at) : undefined) ?? cause("unescaped-quote", at, () => [
    `text follows the quote that closes the string of field ${keyOf(scanner)}`,
    'write a quote inside a string as \\", and put a comma between fields',
  ]);
}

function timeOutOfRange(scanner: Scanner): Diagnosis {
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

function malformedTime(scanner: Scanner): Diagnosis {
  const { faultAt: at, timeStart } = scanner;
  const text = textFrom(scanner, timeStart);
  const hidden = hiddenBreak(scanner, at) ?? hiddenBreak(scanner, timeStart);
  if (hidden) return hidden;
  if (/^["']?(\d{4}[-/]\d\d?[-/]\d|\d\d?[-/.]\d\d?[-/.]\d\d)/.test(text)) {
    return cause("date-as-timestamp", timeStart, () => [
      `the timestamp is the date ${shorten(text)}`,
      "write nanoseconds since 1970, as `date +%s%N` prints them; lpkit convert reads dates from CSV and JSON",
    ]);
  }
  if (scanner.fault === Fault.TextAfterTime || text.startsWith("#")) {
    const rest = textFrom(scanner, at);
    return cause("text-after-timestamp", at, () => [
      `${quote(rest)} follows the end of the point`,
      rest.startsWith("#") ? "a comment needs a line of its own" : "put each point on a line of its own",
    ]);
  }
  if (/^[^ =]+=|^,/.test(text)) {
    return cause("unescaped-space", timeStart - 1, () => [
      `a space ends the fields, so ${quote(text.split(" ")[0]!)} is read as the timestamp`,
      "separate tags, and fields, with commas alone: measurement,tag=a,tag2=b field=1,field2=2",
    ]);
  }
  const afterString = scanner.pairs[(scanner.pairCount - 1) * Pair.Width + Pair.Kind] === Kind.String;
  if (afterString && /^[^"].*"/.test(text)) return textAfterString(scanner);
  return cause("invalid-timestamp", at, () => [
    `the timestamp ${shorten(text)} is not a whole number`,
    /^\d+\.\d+$/.test(text)
      ? "write it in a finer unit, and name that unit with --precision"
      : "write digits alone, with no quotes, sign or suffix",
  ]);
}
