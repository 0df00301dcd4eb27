// The steps from an input's raw bytes to UTF-8 text and a reader: gunzip, decode, tell the format.

import { toText } from "../codec/bytes.ts";
import { EXPORT_START } from "../core/batch/context.ts";
import { usageError } from "../core/report/failure.ts";
import type { Format } from "../core/report/finding.ts";
import {
  describeBinary,
  endsLinesWithReturn,
  formatByContent,
  formatByName,
  HEAD_LENGTH,
} from "../formats/detect.ts";
import { readErrorsMarker } from "../formats/errors_text.ts";
import { LpReader } from "../formats/lp/reader.ts";
import type { Reader, ReaderContext } from "../formats/reader.ts";
import { EncodingGuess, sniffWideEncoding, transcode } from "../io/encodings.ts";
import { Feed } from "../io/feed.ts";
import { gunzip, isGzip } from "../io/gunzip.ts";
import { type Source, SourceError } from "../io/source.ts";
import type { CsvGate } from "./csv_gate.ts";

export interface OpenOptions {
  readonly format?: Format | undefined;
  /** A name from `resolveEncoding`. */
  readonly encoding?: string | undefined;
  readonly compression?: "none" | "gzip" | undefined;
  /** Read line protocol as a server would get it: guess no encoding, and take no CR for a line end. */
  readonly asSent?: boolean | undefined;
}

export interface Opened {
  readonly feed: Feed;
  readonly reader: Reader;
  readonly guess?: EncodingGuess | undefined;
  /** For line protocol, the UTF-16 or UTF-32 that it is read as, if no flag named that. */
  readonly wideEncoding?: string | undefined;
}

/** How long a slow pipe may take to show what it holds, before lpkit decides from what it has. */
const PATIENCE_MS = 1000;

function hasLineEnd(head: Uint8Array): boolean {
  return head.includes(10) || head.subarray(0, -1).includes(13) || head.length >= HEAD_LENGTH;
}

async function unpack(source: Source, { compression }: OpenOptions): Promise<Feed> {
  const feed = new Feed(source);
  const head = await feed.peek((bytes) => bytes.length >= 2);
  if (compression === "gzip" && head.length > 0 && !isGzip(head)) {
    throw new SourceError(
      "damaged-gzip",
      "the input is not gzip",
      "leave out --compression: gzip is found by itself",
    );
  }
  return compression !== "none" && isGzip(head) ? new Feed(gunzip(feed)) : feed;
}

export async function open(
  source: Source,
  fileName: string,
  options: OpenOptions,
  context: ReaderContext,
  csv: CsvGate,
): Promise<Opened> {
  let feed = await unpack(source, options);
  const raw = await feed.peek(
    (bytes, isLate) => bytes.length >= 4 && (isLate || hasLineEnd(bytes)),
    PATIENCE_MS,
  );
  const named = options.encoding;
  const marked = sniffWideEncoding(raw) ?? (toText(raw, 0, 3) === "\ufeff" ? "utf-8" : undefined);
  const encoding = marked ?? (readErrorsMarker(toText(raw, 0, 80)) ? "utf-8" : named);
  let format = options.format ?? formatByName(fileName);
  const binary = encoding?.match(/^utf-(16|32)/) ? undefined : describeBinary(raw, format);
  if (binary) throw new SourceError("binary-input", `the input is ${binary[0]}`, binary[1]);
  if (encoding !== undefined && encoding !== "utf-8") feed = new Feed(transcode(feed, encoding));

  const isTelling = (bytes: Uint8Array, isLate: boolean): boolean =>
    (isLate && hasLineEnd(bytes)) ||
    (format ? hasLineEnd(bytes) || format === "json" : !!formatByContent(bytes, false));
  const head = await feed.peek(isTelling, PATIENCE_MS);
  const marker = readErrorsMarker(toText(head, 0, 80));
  if (marker?.isNewer) {
    throw usageError(`the errors file has version ${marker.version}, which needs a newer lpkit`);
  }
  format = marker?.format ?? format ?? csv.settle(formatByContent(head, true)!, head);

  if (format !== "csv" && !marker) csv.noteOther(format, context.findings);

  const mayGuess = encoding === undefined && !(format === "lp" && options.asSent);
  const guess = mayGuess ? new EncodingGuess(feed) : undefined;
  if (guess) feed = new Feed(guess);
  if (format === "json") {
    const { JSON_START, JsonReader } = await import("../formats/json/reader.ts");
    return { feed, guess, reader: new JsonReader(context, JSON_START) };
  }
  if (format === "lp") {
    const returnEndsLine = !options.asSent && endsLinesWithReturn(head);
    const reader = new LpReader(context, { export: EXPORT_START, returnEndsLine });
    return {
      feed,
      guess,
      reader,
      wideEncoding: named === undefined && marked !== "utf-8" ? marked : undefined,
    };
  }
  const file = await csv.begin(fileName, marker !== undefined);
  const sample = await feed.peek((bytes, isLate) => file.hasEnough(bytes, isLate), PATIENCE_MS);
  return { feed, guess, reader: file.open(sample, feed.isExhausted && !feed.isDamaged, context) };
}
