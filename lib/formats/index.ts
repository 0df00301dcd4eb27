// The table of formats. Detection, `--format`, `--to`, help and completions all come from its rows.

import { Byte, toText } from "../codec/bytes.ts";
import type { Format } from "../core/report/finding.ts";
import { loadLibrary } from "../io/packages.ts";
import type { FormatRow } from "./format.ts";
import * as lp from "./lp/format.ts";
import { isCoreFolder } from "./parquet/core/paths.ts";
import { isPrometheusText } from "./prometheus/signature.ts";
import { isStorage, isTsm } from "./tsm/file_names.ts";
import { gatherStorage } from "./tsm/gathering.ts";

/** Text can start with PAR1 too, but has no control characters after it. */
function isParquet(head: Uint8Array): boolean {
  return /^PAR[1E]/.test(toText(head.subarray(0, 4))) &&
    head.subarray(4, 32).some((byte) => byte < Byte.Tab || (byte > Byte.Return && byte < Byte.Space));
}

export const FORMATS: Readonly<Record<Format, FormatRow>> = {
  lp: {
    title: "line protocol",
    extensions: ["lp", "line", "lines"],
    sharesBlocks: true,
    text: () => lp,
    writer: "records",
  },
  csv: {
    title: "CSV",
    extensions: ["csv", "tsv", "tab", "psv"],
    takesTableFlags: true,
    sharesBlocks: true,
    text: () => import("./csv/format.ts"),
    writer: () => import("./wide/csv_writer.ts"),
  },
  "annotated-csv": {
    title: "annotated CSV",
    extensions: [],
    writer: () => import("./wide/annotated_writer.ts"),
  },
  json: {
    title: "JSON",
    extensions: ["json", "jsonl", "ndjson"],
    takesTableFlags: true,
    sharesBlocks: true,
    text: () => import("./json/format.ts"),
    writer: "records",
  },
  prometheus: {
    title: "Prometheus' text format",
    extensions: ["prom"],
    signature: isPrometheusText,
    text: () => import("./prometheus/format.ts"),
  },
  parquet: {
    title: "Parquet",
    extensions: ["parquet", "parq", "pqt"],
    signature: isParquet,
    claims: isCoreFolder,
    takesTableFlags: true,
    binary: () => loadLibrary("Parquet", import("./parquet/format.ts")),
    writer: () => import("./parquet/write/writer.ts"),
  },
  xlsx: {
    title: "an Excel workbook",
    extensions: ["xlsx", "xlsm"],
    claims: (paths) => paths.some((path) => /^(\[Content_Types\]\.xml|META-INF\/manifest\.xml)$/i.test(path)),
    takesTableFlags: true,
    binary: () => import("./xlsx/format.ts"),
  },
  tsm: {
    title: "InfluxDB's storage",
    extensions: ["tsm", "wal"],
    signature: isTsm,
    claims: isStorage,
    gather: gatherStorage,
    binary: () => import("./tsm/format.ts"),
  },
};

export function formatsWhere(test: (row: FormatRow) => unknown): Format[] {
  return Object.keys(FORMATS).filter((name) => test(FORMATS[name]!));
}

export const READABLE_FORMATS: readonly Format[] = formatsWhere((row) => row.text ?? row.binary);
export const WRITABLE_FORMATS: readonly Format[] = formatsWhere((row) => row.writer);

/** Which of the candidates a file's name stands for, once any suffix of compression is off it. */
export function formatByName(fileName: string, candidates: readonly Format[]): Format | undefined {
  const name = fileName.toLowerCase();
  return candidates.find((format) => FORMATS[format]!.extensions.some((it) => name.endsWith(`.${it}`)));
}
