// Where the whole rows of a file end, if something may still be writing its last one.

import { Byte, toText } from "../../../codec/bytes.ts";
import { isObject, parseJson } from "../../../core/json_checks.ts";
import { readErrorsMarker } from "../../../formats/errors_text.ts";
import { fs } from "../../../io/builtins.ts";
import { attempt } from "../../../io/system_error.ts";

/** How far back a line end is looked for. Without one, the file is a document, such as JSON on one line. */
const LONGEST_ROW = 1 << 24;
const GLANCE_LENGTH = 4096;

/** A file that nothing has written to for this long is finished, with or without a final line end. */
const FINISHED_AFTER_MS = 86_400_000;

export function withOpenFile<Result>(path: string, use: (descriptor: number) => Result): Result {
  const descriptor = attempt("read", path, () => fs.openSync(path, "r"));
  try {
    return use(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function readAt(descriptor: number, path: string, start: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  return bytes.subarray(0, attempt("read", path, () => fs.readSync(descriptor, bytes, 0, length, start)));
}

/** What is compressed or binary has control characters among its first bytes, as UTF-16 alone has among texts. */
function kindOf(head: Uint8Array): "text" | "utf-16le" | "utf-16be" | "binary" {
  if (head[0] === 0xff && head[1] === 0xfe) return "utf-16le";
  if (head[0] === 0xfe && head[1] === 0xff) return "utf-16be";
  return head.some((byte) => byte < Byte.Tab) ? "binary" : "text";
}

export function isText(path: string): boolean {
  try {
    return withOpenFile(path, (it) => kindOf(readAt(it, path, 0, GLANCE_LENGTH))) !== "binary";
  } catch {
    // Whoever goes on to read it meets the fault again.
    return false;
  }
}

/** Line protocol whose time has all its 19 digits, a whole JSON object, or the bracket that ends a JSON document. */
function isEvidentlyWhole(row: string, head: string): boolean {
  if (/^\S[^=]*=/.test(row) && / \d{19}$/.test(row.slice(-20))) return true;
  const last = row.trimEnd().at(-1);
  if (/^\ufeff?\s*\[/.test(head)) return last === "]";
  return last === "}" && (row.trimEnd() === "}" || isObject(parseJson(row)));
}

/** An errors file has been corrected by a person, whose editor may leave the last line end out. */
function isFinished(descriptor: number, head: Uint8Array): boolean {
  return Date.now() - fs.fstatSync(descriptor).mtimeMs > FINISHED_AFTER_MS ||
    !!readErrorsMarker(toText(head));
}

/** How many of a file's first `size` bytes are whole rows. */
export function wholeRowsLength(descriptor: number, path: string, size: number): number {
  const head = readAt(descriptor, path, 0, Math.min(size, GLANCE_LENGTH));
  const kind = kindOf(head);
  if (kind === "binary" || isFinished(descriptor, head)) return size;
  for (const length of [GLANCE_LENGTH, LONGEST_ROW]) {
    const start = Math.max(0, size - length);
    const tail = readAt(descriptor, path, start, size - start);
    const end = Math.max(tail.lastIndexOf(Byte.LineFeed), tail.lastIndexOf(Byte.Return)) + 1;
    if (end === 0 && start > 0) continue;
    if (kind === "utf-16le" && end > 0) return Math.min(size, start + end + 1);
    return kind === "text" && isEvidentlyWhole(toText(tail, end), toText(head)) ? size : start + end;
  }
  return size;
}

/** A row of a table up to a quote that opens a cell, as a closing one is followed by a separator or a line end. */
const OPEN_CELL = /^(?![#{[])(?:[^"\r\n]|"[^"\r\n]*")*?(?<=^|[,;\t])"(?![",;\s])(?:[^"]|"")*(?![^])/m;
/** A line of line protocol up to a string field that is still open, and that begins as no closed one goes on. */
const OPEN_STRING =
  /^(?![#{[])(?:[^ \\\n]|\\.)+ (?:[^"\n]|"(?:[^"\\\n]|\\.)*")*="(?![,;\s])(?:[^"\\]|\\[^])*(?![^])/m;

/**
 * As `wholeRowsLength`, less a last row that breaks off inside quotes. Only the last few lines are looked at, so
 * that a quote that will never close holds back little, and is reported once the file has grown.
 */
export function closedRowsLength(descriptor: number, path: string, size: number): number {
  const end = wholeRowsLength(descriptor, path, size);
  const head = readAt(descriptor, path, 0, Math.min(size, GLANCE_LENGTH));
  if (kindOf(head) !== "text" || isFinished(descriptor, head)) return end;
  const start = Math.max(0, end - GLANCE_LENGTH);
  const tail = String.fromCharCode(...readAt(descriptor, path, start, end - start));
  const lines = start === 0 ? tail : tail.replace(/^.*/, "");
  const open = OPEN_CELL.exec(lines) ?? OPEN_STRING.exec(lines);
  return end - (open?.[0].length ?? 0);
}
