import type { Explanations } from "./explanation.ts";

export const BINARY_RULES = {
  "ambiguous-sheet": {
    summary: "a workbook with several sheets, and no --sheet",
    reason:
      "A workbook's first sheet is often a summary, and reading one sheet alone could leave data out unnoticed. " +
      "Charts, hidden sheets and notes in a single column do not count.",
    wrong: "(a workbook with the sheets Summary and March)",
    right: "(the same workbook, with --sheet March)",
    isSketch: true,
  },
  "damaged-file": {
    summary: "an archive, a compressed file, a Parquet file or a workbook that is cut short or damaged",
    reason:
      "Sizes and checksums are compared with what the file states. The run fails even if records were " +
      "read before the damage, since an unknown number are missing.",
    wrong: "(the first half of readings.parquet)",
    right: "(the whole of readings.parquet)",
    isSketch: true,
  },
  "expansion-limit": {
    summary: "compressed data that expands past a limit",
    reason:
      "A small file can be made to expand until the disk or the memory is full. Past its first 64 MB, " +
      "compressed data may give 2,000 times its size, which --max-expansion changes. Archives may lie three " +
      "deep. A Parquet page and the shared strings of a workbook have to fit in --max-block-size.",
    wrong: "(a gigabyte of line feeds, compressed with zstd)",
    right: "(a gigabyte of points, compressed with zstd)",
    isSketch: true,
  },
  "guarded-formula": {
    summary: "text that a spreadsheet would run as a formula",
    reason:
      "A spreadsheet runs a cell that starts with =, +, - or @, even after a tab or a carriage return, so " +
      "somebody else's data could send the sheet away or start a program. In plain CSV such a name or text " +
      "gets an apostrophe before it. Numbers are left alone.",
    wrong: 'log text="=1+1" 1709625600000000000',
    right: 'log text="=1+1" 1709625600000000000',
    args: ["convert", "--to", "csv"],
    rightArgs: ["convert", "--to", "csv", "--no-formula-guard"],
  },
  "unread-wal": {
    summary: "points of InfluxDB 3 that are only in its WAL",
    reason:
      "InfluxDB 3 Core moves points from its WAL to Parquet files at a snapshot, which by default comes after " +
      "900 WAL files, and not when the server stops. lpkit reads the Parquet files, so the writes since the last " +
      "snapshot are missing. In a small database, that can be all of them.",
    wrong: "(a data folder with WAL files that are newer than its newest snapshot)",
    right: "(the same folder after a snapshot)",
    isSketch: true,
  },
  "unsupported-column": {
    summary: "a Parquet column that no field can hold",
    reason:
      "A field is a number, a boolean or a text. A list, a map, a struct, an interval or bytes that are not " +
      "UTF-8 are left out only if --ignore says so. To keep one, flatten or cast it first, as DuckDB can.",
    wrong: "(a Parquet file with a column of lists)",
    right: "(the same file, with --ignore for that column)",
    isSketch: true,
  },
  "unsupported-feature": {
    summary: "a file that uses a part of its format which lpkit does not read",
    reason:
      "Encryption, a rare method of compression or a sparse file would be read wrongly or in part. The " +
      "message names a program that can rewrite the file.",
    wrong: "(an archive from zip --encrypt)",
    right: "(an archive from zip)",
    isSketch: true,
  },
} as const satisfies Explanations;
