import { ChunkTransform, type Feed } from "../codec/chunk_transform.ts";
import { readOptions } from "../codec/options.ts";
import { MAX_RECORD_LENGTH } from "../codec/scanner.ts";
import { checkPrecision } from "../codec/time.ts";
import { Reporter } from "../core/report/reporter.ts";
import { CsvFiles } from "../formats/csv/files.ts";
import type { ReaderContext } from "../formats/reader.ts";
import { ReaderFeed } from "../formats/reader_feed.ts";
import {
  type CsvStreamOptions,
  libraryError,
  reportToCallbacks,
  TABLE_KEYS,
  tableOptionsOf,
} from "./library_options.ts";

/** The pieces of a stream are smaller than a command's blocks. */
const SIMD_FROM = 1 << 12;

function translating<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw libraryError(error, "convert the CSV");
  }
}

function csvFeeder(given: CsvStreamOptions, emit: (lines: Uint8Array) => void): Feed {
  const options = readOptions("a CsvStream", given, [...TABLE_KEYS, "onError", "onWarning"]);
  const { precision, maxLineLength = MAX_RECORD_LENGTH } = options;
  const file = new CsvFiles(tableOptionsOf(options)).begin("", false);
  const findings = new Reporter({ ...reportToCallbacks(options), write(): void {} }, { action: "skip" });
  const context: ReaderContext = {
    settings: {
      dialect: "go",
      precision: precision && checkPrecision(precision),
      maxLineLength,
      simdFrom: SIMD_FROM,
    },
    sink: { batch: () => {}, lines: (lines) => emit(lines.slice()) },
    findings,
  };
  const feed = new ReaderFeed({
    hasEnough: (head) => file.hasEnough(head, false),
    open: (head, isAll) => file.open(head, isAll, context),
  }, maxLineLength);
  return (piece, final) => {
    translating(() => feed.push(piece, final));
    if (final) findings.endInput();
  };
}

/**
 * Turns chunks of plain or annotated CSV in UTF-8, cut anywhere, into chunks of whole lines. Plain CSV is held
 * back until 20,000 rows, or all, have shown what its columns are.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const csv = new Blob(["time,site,level\n2024-03-05,a,1.5\n"]).stream();
 * const lines = csv.pipeThrough(new CsvStream({ measurement: "tank", tags: ["site"] }));
 * assert.equal(await new Response(lines).text(), "tank,site=a level=1.5 1709596800000000000\n");
 * ```
 */
export class CsvStream extends ChunkTransform<Uint8Array> {
  constructor(options: CsvStreamOptions = {}) {
    super((emit) => translating(() => csvFeeder(options, emit)));
  }
}
