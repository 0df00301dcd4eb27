// Faults in the measurement, the tags and the field keys.

import { Byte, find } from "../bytes.ts";
import { Kind } from "../grammar.ts";
import { quote, shorten } from "../quote.ts";
import { Fault, Pair, type Scanner } from "../scanner.ts";
import {
  cause,
  type Diagnosis,
  keyOf,
  lastKey,
  lastPair,
  lastValue,
  nameOf,
  straySpace,
  textBefore,
  textFrom,
} from "./clues.ts";
import { earlyQuote } from "./strings.ts";

const LAYOUT = "measurement,tag=a field=1";
const FIELD_VALUE = /^(-?[\d.]+(e[+-]?\d+)?[iu]?|true|false|".*)$/i;
const USUAL_TIMESTAMP = /^1\d{9}(\d{3}){0,3}$/;

function wordBefore(scanner: Scanner, end: number): string {
  return quote(textBefore(scanner, end).split(/(?<!\\)[, =]/).at(-1)!);
}

export function trailingBackslash(scanner: Scanner, at: number): Diagnosis {
  return cause("trailing-backslash", at, () => [
    `${wordBefore(scanner, at + 1)} ends in a backslash, which ${
      scanner.fault === Fault.TrailingBackslash
        ? "no name or tag value may"
        : "escapes the delimiter after it"
    }`,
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
      return trailingBackslash(scanner, escape);
    }
  }
  return undefined;
}

/** Finds `key\=value` in a name that met no `=` of its own. */
function escapedEquals(scanner: Scanner): Diagnosis | undefined {
  if (!nameOf(scanner).includes("\\=")) return undefined;
  return trailingBackslash(scanner, find(scanner.bytes, Byte.Equals, scanner.nameStart, scanner.end) - 1);
}

export function equalsInTag(scanner: Scanner): Diagnosis {
  const at = scanner.faultAt;
  let value = at;
  for (let i = at - 1; i > scanner.nameStart; i--) {
    if (scanner.bytes[i] === Byte.Equals && scanner.bytes[i - 1] !== Byte.Backslash) value = i + 1;
  }
  return escapedDelimiter(scanner, value, at + 1) ?? cause("unescaped-equals", at, () => [
    `the value of tag ${keyOf(scanner)} holds an equals sign`,
    "write it as \\=, or add the comma or space that is missing before the next key",
  ]);
}

function commaBeforeTimestamp(at: number): Diagnosis {
  return cause("invalid-timestamp", at, () => [
    "a comma stands before the timestamp",
    "only a space separates it from the fields",
  ]);
}

export function missingKey(scanner: Scanner): Diagnosis {
  const at = scanner.faultAt;
  const isTag = scanner.fault === Fault.NoTagKey;
  const rest = textFrom(scanner, at);
  if ((isTag ? /^ +[^ =]+=\S* +[^ =]+=/ : /^ +[^ =]+=/).test(rest)) return straySpace(at, "after the comma");
  if (!isTag && rest.startsWith(",") && scanner.pairCount === scanner.tagCount && / [^ =]+=/.test(rest)) {
    return straySpace(scanner.keyEnd, "before the comma");
  }
  const part = isTag ? "tag" : "field";
  return earlyQuote(scanner) ?? cause(isTag ? "missing-tag-key" : "missing-field-key", at, () => {
    if (rest.startsWith("=")) return [`a ${part} has no key`, 'put its name before "="'];
    if (!isTag || !/^ [^=]+ [^ =]+=/.test(rest)) {
      return [`a comma stands where no ${part} follows it`, `remove the comma, or add the ${part}`];
    }
    return [
      `an unescaped comma ends ${wordBefore(scanner, at - 1)}, and no tag follows it`,
      "in a name or tag value, write a comma as \\, and put a backslash before each space",
    ];
  });
}

function spaceInKey(scanner: Scanner, at: number, part: string): Diagnosis {
  return cause("unescaped-space", at, () => [
    `an unescaped space cuts the ${part} key ${
      quote(/^[^=]*/.exec(textFrom(scanner, scanner.nameStart))![0])
    } in two`,
    "put a backslash before each space; quotes do not protect it",
  ]);
}

function withoutEqualsHelp(name: string, otherwise: string): string {
  return name.includes(":") ? "put = between key and value, not a colon" : otherwise;
}

export function missingTagValue(scanner: Scanner): Diagnosis {
  const at = scanner.faultAt;
  const rest = textFrom(scanner, at);
  if (scanner.fault === Fault.NoTagValue) {
    return cause("missing-tag-value", at, () => [
      `tag ${keyOf(scanner)} has an empty value`,
      /^ [^ =]+ [^ =]+=/.test(rest)
        ? 'remove the space after "="'
        : "leave the tag out of this line, or give it a value",
    ]);
  }
  const escaped = escapedEquals(scanner);
  if (escaped) return escaped;
  const name = nameOf(scanner);
  const space = (): number => {
    let i = at;
    while (i < scanner.end && (scanner.bytes[i] !== Byte.Space || scanner.bytes[i - 1] === Byte.Backslash)) {
      i++;
    }
    return i;
  };
  const afterName = rest.slice(name.length);
  if (/^ +=/.test(afterName)) return straySpace(space(), 'before "="');
  if (/^ [^,=]+=[^ "]* +[^ =]+=/.test(afterName)) return spaceInKey(scanner, space(), "tag");
  return cause("missing-tag-value", at, () => [
    `tag ${quote(name)} has no "=" and no value`,
    withoutEqualsHelp(
      name,
      "write key=value; if the comma before it is part of a name or value, write it as \\,",
    ),
  ]);
}

/** `at` is where the fields should have started. */
export function missingFields(scanner: Scanner, at: number): Diagnosis {
  return escapedDelimiter(scanner, scanner.start, at) ?? cause("missing-fields", at, () => {
    if (scanner.tagCount > 0 && FIELD_VALUE.test(lastValue(scanner))) {
      return [
        `the line has no field: ${lastKey(scanner)} follows a comma, so it is a tag`,
        `put a space, not a comma, before the first field: ${LAYOUT}`,
      ];
    }
    const measurement = textBefore(scanner, scanner.measurementEnd);
    return measurement.includes("=")
      ? [
        `the line has no field: ${quote(measurement)} is read as the measurement`,
        `start with the measurement, and put a space before the fields: ${LAYOUT}`,
      ]
      : ["the line has no field", `a point needs at least one, after a space: ${LAYOUT}`];
  });
}

/** The word after the tags is no `key=value`. */
function firstFieldWithoutEquals(scanner: Scanner, name: string, rest: string): Diagnosis | undefined {
  const { nameStart, keyEnd } = scanner;
  const escaped = escapedDelimiter(scanner, scanner.start, nameStart);
  if (escaped) return escaped;
  const timeFirst = USUAL_TIMESTAMP.test(textBefore(scanner, keyEnd));
  if (rest.includes("=") && (timeFirst || USUAL_TIMESTAMP.test(name))) {
    return cause("invalid-timestamp", timeFirst ? scanner.start : nameStart, () => [
      "the timestamp stands before the fields",
      `put it last: ${LAYOUT} 1709625600000000000`,
    ]);
  }
  if (rest.includes("=")) {
    return cause("unescaped-space", keyEnd, () => [
      `an unescaped space cuts a name or tag value between ${wordBefore(scanner, keyEnd)} and ${quote(name)}`,
      "put a backslash before each space, as in New\\ York; quotes do not protect it",
    ]);
  }
  if (/^-?\d+$/.test(name) && rest.trim() === "") return missingFields(scanner, nameStart);
  if (!FIELD_VALUE.test(name)) return undefined;
  return cause("missing-field-key", nameStart, () => [
    `the value ${shorten(name)} has no field key`,
    `write it as value=${shorten(name)}`,
  ]);
}

/** Digits follow a field and its comma. */
function digitsAfterComma(scanner: Scanner, name: string, rest: string): Diagnosis | undefined {
  const comma = scanner.nameStart - 1;
  const kind = lastPair(scanner, Pair.Kind);
  const before = lastValue(scanner);
  const mayBeFraction = kind === Kind.Float && !before.includes(".") && name.length < 19;
  if (USUAL_TIMESTAMP.test(name) && rest === "" && !mayBeFraction) return commaBeforeTimestamp(comma);
  if (kind !== Kind.Float || !/^\d+(\.\d+)?([iu]|e[+-]?\d+)?$/i.test(name)) return undefined;
  return cause("decimal-comma", comma, () => {
    const number = `${before},${name}${/^(,\d+(\.\d+)?[iu]?(?=[, ]|$))*/.exec(rest)![0]}`;
    return [
      `the number ${shorten(number)} has a comma, which ends the field`,
      "write a decimal point in place of a decimal comma, and no digit groups",
    ];
  });
}

export function fieldWithoutEquals(scanner: Scanner): Diagnosis {
  const at = scanner.faultAt;
  const name = nameOf(scanner);
  const rest = textFrom(scanner, at);
  if (/^ +=/.test(rest)) return straySpace(at, 'before "="');
  const isFirst = scanner.pairCount === scanner.tagCount;
  const found = escapedEquals(scanner) ??
    (isFirst
      ? firstFieldWithoutEquals(scanner, name, rest)
      : digitsAfterComma(scanner, name, rest) ?? earlyQuote(scanner));
  if (found) return found;
  if (/^ [^,=]+=/.test(rest)) return spaceInKey(scanner, at, "field");
  return cause("missing-field-value", at, () => [
    `field ${quote(name)} has no "=" and no value`,
    withoutEqualsHelp(name, "write key=value"),
  ]);
}
