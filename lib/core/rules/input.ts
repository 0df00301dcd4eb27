import type { Explanations } from "./explanation.ts";

export const INPUT_RULES = {
  "binary-input": {
    summary: "a file that is in none of lpkit's formats",
    reason:
      "lpkit reads text, Parquet, .xlsx workbooks and InfluxDB's own files, also compressed or in a zip or " +
      "tar archive. Save an older workbook as .xlsx, and export other data as CSV.",
    wrong: "%PDF-1.7",
    right: "pump flow=1",
  },
  "damaged-gzip": {
    summary: "gzip data that is cut short or damaged",
    reason: "The records before the damage are read, and the run then fails, since an unknown number are " +
      "missing.",
    wrong: "pump flow=1",
    right: "pump flow=1",
    args: ["verify", "--compression", "gzip"],
    rightArgs: ["verify"],
  },
  "guessed-encoding": {
    summary: "a file that is read as Windows-1252",
    reason: "When no encoding is named and the first bytes above 127 are not UTF-8, the file is taken to " +
      "be Windows-1252, as spreadsheets in western Europe and the Americas save it. In any other " +
      "code page the letters would come out wrong.",
    wrong: "shop,city=K\udfffln open=true",
    right: "shop,city=K\udfffln open=true",
    args: ["convert"],
    rightArgs: ["convert", "--encoding", "windows-1252"],
  },
  "merged-databases": {
    summary: "an export with several databases in one output",
    reason: "The CONTEXT lines of an export are comments, which convert drops. Points from different " +
      "databases or retention policies can then overwrite each other.",
    wrong: "# DML\n# CONTEXT-DATABASE:a\npump flow=1\n# CONTEXT-DATABASE:b\npump flow=2",
    right: "# DML\n# CONTEXT-DATABASE:a\npump flow=1",
    args: ["convert"],
  },
  "precision-loss": {
    summary: "a time that loses digits",
    reason: "A coarser unit cuts digits off, and nothing is finer than a nanosecond. Points that end up " +
      "with the same series and time overwrite each other.",
    wrong: "pump flow=1 1709625600500000000",
    right: "pump flow=1 1709625600500000000",
    args: ["convert", "--output-precision", "s"],
    rightArgs: ["convert", "--output-precision", "ms"],
  },
  "rounded-number": {
    summary: "a number that is not stored with all its digits",
    reason: "A float holds about 16 digits, and whole numbers exactly only up to 2^53. An integer column " +
      "in annotated CSV cuts a fraction off.",
    wrong: '{"measurement":"m","fields":{"n":9007199254740993}}',
    right: '{"measurement":"m","fields":{"n":9007199254740993},"field_types":{"n":"integer"}}',
    args: ["convert", "--format", "json"],
  },
  "empty-name": {
    summary: "an empty key or tag value",
    reason: "Line protocol cannot spell an empty name. In JSON, a tag that is null is left out.",
    wrong: '{"measurement":"m","tags":{"site":""},"fields":{"v":1}}',
    right: '{"measurement":"m","tags":{"site":null},"fields":{"v":1}}',
    args: ["convert", "--format", "json"],
  },
  "comment-measurement": {
    summary: "a measurement that starts with #",
    reason: "The line would be a comment, and the point would vanish. The same holds for a byte-order " +
      "mark, which readers strip.",
    wrong: '{"measurement":"#1","fields":{"v":1}}',
    right: '{"measurement":"no1","fields":{"v":1}}',
    args: ["convert", "--format", "json"],
  },
  "invalid-json": {
    summary: "text that is not JSON",
    reason: "The input is one object after another, or an array of objects. Keys and strings need double " +
      "quotes, and there is no NaN and no comma after the last item.",
    wrong: '{"measurement":"m","fields":{"v":NaN}}',
    right: '{"measurement":"m","fields":{"v":1}}',
    args: ["convert", "--format", "json"],
  },
  "invalid-point": {
    summary: "JSON that does not have the form of a point",
    reason: "A point is an object with a measurement, fields and, if it has them, tags, field_types and a " +
      "time. Tags and fields hold no arrays or objects.",
    wrong: '{"measurement":"m","fields":{"v":[1,2]}}',
    right: '{"measurement":"m","fields":{"v1":1,"v2":2}}',
    args: ["convert", "--format", "json"],
  },
  "unknown-key": {
    summary: "a key of a JSON point that is not read",
    reason: "Only measurement, tags, fields, field_types and time are read. Anything else would be lost.",
    wrong: '{"measurement":"m","site":"a","fields":{"v":1}}',
    right: '{"measurement":"m","tags":{"site":"a"},"fields":{"v":1}}',
    args: ["convert", "--format", "json"],
  },
  "type-mismatch": {
    summary: "a value that is not of its declared type",
    reason: "A column or field has one type, which is declared or, in plain CSV, decided from the first " +
      "rows. A value that contradicts it is never converted by force. A tag is always text.",
    wrong: "m|measurement,v|long\npump,warm",
    right: "m|measurement,v|string\npump,warm",
    args: ["convert", "--format", "csv"],
  },
  "invalid-time": {
    summary: "a date or time that cannot be read",
    reason: "A time must match the format of its column, and name a day that exists.",
    wrong: "m|measurement,v|long,t|dateTime\npump,1,2023-02-29T00:00:00Z",
    right: "m|measurement,v|long,t|dateTime\npump,1,2024-02-29T00:00:00Z",
    args: ["convert", "--format", "csv"],
  },
} as const satisfies Explanations;
