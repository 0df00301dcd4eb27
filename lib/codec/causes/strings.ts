// Faults in the quotes of string fields.

import { Byte, isControl, toText } from "../bytes.ts";
import { Kind } from "../grammar.ts";
import { quote } from "../quote.ts";
import { Pair, type Scanner } from "../scanner.ts";
import {
  cause,
  type Diagnosis,
  hiddenBreak,
  keyOf,
  lastKey,
  lastPair,
  textBefore,
  textFrom,
} from "./clues.ts";

const ESCAPE_QUOTES = 'write a quote inside a string as \\"';

/** Where the key starts whose string opens at `open`. The scan may have gone on to later fields. */
function keyStart({ pairs, pairCount, nameStart }: Scanner, open: number): number {
  for (let row = 0; row < pairCount * Pair.Width; row += Pair.Width) {
    if (pairs[row + Pair.Value] === open) return pairs[row + Pair.Key]!;
  }
  return nameStart;
}

export function unclosedString(scanner: Scanner, open: number): Diagnosis {
  return cause("unclosed-string", open, () => {
    const key = quote(toText(scanner.bytes, keyStart(scanner, open), open - 1));
    return /\\"( -?\d+ *$|,[^ =]+=|$)/.test(textFrom(scanner, open))
      ? [
        `the string of field ${key} has no closing quote: a backslash escapes the one that was meant`,
        'write a final backslash twice, as in "C:\\\\"',
      ]
      : [
        `the string of field ${key} has no closing quote`,
        "add the quote; a string with line breaks must close within --max-line-length bytes, and in a live pipe within 3 s",
      ];
  });
}

/** The first quote after a string opens no value, so the string was meant to go on. */
export function earlyQuote(scanner: Scanner): Diagnosis | undefined {
  if (lastPair(scanner, Pair.Kind) !== Kind.String) return undefined;
  const end = lastPair(scanner, Pair.End);
  if (!/^[^"]*[^"= ]"([, ]|$)/.test(textFrom(scanner, end))) return undefined;
  return cause("unescaped-quote", end, () => [
    `an unescaped quote ends the string of field ${lastKey(scanner)} too early`,
    ESCAPE_QUOTES,
  ]);
}

export function textAfterString(scanner: Scanner): Diagnosis {
  const { bytes, faultAt: at } = scanner;
  const hidden = bytes[at] === Byte.Backslash || isControl(bytes[at]!) ? hiddenBreak(scanner, at) : undefined;
  if (hidden) return hidden;
  const rest = textFrom(scanner, at);
  const opensNextField = /,[\w.-]+="$/.test(textBefore(scanner, at)) &&
    rest.replace(/\\./g, "").split('"').length % 2 === 0;
  if (opensNextField) {
    let open = scanner.nameStart + 1;
    while (bytes[open] !== Byte.Quote || bytes[open - 1] !== Byte.Equals) open++;
    return unclosedString(scanner, open);
  }
  return cause("unescaped-quote", at, () => {
    const follows = `follows the quote that closes the string of field ${keyOf(scanner)}`;
    if (/^-?\d+$/.test(rest)) return [`a number ${follows}`, "put a space before the timestamp"];
    if (/^;?[\w.-]+=/.test(rest)) return [`a key ${follows}`, `put a comma between fields; ${ESCAPE_QUOTES}`];
    if (!rest.includes('"')) return [`text ${follows}`, "remove it, or move it inside the quotes"];
    return [
      `an unescaped quote ends the string of field ${keyOf(scanner)} too early`,
      rest.startsWith('"') ? `${ESCAPE_QUOTES}; doubling it works only in CSV` : ESCAPE_QUOTES,
    ];
  });
}
