// The checks that need only a record's names and types, and so run once for a shape.

import { toBytes, toText } from "../codec/bytes.ts";
import { Kind } from "../codec/grammar.ts";
import { groupDigits, quote } from "../codec/quote.ts";
import { typeOfKind } from "../codec/values.ts";
import type { Shape } from "../input/shape.ts";
import type { Policy, Problem } from "./policy.ts";

/** The first column from `start` to `end` whose key an earlier one has, or -1. */
export function findRepeatedKey(shape: Shape, start: number, end: number): number {
  if (end - start < 2) return -1;
  const seen = new Set<string>();
  for (let column = start; column < end; column++) {
    if (seen.size === seen.add(shape.keys[column]!).size) return column;
  }
  return -1;
}

export function duplicateTagWords(key: string): readonly [string, string] {
  return [`tag ${quote(key)} is a duplicate: the line has it twice`, "keep one of them, or rename the other"];
}

function* twoTypes(shape: Shape, policy: Policy): Generator<Problem | undefined> {
  const firstKinds = new Map<string, Kind>();
  for (let column = shape.tagCount; column < shape.columnCount; column++) {
    const [key, kind] = [shape.keys[column]!, shape.kind(column)];
    const first = firstKinds.get(key) ?? kind;
    firstKinds.set(key, first);
    if (first === kind || key === "time") continue;
    return yield policy.problem("typeConflict", () => [
      `field ${quote(key)} is ${typeOfKind(kind)} here, but ${typeOfKind(first)} earlier in the same line`,
      "keep one of them, or rename the other",
    ], column);
  }
}

function* duplicates(shape: Shape, policy: Policy): Generator<Problem | undefined> {
  const tag = findRepeatedKey(shape, 0, shape.tagCount);
  if (tag >= 0) yield policy.problem("duplicateTag", () => duplicateTagWords(shape.keys[tag]!), tag);
  const field = findRepeatedKey(shape, shape.tagCount, shape.columnCount);
  if (field < 0) return;
  yield* twoTypes(shape, policy);
  yield policy.problem("duplicateField", () => [
    `field ${
      quote(shape.keys[field]!)
    } is a duplicate: a server refuses the line or keeps only the last value`,
    "keep one of them, or rename the other",
  ], field);
}

function* reserved(shape: Shape, policy: Policy): Generator<Problem | undefined> {
  let underscored = shape.measurement.startsWith("_") ? -1 : undefined;
  for (const [column, key] of shape.keys.entries()) {
    const isTag = column < shape.tagCount;
    if (key === "time") {
      const isAlone = shape.columnCount - shape.tagCount === 1;
      yield policy.problem(isTag ? "timeTag" : isAlone ? "timeFieldAlone" : "timeField", () => [
        isTag || isAlone
          ? `the ${isTag ? "tag" : "field"} key "time" is reserved, so the point is not stored`
          : 'the field key "time" is reserved, so the field is dropped or the line refused',
        "rename it; a point's own time goes at the end of the line",
      ], column);
    } else if (isTag && (key === "_field" || key === "_measurement")) {
      yield policy.problem(
        "reservedTag",
        () => [`the tag key ${quote(key)} is reserved`, "rename the tag"],
        column,
      );
    } else if (key.startsWith("_")) underscored ??= column;
  }
  if (underscored === undefined) return;
  const name = underscored < 0 ? shape.measurement : shape.keys[underscored]!;
  yield policy.problem("underscore", () => [
    `${quote(name)} starts with an underscore, which InfluxDB's documentation reserves for the system`,
    "rename it",
  ], underscored < 0 ? undefined : underscored);
}

/** InfluxDB 1.x unescapes a measurement twice for its index, and once for its data. */
function* measurementEscapes(shape: Shape, policy: Policy): Generator<Problem | undefined> {
  if (!shape.measurement.includes("\\")) return;
  if (!/\\\\[, ="]/.test(toText(shape.text, 0, shape.measurementLength))) return;
  yield policy.problem("twiceUnescaped", () => [
    `the measurement ${quote(shape.measurement)} has two backslashes before a delimiter: ` +
    "InfluxDB 1.x accepts the point, and no query finds it",
    "remove one backslash",
  ]);
}

function* lengths(shape: Shape, policy: Policy): Generator<Problem | undefined> {
  if (shape.text.length <= policy.safeAmount("name")) return;
  for (const [index, name] of [shape.measurement, ...shape.keys].entries()) {
    const length = toBytes(name).length;
    const words = () => [`the name ${quote(name)} has ${groupDigits(length)} bytes`, "shorten it"] as const;
    yield policy.excess("name", length, words, index === 0 ? undefined : index - 1);
  }
}

function* againstSchema(shape: Shape, policy: Policy): Generator<Problem | undefined> {
  const schemas = policy.options.bucketSchemas;
  if (!schemas) return;
  const columns = schemas.get(shape.measurement);
  const schema = `the schema of ${quote(shape.measurement)}`;
  if (!columns) {
    yield policy.problem("noSchema", () => [
      `no --schema names ${
        quote(shape.measurement)
      }, and a bucket with explicit schemas refuses such a measurement`,
      "pass its columns file too",
    ]);
    return;
  }
  for (const [column, key] of shape.keys.entries()) {
    const given = column < shape.tagCount ? "tag" : typeOfKind(shape.kind(column));
    const declared = columns.get(key);
    if (declared === given) continue;
    const role = (type: string): string =>
      type === "tag" || type === "timestamp" ? `a ${type}` : `a field of type ${type}`;
    yield policy.problem(
      "mismatch",
      () =>
        declared === undefined
          ? [
            `${quote(key)} is not a column in ${schema}`,
            "add the column to the schema, or drop it from the data",
          ]
          : [
            `${quote(key)} is ${role(given)} here, but ${role(declared)} in ${schema}`,
            "write it as the schema says",
          ],
      column,
    );
  }
}

/** At most one problem for each rule, so that a wide line cannot flood the report. */
export function checkNames(shape: Shape, policy: Policy): Problem[] {
  const unsigned = shape.kinds.indexOf(Kind.Unsigned);
  const problems = [
    unsigned < 0 ? undefined : policy.problem("unsigned", () => [
      `field ${quote(shape.keys[unsigned]!)} is unsigned, which standard builds of InfluxDB 1.x refuse`,
      "write it as an integer, with i, if its values stay below 2^63",
    ], unsigned),
  ];
  if (!policy.options.syntaxOnly) {
    for (const check of [duplicates, reserved, measurementEscapes, lengths, againstSchema]) {
      for (const problem of check(shape, policy)) if (problem) problems.push(problem);
    }
  }
  return firstOfEachRule(problems);
}

export function firstOfEachRule(problems: readonly (Problem | undefined)[]): Problem[] {
  const kept = new Map<string, Problem>();
  for (const problem of problems) {
    if (problem && (kept.get(problem.rule)?.severity ?? "warning") === "warning") {
      if (problem.severity === "error" || !kept.has(problem.rule)) kept.set(problem.rule, problem);
    }
  }
  return [...kept.values()];
}
