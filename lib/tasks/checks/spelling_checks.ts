// Spellings that are well-formed, but that some server refuses or reads in another way.

import { Byte } from "../../codec/bytes.ts";
import { Quirk } from "../../codec/grammar.ts";
import { Scanner } from "../../codec/scanner.ts";
import type { Batch } from "../../core/batch/batch.ts";
import type { Case } from "./cases.ts";
import type { Words } from "./policy.ts";

export interface Spelling {
  readonly quirk: Quirk;
  readonly name: Case;
  readonly words: Words;
}

export const BOM_WORDS: Words = [
  "the line starts with a byte-order mark (BOM), which a server takes as part of the measurement",
  "lpkit convert and lpkit write remove it",
];

export const CRLF_WORDS: Words = [
  "the line ends in CRLF: a server refuses it or, after a string, stores the closing quote as text",
  "save the file with LF line ends; lpkit convert and lpkit write remove the CR",
];

export const SPELLINGS: readonly Spelling[] = [
  {
    quirk: Quirk.ByteOrderMark,
    name: "bom",
    words: BOM_WORDS,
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
    words: CRLF_WORDS,
  },
];

/** A row says only that a quirk occurs, so the record is read again to find out where. */
export function findQuirk(batch: Batch, record: number, quirk: Quirk): number {
  const [start, end] = [batch.start(record), batch.end(record)];
  if (quirk === Quirk.ByteOrderMark) return start - 3;
  if (quirk === Quirk.Crlf || quirk === Quirk.TrailingSpace) return end;
  const scanner = new Scanner({ dialect: batch.dialect, maxLength: Infinity });
  scanner.scan(batch.bytes, start, end, true);
  return scanner.quirkOffset(quirk);
}

/**
 * Where a comment or a point leads a server to cut the input at another place than its end, or -1. Servers
 * cut it into lines before they parse it. That step follows backslashes and, from the first space on, the
 * quotes that stand where it has seen more equals signs than commas.
 */
export function findJoin(line: Uint8Array, isIndented: boolean): number {
  let inFields = isIndented;
  let open = -1;
  let surplusEquals = 0;
  for (let i = 0; i < line.length; i++) {
    const byte = line[i]!;
    if (byte === Byte.Backslash && ++i === line.length) return i - 1;
    if (byte === Byte.Space) inFields = true;
    if (!inFields) continue;
    if (byte === Byte.LineFeed && open < 0) return i;
    if (byte === Byte.Quote && surplusEquals > 0) open = open < 0 ? i : -1;
    else if (open < 0) surplusEquals += byte === Byte.Equals ? 1 : byte === Byte.Comma ? -1 : 0;
  }
  return open;
}

/** The spellings by which that step can take a series key for fields, and so miscount. */
export const EARLY_SPACE: number = Quirk.Indented | Quirk.DoubleBackslash;

export const MISCUT_WORDS: Words = [
  "a leading space, or \\\\ before a space, makes a server lose track of the quotes and miss where the line ends",
  "remove that space or backslash",
];

/** Where a server loses track of the end of a record, or -1. */
export function findMiscut(batch: Batch, record: number): number {
  const { bytes } = batch;
  const start = batch.start(record);
  let before = start - 1;
  while (bytes[before] === Byte.Tab) before--;
  const isIndented = (batch.quirks(record) & Quirk.Indented) !== 0 && bytes[before] === Byte.Space;
  const at = findJoin(bytes.subarray(start, batch.end(record)), isIndented);
  return at < 0 ? at : start + at;
}
