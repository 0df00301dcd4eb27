// Finds a table's measurement: in a column, as the output of InfluxDB and Telegraf has it, or in its file's name.

import { findNameProblem } from "../../../codec/escape.ts";
import { quote } from "../../../codec/quote.ts";
import { InputError } from "../../../core/report/finding.ts";
import { flagWith } from "../describe.ts";
import type { Warn } from "../fault.ts";
import { namedColumns } from "../labels.ts";
import type { Decisions } from "../options.ts";
import type { TableRun } from "../run.ts";
import { JSON_OBJECTS } from "../table.ts";
import { readTagSet } from "../tag_set.ts";
import { lookOf } from "./looks.ts";
import { probe, type Sample } from "./sample.ts";

const NANOSECONDS = /^(-?\d{17,19}|0)$/;
const UTC_TIME = /^\d{4}-\d\d-\d\dT[\d:.]{8,18}Z$/;

/** Whether a header is as InfluxQL writes it, with or without the column of tags. */
export function isInfluxqlHeader([name, second, third]: readonly string[]): boolean {
  return name === "name" && (second === "time" || (second === "tags" && third === "time"));
}

export function nameOfFile(fileName: string): string {
  const name = fileName.replace(/(?<=.)\.([a-z]\w{0,4}|ndjson|parquet)$/i, "");
  const problem = findNameProblem(name, "measurement");
  if (!problem) return name;
  const message = name === ""
    ? "a table needs a measurement, and this input has no file name to take it from"
    : `the file's name cannot be the measurement: it ${problem.cause}`;
  throw new InputError("missing-measurement", {
    line: 1,
    column: 1,
    message,
    help: "pass --measurement NAME, or --measurement-column COLUMN",
  });
}

function findColumn(sample: Sample, settings: Decisions, hasTagSet: boolean, warn: Warn): string | undefined {
  const { labels } = sample;
  const taken = new Set(namedColumns(settings));
  const namesIn = (label: string): string[] =>
    labels.includes(label) && !taken.has(label) ? probe(sample, labels.indexOf(label)) : [];
  const holdsNames = (label: string): boolean =>
    namesIn(label).length > 0 && namesIn(label).every((text) => lookOf(text) === "text");
  const doubt = (label: string, cause: string, help: string): void =>
    warn({
      ...sample.placeOfLabel(labels.indexOf(label)),
      rule: "guessed-measurement",
      message: `column ${quote(label)} ${cause}`,
      help,
    });
  const confirm = (label: string): string => flagWith("measurement-column", label);
  const own = ["iox::measurement", "_measurement"].find((label) => namesIn(label).length > 0);
  if (own) return own;
  if (hasTagSet && !taken.has("name")) return "name";
  if (holdsNames("measurement")) {
    if (settings.separator === JSON_OBJECTS || labels.slice(0, 2).join() === "timestamp,measurement") {
      return "measurement";
    }
    doubt(
      "measurement",
      "is written as a field",
      `pass ${confirm("measurement")} if it names the measurement, or else --measurement NAME`,
    );
  }
  if (!isInfluxqlHeader(labels) || settings.separator === JSON_OBJECTS || !holdsNames("name")) {
    return undefined;
  }
  const [names, times] = [namesIn("name"), probe(sample, 1)];
  if (times.every((text) => NANOSECONDS.test(text))) return "name";
  // InfluxDB gives its series one after another, by name.
  const isSorted = names.every((name, i) => /^[\w.:-]+$/.test(name) && name >= (names[i - 1] ?? ""));
  if (isSorted && times.every((text) => UTC_TIME.test(text) || /^\d{10,16}$/.test(text))) {
    doubt(
      "name",
      "is written as a field",
      `pass ${confirm("name")} if this is the output of InfluxQL, or else --measurement NAME`,
    );
  }
  return undefined;
}

/** Files that differ only in their month or day are most likely meant as one measurement. */
function warnOfSplit(
  sample: Sample,
  measurement: string,
  { measurementsByHeader }: TableRun,
  warn: Warn,
): void {
  const header = sample.labels.join("\n");
  const first = measurementsByHeader.get(header) ?? measurement;
  measurementsByHeader.set(header, first);
  if (first === measurement) return;
  let shared = 0;
  while (first[shared] === measurement[shared]) shared++;
  const stem = first.slice(0, shared).replace(/[\W\d_]+$/, "") || "NAME";
  warn({
    ...sample.placeOfLabel(0),
    rule: "split-measurement",
    message: `this file has the columns of the one that became measurement ${quote(first)}, but becomes ${
      quote(measurement)
    }`,
    help: `pass ${flagWith("measurement", stem)} to store them together`,
  });
}

export function decideMeasurement(
  sample: Sample,
  given: Decisions,
  fileName: string,
  run: TableRun,
  warn: Warn,
): Decisions {
  const hasTagSet = isInfluxqlHeader(sample.labels) && sample.labels[1] === "tags" &&
    !namedColumns(given).includes("tags") &&
    probe(sample, 1).every((text) => Array.isArray(readTagSet(text)));
  const settings = hasTagSet ? { ...given, tagSetColumn: "tags" } : given;
  if ((given.measurement ?? given.measurementColumn) !== undefined) return settings;
  const measurementColumn = findColumn(sample, settings, hasTagSet, warn);
  if (measurementColumn !== undefined) return { ...settings, measurementColumn };
  const measurement = nameOfFile(fileName);
  warnOfSplit(sample, measurement, run, warn);
  return { ...settings, measurement };
}
