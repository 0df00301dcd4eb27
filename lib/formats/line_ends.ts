import { Byte, find } from "../codec/bytes.ts";

/** Formats are told from no more than this much of an input. */
export const HEAD_LENGTH = 1 << 16;

/** Whether the first line ends in a carriage return alone, as on classic Mac OS. */
export function endsLinesWithReturn(head: Uint8Array): boolean {
  const first = find(head, Byte.Return, 0, Math.min(head.length, HEAD_LENGTH));
  return head[first] === Byte.Return && head[first + 1] !== Byte.LineFeed &&
    !head.subarray(0, first).includes(10);
}
