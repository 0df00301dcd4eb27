// The checks that need only a record's names and types, and so run once for a shape. An input can have as
// many shapes as lines, so a shape with nothing wrong must cost little.

import { toBytes, toText } from "../../codec/bytes.ts";
import { Kind } from "../../codec/grammar.ts";
import { groupDigits, quote } from "../../codec/quote.ts";
import { typeOfKind } from "../../codec/values.ts";
import type { Shape } from "../../core/batch/shape.ts";
import type { Policy } from "./policy.ts";
import type { Problems } from "./problems.ts";

/** Up to this many keys, comparing each pair is quicker than filling a set. */
const FEW_KEYS = 12;

/** The first column from `start` to `end` whose key an earlier one has, or -1. */
export function findRepeatedKey(shape: Shape, start: number, end: number): number {
  if (end - start < 2) return -1;
  const { keys } = shape;
  const seen = end - start > FEW_KEYS ? new Set<string>() : undefined;
  for (let column = start; column < end; column++) {
    const key = keys[column]!;
    if (seen ? seen.size === seen.add(key).size : keys.indexOf(key, start) < column) return column;
  }
  return -1;
}

export function duplicateTagWords(key: string): readonly [string, string] {
  return [`tag ${quote(key)} is a duplicate: the line has it twice`, "keep one of them, or rename the other"];
}

function checkUnsigned(shape: Shape, policy: Policy, problems: Problems): void {
  const column = shape.kinds.indexOf(Kind.Unsigned);
  if (column < 0) return;
  problems.add(policy.problem("unsigned", () => [
    `field ${quote(shape.keys[column]!)} is unsigned, which standard builds of InfluxDB 1.x refuse`,
    "write it as an integer, with i, if its values stay below 2^63",
  ], column));
}

function checkTwoTypes(shape: Shape, policy: Policy, problems: Problems): void {
  const firstKinds = new Map<string, Kind>();
  for (let column = shape.tagCount; column < shape.columnCount; column++) {
    const [key, kind] = [shape.keys[column]!, shape.kind(column)];
    const first = firstKinds.get(key) ?? kind;
    firstKinds.set(key, first);
    if (first === kind || key === "time") continue;
    return problems.add(policy.problem("typeConflict", () => [
      `field ${quote(key)} is ${typeOfKind(kind)} here, but ${typeOfKind(first)} earlier in the same line`,
      "keep one of them, or rename the other",
    ], column));
  }
}

function checkDuplicates(shape: Shape, policy: Policy, problems: Problems): void {
  const tag = findRepeatedKey(shape, 0, shape.tagCount);
  if (tag >= 0) problems.add(policy.problem("duplicateTag", () => duplicateTagWords(shape.keys[tag]!), tag));
  const field = findRepeatedKey(shape, shape.tagCount, shape.columnCount);
  if (field < 0) return;
  checkTwoTypes(shape, policy, problems);
  const key = quote(shape.keys[field]!);
  problems.add(policy.problem("duplicateField", () => [
    `field ${key} is a duplicate: a server refuses the line or keeps only the last value`,
    "keep one of them, or rename the other",
  ], field));
}

function reportTimeKey(shape: Shape, column: number, policy: Policy, problems: Problems): void {
  const isTag = column < shape.tagCount;
  const isAlone = shape.columnCount - shape.tagCount === 1;
  problems.add(policy.problem(isTag ? "timeTag" : isAlone ? "timeFieldAlone" : "timeField", () => [
    isTag || isAlone
      ? `the ${isTag ? "tag" : "field"} key "time" is reserved, so the point is not stored`
      : 'the field key "time" is reserved, so the field is dropped or the line refused',
    "rename it; a point's own time goes at the end of the line",
  ], column));
}

function reportUnderscore(
  name: string,
  column: number | undefined,
  policy: Policy,
  problems: Problems,
): void {
  problems.add(policy.problem("underscore", () => [
    `${quote(name)} starts with an underscore, which InfluxDB's documentation reserves for the system`,
    "rename it",
  ], column));
}

function checkReserved(shape: Shape, policy: Policy, problems: Problems): void {
  if (shape.measurement[0] === "_") reportUnderscore(shape.measurement, undefined, policy, problems);
  for (let column = 0; column < shape.columnCount; column++) {
    const key = shape.keys[column]!;
    if (key === "time") reportTimeKey(shape, column, policy, problems);
    else if (column < shape.tagCount && (key === "_field" || key === "_measurement")) {
      const words = [`the tag key ${quote(key)} is reserved`, "rename the tag"] as const;
      problems.add(policy.problem("reservedTag", () => words, column));
    } else if (key[0] === "_") reportUnderscore(key, column, policy, problems);
  }
}

/** InfluxDB 1.x unescapes a measurement twice for its index, and once for its data. */
function checkMeasurementEscapes(shape: Shape, policy: Policy, problems: Problems): void {
  if (!shape.measurement.includes("\\")) return;
  if (!/\\\\[, ="]/.test(toText(shape.text, 0, shape.measurementLength))) return;
  problems.add(policy.problem("twiceUnescaped", () => [
    `the measurement ${quote(shape.measurement)} has two backslashes before a delimiter: ` +
    "InfluxDB 1.x accepts the point, and no query finds it",
    "remove one backslash",
  ]));
}

function checkNameLengths(shape: Shape, policy: Policy, problems: Problems): void {
  const limit = policy.safeAmount("name");
  if (shape.text.length <= limit) return;
  for (let column = -1; column < shape.columnCount; column++) {
    if ((column < 0 ? shape.measurementLength : shape.keyLength(column)) <= limit) continue;
    const name = shape.keys[column] ?? shape.measurement;
    const length = toBytes(name).length;
    const words = () => [`the name ${quote(name)} has ${groupDigits(length)} bytes`, "shorten it"] as const;
    problems.add(policy.excess("name", length, words, column < 0 ? undefined : column));
  }
}

export function checkNames(shape: Shape, policy: Policy, problems: Problems): void {
  checkUnsigned(shape, policy, problems);
  if (policy.options.syntaxOnly) return;
  checkDuplicates(shape, policy, problems);
  checkReserved(shape, policy, problems);
  checkMeasurementEscapes(shape, policy, problems);
  checkNameLengths(shape, policy, problems);
}
