// Turns a sample of Prometheus' text format, or of OpenMetrics, into a line:
//
//   tank_level{site="quay"} 1.5 1709625600000    tank_level,site=quay value=1.5 1709625600000000000

import { compareUtf8 } from "../../codec/bytes.ts";
import { escapeName, findNameProblem, type NameRole } from "../../codec/escape.ts";
import { quote, shorten } from "../../codec/quote.ts";
import type { ReadPrecision } from "../../codec/time.ts";
import { Problem } from "../../core/report/problem.ts";
import { readEpoch } from "../../core/time/epoch.ts";
import { isNotFinite, readFormatted, SHIFTED_DIGITS, spellFloat } from "../table/numbers.ts";

/** An error or a warning at an index of the sample's text. */
export class SampleRemark {
  readonly at: number;
  readonly problem: Problem;

  constructor(at: number, { rule, cause, help }: Problem, subject = "") {
    this.at = at;
    this.problem = new Problem(rule, subject === "" ? cause : `${quote(subject)} ${cause}`, help);
  }
}

const NAME = /^[ \t]*([a-zA-Z_:][\w:.]*)?[ \t]*/;

/** Since version 3, a name that is not ASCII stands in quotes, and that of the metric among the labels. */
const LABEL =
  /[ \t]*(?:([a-zA-Z_][\w.]*)|"((?:[^"\\]|\\.)*)")(?:[ \t]*=[ \t]*"((?:[^"\\]|\\.)*)")?[ \t]*(?:,|(?=\}))/y;
const LABELS_END = /[ \t]*\}/y;
const REST = /[ \t]*([^\s#]+)(?:[ \t]+([^\s#]+))?[ \t]*(#.*)?$/y;

/** As milliseconds these would be the first weeks of 1970, so they are the seconds of OpenMetrics. */
const SECONDS = /^[1-4]\d{9}$|[.e]/i;

const NO_SAMPLE = new Problem(
  "invalid-sample",
  "the line is not a sample",
  'a sample looks like tank_level{site="quay"} 1.5',
);

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function unescape(text: string): string {
  return text.replace(/\\([\\"n])/g, (_, letter: string) => letter === "n" ? "\n" : letter);
}

function spell(name: string, role: NameRole, at: number): string {
  const problem = findNameProblem(name, role);
  if (!problem) return escapeName(name, role);
  throw new SampleRemark(
    at,
    new Problem(problem.rule, `${problem.cause}, so it cannot be a ${role}`, problem.help),
    name,
  );
}

/** The series key, and where the text goes on after the labels. An empty label is the same as none. */
function readSeries(text: string): [key: string, end: number] {
  const [start, bareName] = NAME.exec(text)!;
  const tags: [label: string, value: string, at: number][] = [];
  let [name, at] = [bareName, start.length];
  if (text[at] === "{") {
    for (at++; !matchAt(LABELS_END, text, at); at = LABEL.lastIndex) {
      const [, bare, quoted, value] = matchAt(LABEL, text, at) ?? [];
      if (value === undefined && (quoted === undefined || name !== undefined)) {
        throw new SampleRemark(at, NO_SAMPLE);
      }
      if (value === undefined) name = unescape(quoted!);
      else if (value !== "") tags.push([bare ?? unescape(quoted!), unescape(value), at]);
    }
    at = LABELS_END.lastIndex;
  }
  if (name === undefined) throw new SampleRemark(0, NO_SAMPLE);
  let key = spell(name, "measurement", 0);
  for (const [i, [label, value, place]] of tags.sort(([a], [b]) => compareUtf8(a, b)).entries()) {
    if (label === tags[i - 1]?.[0]) {
      throw new SampleRemark(
        place,
        new Problem("duplicate-tag", "is given twice", "keep one of them"),
        label,
      );
    }
    key += `,${spell(label, "tag key", place)}=${spell(value, "tag value", place)}`;
  }
  return [key, at];
}

/** Returns the line, or undefined if the sample has no number. It throws a {@link SampleRemark} if it is faulty. */
export function convertSample(
  text: string,
  precision: ReadPrecision | undefined,
  warnings: SampleRemark[],
): string | undefined {
  const [key, end] = readSeries(text);
  const [, value, stamp, exemplar] = matchAt(REST, text, end) ?? [];
  if (value === undefined) throw new SampleRemark(end, NO_SAMPLE);
  const at = text.indexOf(value, end);
  const warn = (problem: Problem, subject: string, place = at): number =>
    warnings.push(new SampleRemark(place, problem, subject));
  if (isNotFinite(value)) {
    warn(new Problem("missing-value", "is no value that InfluxDB stores, so the sample is left out"), value);
    return undefined;
  }
  const number = readFormatted(value, ".");
  if (!number) {
    throw new SampleRemark(at, new Problem("type-mismatch", "is not a number", NO_SAMPLE.help), value);
  }
  const float = spellFloat(number, SHIFTED_DIGITS.plain);
  if (!float) {
    throw new SampleRemark(at, new Problem("number-out-of-range", "is too large for a float"), value);
  }
  if (float.isRounded) {
    warn(new Problem("rounded-number", `is rounded to the float ${shorten(float.text)}`), value);
  }
  if (exemplar) {
    warn(
      new Problem("dropped-column", "is an exemplar, which is left out"),
      exemplar,
      text.length - exemplar.length,
    );
  }
  if (stamp === undefined) return `${key} value=${float.text}`;
  const [doubts, stampAt]: [Problem[], number] = [[], text.indexOf(stamp, at + value.length)];
  const time = readEpoch(
    stamp,
    { precision: precision ?? (SECONDS.test(stamp) ? "s" : "ms"), isInferred: false },
    doubts,
  ) ??
    new Problem("invalid-time", "is not a number of milliseconds", NO_SAMPLE.help);
  if (time instanceof Problem) throw new SampleRemark(stampAt, time, stamp);
  for (const doubt of doubts) warn(doubt, stamp, stampAt);
  return `${key} value=${float.text} ${time}`;
}
