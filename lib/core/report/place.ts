import { Byte, countLineFeeds, toText } from "../../codec/bytes.ts";
import type { Place } from "./finding.ts";

/** Bytes shown on each side of a caret. */
const REACH = 72;

/** Bytes whose first is known to stand at the start of `line`. */
export interface Span {
  readonly bytes: Uint8Array;
  readonly start: number;
  /** No excerpt reads past this. */
  readonly end: number;
  readonly line: number;
}

/** The line, column and excerpt of an offset. */
export function placeIn({ bytes, start, end, line }: Span, at: number): Place {
  let lineStart = at;
  while (lineStart > start && bytes[lineStart - 1] !== Byte.LineFeed) lineStart--;
  let from = Math.max(lineStart, at - REACH);
  while (from > lineStart && from < at && isContinuation(bytes[from]!)) from++;
  let to = at;
  while (to < end && bytes[to] !== Byte.LineFeed && (to < at + REACH || isContinuation(bytes[to]!))) to++;
  const isCut = to < end && bytes[to] !== Byte.LineFeed;
  if (!isCut && to > at + 1 && bytes[to - 1] === Byte.Return) to--;
  return {
    line: line + countLineFeeds(bytes, start, lineStart),
    column: at - lineStart + 1,
    excerpt: {
      before: (from > lineStart ? "…" : "") + toText(bytes, from, at),
      after: toText(bytes, at, to) + (isCut ? "…" : ""),
    },
  };
}

function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}
