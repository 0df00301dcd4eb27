// Causes that make the grammar give up somewhere else, or anywhere.

import { Byte, toBytes } from "../bytes.ts";
import { Quirk } from "../grammar.ts";
import { Fault, type Scanner } from "../scanner.ts";
import { cause, type Diagnosis, strayControl, textFrom } from "./clues.ts";

const FOREIGN: readonly (readonly [pattern: RegExp, message: string, help: string])[] = [
  [/^insert \S+ [^ =]+=/i, "the line starts with INSERT, a command of the influx shell", "remove that word"],
  [/^> \S+ [^ =]+=/, "the line starts with a prompt, as in the output of telegraf --test", 'remove the "> "'],
  [
    /^((create|drop|alter) (database|retention|user|continuous|measurement) |use \w+;?$|select .* from )/i,
    "the line is an InfluxQL statement, not a point",
    'remove it; in a file for influx -import, statements stand between "# DDL" and "# DML"',
  ],
  [
    /^writing out (tsm|wal) file data for /,
    "the line is progress that influx_inspect export prints, not a point",
    "remove it; write the export with -out FILE, so that its messages stay out of it",
  ],
  [/^(\/\/|--|\/\*|;)( |$)/, "the line is meant as a comment, but only # starts one", "start it with #"],
  [
    /^\[?\{ *"[^"]*" *:/,
    "the line is JSON, not line protocol",
    "put JSON in a file of its own, and pass --format json",
  ],
  [
    /^[\w:]+\{\w+="[^{}]*\} [-+\dN]\S*( \d+)?$/,
    "the line is in the text format of Prometheus, not line protocol",
    'pass --format prometheus, or write name{label="a"} 1 as name,label=a value=1',
  ],
  [
    /^(b?'[^' ]+ [^' =]+=[^']*'|"[^" ]+ [^" =]+=[^"]*"),?$/,
    "the whole line stands in quotes",
    "remove them: a shell or a CSV writer has left them in",
  ],
];

const INVISIBLE = /[\u00a0\u2000-\u200f\u202f\u2060\u3000\ufeff]/;

function foreignSyntax(scanner: Scanner, line: string): Diagnosis | undefined {
  const found = FOREIGN.find(([pattern]) => pattern.test(line));
  return found && cause("foreign-syntax", scanner.start, () => [found[1], found[2]]);
}

/** Names may hold such a character, so it is blamed only in a value, or where a space is missing. */
function invisibleCharacter(scanner: Scanner, line: string): Diagnosis | undefined {
  const { fault, faultAt, start } = scanner;
  const isInValue = fault === Fault.MalformedValue || fault === Fault.MalformedTime ||
    fault === Fault.TextAfterString || fault === Fault.TextAfterTime;
  const text = isInValue ? textFrom(scanner, faultAt) : line;
  const index = text.search(INVISIBLE);
  if (index < 0) return undefined;
  const [before, after] = [text.slice(0, index), text.slice(index + 1)];
  const isToBlame = isInValue
    ? /^(-?[\d.]+[iu]?|true|false)?$/i.test(before)
    : !before.includes(" ") && /^([^ ,=]+=\S*( -?\d+)?)?$/.test(after) && (after !== "" || before === "");
  if (!isToBlame) return undefined;
  return cause("invisible-character", (isInValue ? faultAt : start) + toBytes(before).length, () => {
    const code = text.charCodeAt(index).toString(16).toUpperCase().padStart(4, "0");
    return /[\u200b-\u200f\u2060\ufeff]/.test(text[index]!)
      ? [`the line holds the invisible character U+${code}`, "remove it"]
      : [
        `the character U+${code} looks like a space, but is none`,
        "type a plain space in its place, or remove it",
      ];
  });
}

/** A dialect that lets names hold a tab or CR reads on past one that was meant as a separator. */
function controlAsSeparator(scanner: Scanner): Diagnosis | undefined {
  if ((scanner.quirks & Quirk.ControlCharacter) === 0) return undefined;
  const at = scanner.quirkOffset(Quirk.ControlCharacter);
  const byte = at < scanner.end ? scanner.bytes[at] : undefined;
  const separates = byte === Byte.Return ||
    (byte === Byte.Tab && /^\t+[^ ,=]+=\S*(\s+-?\d+)?$/.test(textFrom(scanner, at)));
  return separates ? strayControl(scanner, at) : undefined;
}

export function wholeLineCause(scanner: Scanner): Diagnosis | undefined {
  if (scanner.bytes[scanner.start] === Byte.Hash) return undefined;
  const line = textFrom(scanner, scanner.start);
  return foreignSyntax(scanner, line) ?? invisibleCharacter(scanner, line) ?? controlAsSeparator(scanner);
}
