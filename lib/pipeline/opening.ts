// The steps from an input's bytes to its format and, for text, to UTF-8 and a reader.

import { toText } from "../codec/bytes.ts";
import { usageError } from "../core/report/failure.ts";
import type { Format } from "../core/report/finding.ts";
import { describeBinary, formatByContent } from "../formats/detect.ts";
import { HEAD_LENGTH } from "../formats/line_ends.ts";
import { notedPrecision, readErrorsMarker } from "../formats/errors_text.ts";
import type { FormatOptions, ReadingRun, TextOpening } from "../formats/format.ts";
import { formatByName, FORMATS, formatsWhere, READABLE_FORMATS } from "../formats/index.ts";
import type { Reader } from "../formats/reader.ts";
import { firstTableFlag } from "../formats/table/options.ts";
import type { TableRun } from "../formats/table/run.ts";
import { decompress, type DecompressOptions, withoutCompressionSuffix } from "../io/compression/index.ts";
import { EncodingGuess, sniffWideEncoding, transcode } from "../io/encodings.ts";
import { Feed } from "../io/feed.ts";
import type { Input } from "../io/inputs.ts";
import { type Source, SourceError } from "../io/source.ts";

export interface OpenOptions extends FormatOptions, DecompressOptions {
  readonly format?: Format | undefined;
  /** A name from `resolveEncoding`. */
  readonly encoding?: string | undefined;
}

/** An input once it is decompressed. */
export interface Unpacked {
  readonly feed: Feed;
  /** Its first bytes, which are still in the feed. */
  readonly head: Uint8Array;
  /** Undefined if only its text can tell. */
  readonly format: Format | undefined;
}

export interface OpenedText {
  readonly feed: Feed;
  readonly reader: Reader;
  readonly guess?: EncodingGuess | undefined;
  /** For line protocol, the UTF-16 or UTF-32 that it is read as, if no flag named that. */
  readonly wideEncoding?: string | undefined;
}

/** How long a slow pipe may take to show what it holds, before lpkit decides from what it has. */
const PATIENCE_MS = 1000;

/** Enough for the first line of an errors file, and for a line that shows how a file is laid out. */
const MARKER_LENGTH = 80;
const GLANCE_LENGTH = 2000;

function hasLineEnd(head: Uint8Array): boolean {
  return head.includes(10) || head.subarray(0, -1).includes(13) || head.length >= HEAD_LENGTH;
}

export async function unpack(source: Source, input: Input, options: OpenOptions): Promise<Unpacked> {
  const feed = await decompress(source, options);
  const head = await feed.peek(
    (bytes, isLate) => bytes.length >= 4 && (isLate || hasLineEnd(bytes)),
    PATIENCE_MS,
  );
  // Lines of text are no binary format, whatever the file is called.
  const isText = /^[^\p{Cc}]*[\t\r\n]/u.test(toText(head.subarray(0, GLANCE_LENGTH)));
  const format = options.format ?? input.format ??
    formatsWhere((row) => row.binary && row.signature?.(head))[0] ??
    formatByName(
      withoutCompressionSuffix(input.fileName),
      isText ? formatsWhere((row) => row.text) : READABLE_FORMATS,
    );
  return { feed, head, format };
}

/** What a binary format is to read: the input itself where it can be, so that no copy of it is needed. */
export async function binaryInput(input: Input, { feed, head }: Unpacked): Promise<Input> {
  if (input.isRereadable) {
    const { source, close } = await input.open();
    const start = await new Feed(source).peek((bytes) => bytes.length >= head.length).finally(close);
    if (head.every((byte, i) => byte === start[i])) return input;
  }
  const fileName = withoutCompressionSuffix(input.fileName);
  return { name: input.name, fileName, open: () => ({ source: feed, close(): void {} }) };
}

/** A row with spaces in it can pass for a broken point, so where a table is expected, only a sure point counts. */
function formatOfText(head: Uint8Array, tables: TableRun): Format {
  const format = formatsWhere((row) => row.text && row.signature?.(head))[0] ?? formatByContent(head, true)!;
  if (format !== "lp" || (!tables.isTableOpen() && firstTableFlag(tables.options) === undefined)) {
    return format;
  }
  return /^[^#\n]*\S [^\n]*=/m.test(toText(head, 0, Math.min(head.length, GLANCE_LENGTH))) ? "lp" : "csv";
}

/** Warns of a flag that would seem to change an input which is no table. */
export function warnOfTableFlags(format: Format, { tables, context, options }: ReadingRun): void {
  const { title, takesTableFlags } = FORMATS[format]!;
  if (options.sheets?.length && format !== "xlsx") {
    const message = `--sheet is for workbooks, and does nothing to ${title}`;
    context.findings.warn("unused-flag", () => ({ line: 1, column: 1, message }));
  }
  const flag = takesTableFlags ? undefined : firstTableFlag(tables.options);
  if (flag === undefined) return;
  const message = `--${flag} is for CSV, and does nothing to ${title}`;
  context.findings.warn(
    "unused-flag",
    () => ({ line: 1, column: 1, message, help: "lpkit transform changes points" }),
  );
}

export async function openText(
  { feed, head: raw, format }: Unpacked,
  { fileName }: Input,
  { encoding: named, asSent }: OpenOptions,
  run: ReadingRun,
): Promise<OpenedText> {
  const marked = sniffWideEncoding(raw) ?? (toText(raw, 0, 3) === "\ufeff" ? "utf-8" : undefined);
  const encoding = marked ?? (readErrorsMarker(toText(raw, 0, MARKER_LENGTH)) ? "utf-8" : named);
  const binary = encoding?.match(/^utf-(16|32)/) ? undefined : describeBinary(raw, format);
  if (binary) throw new SourceError("binary-input", `the input is ${binary[0]}`, binary[1]);
  if (encoding !== undefined && encoding !== "utf-8") feed = new Feed(transcode(feed, encoding));

  const isTelling = (bytes: Uint8Array, isLate: boolean): boolean =>
    (isLate && hasLineEnd(bytes)) ||
    (format ? hasLineEnd(bytes) || format === "json" : !!formatByContent(bytes, false));
  const head = await feed.peek(isTelling, PATIENCE_MS);
  const marker = readErrorsMarker(toText(head, 0, MARKER_LENGTH));
  if (marker?.isNewer) {
    throw usageError(`the errors file has version ${marker.version}, which needs a newer lpkit`);
  }
  format = marker?.format ?? format ?? formatOfText(head, run.tables);
  if (!marker) warnOfTableFlags(format, run);

  const mayGuess = encoding === undefined && !(format === "lp" && asSent);
  const guess = mayGuess ? new EncodingGuess(feed) : undefined;
  const text = guess ? new Feed(guess) : feed;
  const peek: TextOpening["peek"] = async (isEnough) => ({
    bytes: await text.peek(isEnough, PATIENCE_MS),
    isAll: text.isExhausted && !text.isDamaged,
  });
  const { openText } = await FORMATS[format]!.text!();
  // Line protocol can change its unit from record to record, so its reader follows those notes itself.
  const precision = marker && format !== "lp"
    ? notedPrecision(toText(head, 0, 2 * MARKER_LENGTH))
    : undefined;
  const context = precision
    ? { ...run.context, settings: { ...run.context.settings, precision } }
    : run.context;
  const reader = await openText({
    ...run,
    context,
    fileName,
    isErrorsFile: marker !== undefined,
    head,
    peek,
  });
  const isWide = format === "lp" && named === undefined && marked !== "utf-8";
  return { feed: text, guess, reader, wideEncoding: isWide ? marked : undefined };
}
