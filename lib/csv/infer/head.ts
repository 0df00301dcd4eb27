// The part of a file that decisions are made from.

import { Byte, hasBom, toText } from "../../codec/bytes.ts";
import { endsLinesWithReturn } from "../../input/detect.ts";
import { isSeparator } from "../options.ts";
import { afterLineEnd, lineEnd } from "../tokenizer.ts";

/** A header is looked for among the first rows, and the types of its columns among those of the sample. */
export const HEAD_ROWS = 200;
export const SAMPLE_ROWS = 20_000 + HEAD_ROWS;
const SAMPLE_BYTES = 8 << 20;

export interface Head {
  readonly bytes: Uint8Array;
  /** Where the rows begin, after a byte-order mark, the lines to skip and a `sep=` line. */
  readonly start: number;
  readonly line: number;
  /** Whether the file ends with these bytes. */
  readonly isAll: boolean;
  /** What the `sep=` line names. */
  readonly separator: string | undefined;
}

export function separatorNamedBy(line: string): string | undefined {
  const [, separator = ""] = /^"?sep=(.)/i.exec(line) ?? [];
  return isSeparator(separator) ? separator : undefined;
}

export function hasFullSample(bytes: Uint8Array): boolean {
  const end = endsLinesWithReturn(bytes) ? Byte.Return : Byte.LineFeed;
  let lines = 0;
  for (let at = bytes.indexOf(end); at >= 0 && lines <= SAMPLE_ROWS; at = bytes.indexOf(end, at + 1)) lines++;
  return lines > SAMPLE_ROWS || bytes.length >= SAMPLE_BYTES;
}

export function headOf(whole: Uint8Array, isAll: boolean, skipLines: number): Head {
  // However the input came in pieces, the same bytes are looked at.
  const bytes = whole.subarray(0, SAMPLE_BYTES);
  const lineAfter = (at: number): number => afterLineEnd(bytes, lineEnd(bytes, at), true);
  let start = hasBom(bytes) ? 3 : 0;
  for (let skipped = 0; skipped < skipLines && start < bytes.length; skipped++) start = lineAfter(start);
  const separator = separatorNamedBy(toText(bytes, start, Math.min(start + 8, bytes.length)));
  return {
    bytes,
    start: separator ? lineAfter(start) : start,
    line: skipLines + (separator ? 2 : 1),
    isAll: isAll && whole.length <= SAMPLE_BYTES,
    separator,
  };
}
