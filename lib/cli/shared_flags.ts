import { PRECISIONS } from "../codec/time.ts";
import { FIELD_TYPES } from "../codec/values.ts";
import { READABLE_FORMATS } from "../formats/index.ts";
import { COMPRESSION_NAMES } from "../io/compression/index.ts";
import { TARGET_CHOICES } from "../tasks/checks/targets.ts";
import { group } from "./flags.ts";
import { HTTP_FLAGS } from "./http_flags.ts";
import { SOURCE_SERVER_FLAGS } from "./server_flags.ts";

export const INPUT_FLAGS = group("Input", {
  file: { short: "f", value: "FILE", multiple: true, help: "Read a file; the same as naming it" },
  url: { short: "u", value: "URL", multiple: true, help: "Read from a web address" },
  format: {
    value: "FORMAT",
    choices: READABLE_FORMATS,
    help: "The input's format, if not by extension or content",
  },
  "from-db": { value: "NAME", multiple: true, help: "Read only this database or bucket of the source" },
  "from-rp": { value: "NAME", multiple: true, help: "Read only this retention policy of the source" },
  precision: {
    short: "p",
    value: "UNIT",
    choices: [...PRECISIONS, "auto"],
    help: "The unit of numbers that are times; ns by default, and by size in plain CSV",
  },
  encoding: { value: "NAME", help: "The input's encoding, such as windows-1250" },
  compression: {
    value: "KIND",
    choices: ["none", ...COMPRESSION_NAMES],
    help: "It is found by itself unless this says otherwise",
  },
  "max-line-length": { value: "BYTES", help: "Refuse a longer record; 16000000 by default" },
  "max-expansion": {
    value: "N",
    help: "Refuse compressed data that expands more than N times; 2000 by default",
  },
  "max-block-size": {
    value: "BYTES",
    help: "Refuse a larger Parquet page, or more shared strings in a workbook; 256000000 by default",
  },
  threads: { value: "N", help: "Threads to use; the cores by default, up to 8" },
  "block-size": { value: "BYTES", help: "How much is read at a time; it changes no result" },
});

export const CSV_FLAGS = {
  ...group("Plain CSV, Parquet and workbooks", {
    measurement: { value: "NAME", help: "The measurement; the file's base name by default" },
    "measurement-column": { value: "COLUMN", help: "Take each row's measurement from a column" },
    tag: { value: "COLUMN", multiple: true, help: "Make a column a tag" },
    time: {
      value: "COLUMN",
      multiple: true,
      help: "The column, or columns, that hold the time; none for no time",
    },
    "time-format": {
      value: "FORMAT",
      help: "A Go layout, a strftime pattern, an order (ymd, dmy, mdy), number, excel, filetime or ticks",
    },
    timezone: {
      value: "ZONE",
      help: "The zone of times with no offset: Europe/Vienna, +05:30, UTC-7; UTC by default",
    },
    "field-type": { value: "COLUMN=TYPE", multiple: true, help: `A field's type: ${FIELD_TYPES.join(", ")}` },
    ignore: { value: "COLUMN", multiple: true, help: "Leave a column out" },
    null: { value: "TEXT", multiple: true, help: "A cell that means no value, such as -999" },
    sheet: { value: "NAME", multiple: true, help: "The sheet of a workbook to read; * for all" },
    separator: { value: "CHAR", help: "The character between cells, or tab, space or spaces" },
    decimal: { value: "MARK", choices: [".", ",", "point", "comma"], help: "The decimal mark" },
    records: { value: "KEY", help: "The keys that lead to the records in JSON, as in data.items" },
  }),
  ...group("Annotated CSV", {
    header: { value: "ROW", multiple: true, help: "Put an annotation or a header above each file" },
    skipHeader: {
      value: "N",
      bare: "1",
      aliases: ["skip-header"],
      help: "Skip the first N lines of each file",
    },
    xIgnoreDataTypeInColumnName: { help: "Take a | in a column's name as text" },
    debug: { help: "Say how each table's columns are read" },
  }),
} as const;

export const REPORT_FLAGS = group("Report", {
  report: { value: "FORMAT", choices: ["text", "json", "github"], help: "How findings are printed" },
  strict: { help: "Exit with 1 for warnings too" },
  quiet: { short: "q", help: "Print errors only" },
  "ignore-rule": { value: "RULE", multiple: true, help: "Turn a rule off" },
  "max-repeats": { value: "N", help: "Findings of one rule that are printed, except in JSON; 0 for all" },
});

/** The flags of every command that reads points. */
export const READING_FLAGS = {
  ...INPUT_FLAGS,
  ...SOURCE_SERVER_FLAGS,
  ...CSV_FLAGS,
  ...HTTP_FLAGS,
  ...REPORT_FLAGS,
} as const;

export const BAD_RECORD_FLAGS = group("Bad records", {
  skipRowOnError: { aliases: ["skip-row-on-error"], help: "Name each bad record and go on" },
  "errors-file": { value: "FILE", help: "Save bad records there, ready to be corrected and read again" },
  "max-errors": {
    value: "N|P%",
    help: "Go on past bad records, and exit with 1 if there are more than this",
  },
});

export const OUTPUT_FLAGS = group("Output", {
  output: {
    short: "o",
    value: "FILE",
    help: "Write to a file, whole or not at all; compressed if it ends in .gz or .zst",
  },
  "output-precision": {
    value: "UNIT",
    choices: PRECISIONS,
    help: "The unit of the timestamps written; ns by default",
  },
});

export const TARGET_FLAG = { value: "SERVER", choices: TARGET_CHOICES } as const;
