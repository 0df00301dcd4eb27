// Spellings that are well-formed, but that some server refuses or reads in another way.

import { Byte } from "../codec/bytes.ts";
import { Quirk } from "../codec/grammar.ts";
import type { Case } from "./cases.ts";
import type { Words } from "./policy.ts";

export interface Spelling {
  readonly quirk: Quirk;
  readonly name: Case;
  readonly words: Words;
}

const CLEANS = "lpkit convert and lpkit write remove it";

export const SPELLINGS: readonly Spelling[] = [
  {
    quirk: Quirk.ByteOrderMark,
    name: "bom",
    words: [
      "the line starts with a byte-order mark (BOM), which a server takes as part of the measurement",
      CLEANS,
    ],
  },
  {
    quirk: Quirk.InvalidUtf8,
    name: "invalidUtf8",
    words: [
      "the line holds bytes that are not valid UTF-8",
      "correct them, or convert the file with its --encoding",
    ],
  },
  {
    quirk: Quirk.ControlCharacter,
    name: "control",
    words: [
      "a name holds a control character, which is stored but is hard to query",
      "lpkit transform --sanitize removes such keys",
    ],
  },
  {
    quirk: Quirk.BareEquals,
    name: "leadingEquals",
    words: [
      "a tag value starts with an equals sign, which is stored as part of it",
      "remove it, or write it as \\=",
    ],
  },
  {
    quirk: Quirk.DoubleBackslash,
    name: "doubleBackslash",
    words: [
      "a name holds \\\\, which InfluxDB 3 reads as one backslash, and 1.x and 2.x as two",
      "check which is meant; lpkit migrate re-escapes an export for its target",
    ],
  },
  {
    quirk: Quirk.UnevenEscape,
    name: "unevenEscape",
    words: [
      'a name holds \\" or \\=, from which InfluxDB 1.x and 2.x drop the backslash, and other readers do not',
      "remove the backslash: the character needs none here",
    ],
  },
  {
    quirk: Quirk.BareDecimalPoint,
    name: "barePoint",
    words: [
      "a float has no digit on one side of its point, which InfluxDB 3 refuses",
      "write 1.0 for 1. and 0.5 for .5",
    ],
  },
  {
    quirk: Quirk.InnerQuotes,
    name: "innerQuotes",
    words: [
      "a string holds unescaped quotes, which this server keeps and other readers refuse",
      'write them as \\"',
    ],
  },
  {
    quirk: Quirk.LetterEscape,
    name: "letterEscape",
    words: [
      "a string holds \\n, \\r or \\t: servers store the backslash and the letter, where the Go codec reads a control character",
      "for a backslash write \\\\, and for a line break or tab write the character itself",
    ],
  },
  {
    quirk: Quirk.TrailingSpace,
    name: "trailingSpace",
    words: ["the line ends in a space with no timestamp, which InfluxDB 3 refuses", "remove the space"],
  },
  {
    quirk: Quirk.Crlf,
    name: "crlf",
    words: [
      "the line ends in CRLF: a server refuses it or, after a string, stores the closing quote as text",
      "save the file with LF line ends; lpkit convert and lpkit write remove the CR",
    ],
  },
];

/**
 * Where a comment makes a server read on past its line end, or -1. Servers cut the input into lines before
 * they look for comments, and that step follows backslashes and, after `=`, quotes.
 */
export function findJoin(comment: Uint8Array, isIndented: boolean): number {
  let inFields = isIndented;
  let open = -1;
  let surplusEquals = 0;
  for (let i = 0; i < comment.length; i++) {
    const byte = comment[i]!;
    if (byte === Byte.Backslash && ++i === comment.length) return i - 1;
    if (byte === Byte.Space) inFields = true;
    if (!inFields) continue;
    if (byte === Byte.Quote && surplusEquals > 0) open = open < 0 ? i : -1;
    else if (open < 0) surplusEquals += byte === Byte.Equals ? 1 : byte === Byte.Comma ? -1 : 0;
  }
  return open;
}
