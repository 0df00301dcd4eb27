// Faults in field values that have no quotes.

import { quoteString } from "../escape.ts";
import { quote, shorten } from "../quote.ts";
import type { Scanner } from "../scanner.ts";
import { cause, type Diagnosis, hiddenBreak, keyOf, nameOf, textFrom, tokenAt } from "./clues.ts";

export function missingFieldValue(scanner: Scanner): Diagnosis {
  return cause("missing-field-value", scanner.faultAt, () => [
    `field ${keyOf(scanner)} has no value`,
    /^ +(?!\d{10,}$)\S/.test(textFrom(scanner, scanner.faultAt))
      ? 'remove the space after "="'
      : 'give it one, or leave the field out; an empty string is ""',
  ]);
}

const NUMBER_HELPS: readonly (readonly [RegExp, string])[] = [
  [/^\+/, "drop the plus sign"],
  [/^[−–]/, "its minus sign is a typographic one: type a plain - in its place"],
  [/^-\d+u$/, "an unsigned integer cannot be negative; end it in i instead"],
  [/^-?[\d.]+(e[+-]?\d+)?[iul]$/i, "an integer is digits and a lower-case i or u; a float has no suffix"],
  [/^-?\d+[iu]\d{10,}$/, "put a space before the timestamp"],
  [/=/, "put a comma between fields"],
  [/["']$/, "remove the quote, or put double quotes on both sides for a string"],
  [/^[\d.]+([-:./]\d+){2}|^\d+:\d\d/, "a date, an address or a version is text, and needs double quotes"],
  [/^/, "a number is written as 1.5, 1e3, 2i or 3u, with no unit or digit groups; text needs double quotes"],
];

function textHelp(scanner: Scanner, value: string): string {
  const rest = textFrom(scanner, scanner.faultAt);
  if (/^(true|false|yes|no|on|off)$/i.test(value)) {
    return `a boolean is true or false; for text, write ${quote(value)}`;
  }
  if (/^(null|none|nil|na|n\/a|undefined)$/i.test(value)) {
    return "line protocol has no null: leave the field out of this line";
  }
  if (/^\$[{(a-z_]/i.test(value)) return "if this is a variable, the shell has not expanded it";
  if (value.startsWith('\\"')) return "the quotes around a string take no backslash";
  const text = rest.split(/,[^ ,="]+=| -?\d+$| [^ =]+=/)[0]!.replace(/^['‘“„]|['’”“]$|^([^"]*)"$/g, "$1");
  const fix = `write ${shorten(nameOf(scanner))}=${shorten(quoteString(text))}`;
  if (/^['‘“„]/.test(value)) return `only plain double quotes count: ${fix}`;
  const isTag = scanner.pairCount === scanner.tagCount && /^\S+ +[^ =]+=/.test(rest);
  return isTag
    ? `if ${keyOf(scanner)} is a tag, put a comma before it in place of the space; or ${fix}`
    : fix;
}

export function malformedValue(scanner: Scanner): Diagnosis {
  const at = scanner.faultAt;
  const hidden = hiddenBreak(scanner, at);
  if (hidden) return hidden;
  const value = tokenAt(scanner, at);
  if (value.startsWith("=")) {
    return cause(
      "unescaped-equals",
      at,
      () => [`field ${keyOf(scanner)} has two equals signs`, "remove one"],
    );
  }
  if (/^[+-]?(nan|inf|infinity)$/i.test(value)) {
    return cause("invalid-number", at, () => [
      `field ${keyOf(scanner)} is ${value}, which InfluxDB cannot store`,
      "leave the field out of this line",
    ]);
  }
  if (/^[-+−–]?\.?\d|^[-.]+$/.test(value)) {
    return cause("invalid-number", at, () => [
      `field ${keyOf(scanner)} has the value ${shorten(value)}, which is not a number`,
      NUMBER_HELPS.find(([pattern]) => pattern.test(value))![1],
    ]);
  }
  return cause("unquoted-string", at, () => [
    `field ${keyOf(scanner)} has the value ${shorten(value)}: text needs double quotes`,
    textHelp(scanner, value),
  ]);
}

export function valueOutOfRange(scanner: Scanner): Diagnosis {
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
