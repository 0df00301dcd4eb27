// The part of a file that decisions are made from.

import { Byte, hasBom, toText } from "../../../codec/bytes.ts";
import { endsLinesWithReturn } from "../../line_ends.ts";
import { isSeparator } from "../../table/options.ts";
import { afterLineEnd, Found, lineEnd, Tokenizer } from "../tokenizer.ts";

/** A header is looked for among the first rows, and the types of its columns among those of the sample. */
export const HEAD_ROWS = 200;
export const SAMPLE_ROWS = 20_000 + HEAD_ROWS;
const SAMPLE_BYTES = 8 << 20;

/** For a file whose first rows are so long that the usual sample would hold none. */
const LONG_SAMPLE_BYTES = 24 << 20;

export interface Head {
  readonly bytes: Uint8Array;
  /** Where the rows begin, after a byte-order mark, the lines to skip and a `sep=` line. */
  readonly start: number;
  readonly line: number;
  /** Whether the file ends with these bytes. */
  readonly isAll: boolean;
  /** What the `sep=` line names. */
  readonly separator: string | undefined;
  /** Set for the rows of a sheet or a binary file: they are counted as lines are, and only their strings have quotes. */
  readonly isGrid?: boolean;
}

export function separatorNamedBy(line: string): string | undefined {
  const [, separator = ""] = /^"?sep=(.)/i.exec(line) ?? [];
  return isSeparator(separator) ? separator : undefined;
}

function sampleLength(bytes: Uint8Array): number {
  if (bytes.length < SAMPLE_BYTES) return SAMPLE_BYTES;
  const [usual, tokenizer] = [bytes.subarray(0, SAMPLE_BYTES), new Tokenizer()];
  const hasRows = [1, 2, 3].every(() => tokenizer.scan(usual, tokenizer.next, false) !== Found.Incomplete);
  return hasRows ? SAMPLE_BYTES : LONG_SAMPLE_BYTES;
}

export function hasFullSample(bytes: Uint8Array): boolean {
  const end = endsLinesWithReturn(bytes) ? Byte.Return : Byte.LineFeed;
  let [rows, isQuoted, quote] = [0, false, bytes.indexOf(Byte.Quote)];
  for (let at = bytes.indexOf(end); at >= 0 && rows <= SAMPLE_ROWS; at = bytes.indexOf(end, at + 1)) {
    // The separator is not known yet, so an inch mark counts as a quote. That only makes it read further.
    for (; quote >= 0 && quote < at; quote = bytes.indexOf(Byte.Quote, quote + 1)) isQuoted = !isQuoted;
    if (!isQuoted) rows++;
  }
  return rows > SAMPLE_ROWS || bytes.length >= sampleLength(bytes);
}

export function headOf(whole: Uint8Array, isAll: boolean, skipLines: number): Head {
  // However the input came in pieces, the same bytes are looked at.
  const bytes = whole.subarray(0, sampleLength(whole));
  const lineAfter = (at: number): number => afterLineEnd(bytes, lineEnd(bytes, at), true);
  let start = hasBom(bytes) ? 3 : 0;
  for (let skipped = 0; skipped < skipLines && start < bytes.length; skipped++) start = lineAfter(start);
  const separator = separatorNamedBy(toText(bytes, start, Math.min(start + 8, bytes.length)));
  return {
    bytes,
    start: separator ? lineAfter(start) : start,
    line: skipLines + (separator ? 2 : 1),
    isAll: isAll && whole.length === bytes.length,
    separator,
  };
}
