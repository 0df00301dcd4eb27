// Where a faulty record ends. The grammar stops at the fault, but a string after it may go on for lines, and
// those must not be read as points of their own. A string may also simply lack its closing quote, so a later
// quote is taken for its end only if it reads like one. Every search stops at the next `="`, and only such a
// quote starts a search, so the work stays linear.

import { Byte, byteSet, toText } from "./bytes.ts";

/** The bytes that a scan may look at. */
export interface Window {
  readonly bytes: Uint8Array;
  readonly limit: number;
  /** The end of the line that holds an offset. */
  lineEnd(from: number): number;
}

export interface Extent {
  /** The end of the record's last line. */
  readonly end: number;
  /** Whether bytes past the limit could move it. */
  readonly ranOut: boolean;
}

/** Enough for a timestamp, or for a usual field key. */
const CLUE_LENGTH = 128;

const DELIMITERS = byteSet(", \r\n");

/** What follows the quote that closes a string: another field, a timestamp or the line's end. */
const AFTER_STRING = /^(?:,(?:\\.|[^ ,="\\\r\n])+=|(?: +-?\d+ *)?(?:[\r\n]|$))/;

export function endsInTimestamp(bytes: Uint8Array, start: number, end: number): boolean {
  return / \d{10,19}$/.test(toText(bytes, Math.max(start, end - 20), end));
}

/** One character is enough where it shows that the quote closes nothing. */
function textAfter({ bytes, limit }: Window, quote: number): string {
  if (quote + 1 < limit && DELIMITERS[bytes[quote + 1]!] === 0) return String.fromCharCode(bytes[quote + 1]!);
  return toText(bytes, quote + 1, Math.min(quote + 1 + CLUE_LENGTH, limit));
}

/** The quote that opens a string which is still open at `end`, or -1. */
function findOpenString(window: Window, start: number, end: number): number {
  const { bytes } = window;
  let open = -1;
  let last = -1;
  let isQuoted = false;
  for (let i = start; i < end; i++) {
    if (bytes[i] === Byte.Backslash) i++;
    else if (bytes[i] === Byte.Quote) {
      if (!isQuoted && bytes[i - 1] === Byte.Equals) open = i;
      if (open >= 0) isQuoted = !isQuoted;
      last = i;
    }
  }
  return isQuoted && (last === open || !AFTER_STRING.test(textAfter(window, last))) ? open : -1;
}

/** The quote that closes a string whose first line ends at `from`: -1 if it has none, the limit if none yet. */
function findClose(window: Window, open: number, from: number): number {
  const { bytes, limit } = window;
  const looksUnclosed = endsInTimestamp(bytes, open, from);
  let innerQuotes = 0;
  for (let i = from; i < limit; i++) {
    if (bytes[i] === Byte.Backslash) i++;
    else if (bytes[i] === Byte.Quote) {
      const after = textAfter(window, i);
      const mayOpen = bytes[i - 1] === Byte.Equals;
      if (AFTER_STRING.test(after) && !(mayOpen && looksUnclosed)) return i;
      // What follows the string may have a fault of its own.
      const mayClose = innerQuotes++ % 2 === 0 && !looksUnclosed;
      if (mayClose && (mayOpen ? /^ [^"\n]*(\n|$)/ : /^[, ]/).test(after)) return i;
      if (mayOpen) return window.lineEnd(i) === limit ? limit : -1;
    }
  }
  return limit;
}

/** Follows the strings of the record at `start`, which takes at least the line that ends at `lineEnd`. */
export function faultExtent(window: Window, start: number, lineEnd: number): Extent {
  let end = lineEnd;
  for (let open = findOpenString(window, start, end); open >= 0;) {
    const close = findClose(window, open, end);
    if (close < 0 || close === window.limit) return { end, ranOut: close >= 0 };
    end = window.lineEnd(close);
    open = findOpenString(window, close + 1, end);
  }
  return { end, ranOut: false };
}
