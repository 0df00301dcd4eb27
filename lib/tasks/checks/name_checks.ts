// The checks that need only a record's names and types. An input can have as many shapes as lines, so they
// look only where a trait points, and make strings only for the words of a finding that is printed.

import { Byte, spells, toBytes, toText } from "../../codec/bytes.ts";
import { Kind, Quirk } from "../../codec/grammar.ts";
import { groupDigits, quote } from "../../codec/quote.ts";
import { typeOfKind } from "../../codec/values.ts";
import type { RecordNames } from "../../core/batch/record_names.ts";
import type { Shape } from "../../core/batch/shape.ts";
import { Trait } from "../../core/simd/layout.ts";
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

function isKey(names: RecordNames, column: number, word: string): boolean {
  const start = names.keyStart(column);
  return spells(names.bytes, start, start + names.keyLength(column), word);
}

export function isTimeKey(names: RecordNames, column: number): boolean {
  return (names.traits & Trait.OddName) !== 0 && isKey(names, column, "time");
}

function checkUnsigned(names: RecordNames, policy: Policy, problems: Problems): void {
  let column = names.tagCount;
  while (names.kind(column) !== Kind.Unsigned) column++;
  problems.add(policy.problem("unsigned", () => [
    `field ${quote(names.key(column))} is unsigned, which standard builds of InfluxDB 1.x refuse`,
    "write it as an integer, with i, if its values stay below 2^63",
  ], column));
}

function checkTwoTypes(names: RecordNames, policy: Policy, problems: Problems): void {
  const firstKinds = new Map<string, Kind>();
  for (let column = names.tagCount; column < names.columnCount; column++) {
    const [key, kind] = [names.key(column), names.kind(column)];
    const first = firstKinds.get(key) ?? kind;
    firstKinds.set(key, first);
    if (first === kind || key === "time") continue;
    return problems.add(policy.problem("typeConflict", () => [
      `field ${quote(key)} is ${typeOfKind(kind)} here, but ${typeOfKind(first)} earlier in the same line`,
      "keep one of them, or rename the other",
    ], column));
  }
}

function checkDuplicates(names: RecordNames, policy: Policy, problems: Problems): void {
  const shape = names.batch.shape(names.record);
  const tag = findRepeatedKey(shape, 0, names.tagCount);
  if (tag >= 0) problems.add(policy.problem("duplicateTag", () => duplicateTagWords(names.key(tag)), tag));
  const field = findRepeatedKey(shape, names.tagCount, names.columnCount);
  if (field < 0) return;
  checkTwoTypes(names, policy, problems);
  const key = quote(shape.keys[field]!);
  problems.add(policy.problem("duplicateField", () => [
    `field ${key} is a duplicate: a server refuses the line or keeps only the last value`,
    "keep one of them, or rename the other",
  ], field));
}

function reportTimeKey(names: RecordNames, column: number, policy: Policy, problems: Problems): void {
  const isTag = column < names.tagCount;
  const isAlone = names.columnCount - names.tagCount === 1;
  problems.add(policy.problem(isTag ? "timeTag" : isAlone ? "timeFieldAlone" : "timeField", () => [
    isTag || isAlone
      ? `the ${isTag ? "tag" : "field"} key "time" is reserved, so the point is not stored`
      : 'the field key "time" is reserved, so the field is dropped or the line refused',
    "rename it; a point's own time goes at the end of the line",
  ], column));
}

function reportUnderscore(
  names: RecordNames,
  column: number | undefined,
  policy: Policy,
  problems: Problems,
): void {
  problems.add(policy.problem("underscore", () => [
    `${
      quote(column === undefined ? names.measurement() : names.key(column))
    } starts with an underscore, which InfluxDB's documentation reserves for the system`,
    "rename it",
  ], column));
}

function reportReservedTag(names: RecordNames, column: number, policy: Policy, problems: Problems): void {
  const words = () => [`the tag key ${quote(names.key(column))} is reserved`, "rename the tag"] as const;
  problems.add(policy.problem("reservedTag", words, column));
}

function reportChunkOrder(_: RecordNames, column: number, policy: Policy, problems: Problems): void {
  problems.add(
    policy.problem("chunkOrder", () => ['InfluxDB 3 reserves the name "__chunk_order"', "rename it"], column),
  );
}

function checkReserved(names: RecordNames, policy: Policy, problems: Problems): void {
  const { bytes, batch, record } = names;
  if (bytes[batch.start(record)] === Byte.Underscore) reportUnderscore(names, undefined, policy, problems);
  for (let column = 0; column < names.columnCount; column++) {
    if (isKey(names, column, "time")) reportTimeKey(names, column, policy, problems);
    if (bytes[names.keyStart(column)] !== Byte.Underscore) continue;
    const isReserved = column < names.tagCount &&
      (isKey(names, column, "_field") || isKey(names, column, "_measurement"));
    const other = isKey(names, column, "__chunk_order") ? reportChunkOrder : reportUnderscore;
    (isReserved ? reportReservedTag : other)(names, column, policy, problems);
  }
}

/** InfluxDB 1.x unescapes a measurement twice for its index, and once for its data. */
function checkMeasurementEscapes(names: RecordNames, policy: Policy, problems: Problems): void {
  const start = names.batch.start(names.record);
  if ((names.batch.quirks(names.record) & Quirk.DoubleBackslash) === 0) return;
  if (!/\\\\[, ="]/.test(toText(names.bytes, start, start + names.measurementLength))) return;
  problems.add(policy.problem("twiceUnescaped", () => [
    `the measurement ${quote(names.measurement())} has two backslashes before a delimiter: ` +
    "InfluxDB 1.x accepts the point, and no query finds it",
    "remove one backslash",
  ]));
}

function checkNameLengths(names: RecordNames, policy: Policy, problems: Problems): void {
  const limit = policy.safeAmount("name");
  if (names.batch.end(names.record) - names.batch.start(names.record) <= limit) return;
  for (let column = -1; column < names.columnCount; column++) {
    if ((column < 0 ? names.measurementLength : names.keyLength(column)) <= limit) continue;
    const name = column < 0 ? names.measurement() : names.key(column);
    const length = toBytes(name).length;
    const words = () => [`the name ${quote(name)} has ${groupDigits(length)} bytes`, "shorten it"] as const;
    problems.add(policy.excess("name", length, words, column < 0 ? undefined : column));
  }
}

export function checkNames(names: RecordNames, policy: Policy, problems: Problems): void {
  if (names.traits & Trait.Unsigned) checkUnsigned(names, policy, problems);
  if (policy.options.syntaxOnly) return;
  if (names.traits & Trait.RepeatedKey) checkDuplicates(names, policy, problems);
  if (names.traits & Trait.OddName) {
    checkReserved(names, policy, problems);
    checkMeasurementEscapes(names, policy, problems);
  }
  checkNameLengths(names, policy, problems);
}
