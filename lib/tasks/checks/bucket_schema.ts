// The columns files of InfluxDB Cloud's explicit bucket schemas.

import { printable, quote } from "../../codec/quote.ts";
import { FIELD_TYPES, type FieldType, typeOfKind } from "../../codec/values.ts";
import type { RecordNames } from "../../core/batch/record_names.ts";
import { usageError } from "../../core/report/failure.ts";
import { readRows } from "../../formats/csv/row.ts";
import type { Policy, Words } from "./policy.ts";
import type { Problems } from "./problems.ts";

export type ColumnRole = FieldType | "tag" | "timestamp";

/** Each column's role, by measurement. */
export type BucketSchemas = ReadonlyMap<string, ReadonlyMap<string, ColumnRole>>;

function entriesOf(text: string): unknown[] {
  const trimmed = text.trim();
  if (trimmed.startsWith("[")) return JSON.parse(trimmed);
  if (trimmed.startsWith("{")) {
    return trimmed.split(/(?<=\})\s*[\r\n]\s*(?=\{)/).map((line) => JSON.parse(line));
  }
  const [header = [], ...rows] = readRows(trimmed).map((row) => row.cells).filter((row) =>
    row.some((cell) => cell !== "")
  );
  return rows.map((row) =>
    Object.fromEntries(header.map((label, i) => [label === "data_type" ? "dataType" : label, row[i]]))
  );
}

function columnOf(entry: unknown): [string, ColumnRole] {
  const { name, type, dataType } = (entry ?? {}) as Record<string, unknown>;
  if (typeof name !== "string") throw new Error("a column has no name");
  if (!/^[^_\d"'][^"']{0,127}$/u.test(name)) {
    throw new Error(
      `the name ${quote(name)} must have 1 to 128 characters, no quotes, and no _ or digit in front`,
    );
  }
  if (type === "timestamp" && name !== "time") {
    throw new Error(`${quote(name)} is a timestamp, which only "time" can be`);
  }
  if (type === "tag" || type === "timestamp") return [name, type];
  if (type !== "field") throw new Error(`the type of ${quote(name)} must be timestamp, tag or field`);
  const fieldType = FIELD_TYPES.find((known) => known === dataType);
  if (!fieldType) throw new Error(`the dataType of ${quote(name)} must be one of ${FIELD_TYPES.join(", ")}`);
  return [name, fieldType];
}

/** Reads a columns file in CSV, JSON or NDJSON, and refuses one that Cloud would. */
export function parseBucketSchema(text: string, fileName: string): Map<string, ColumnRole> {
  try {
    const columns = new Map<string, ColumnRole>();
    for (const [name, role] of entriesOf(text).map(columnOf)) {
      if (columns.has(name)) throw new Error(`column ${quote(name)} is there twice`);
      columns.set(name, role);
    }
    if (columns.get("time") !== "timestamp") throw new Error('it needs a column "time" of type timestamp');
    if ([...columns.values()].every((role) => role === "tag" || role === "timestamp")) {
      throw new Error("it needs a field");
    }
    return columns;
  } catch (error) {
    throw usageError(`cannot use the schema ${printable(fileName)}: ${(error as Error).message}`);
  }
}

function describeRole(role: ColumnRole): string {
  return role === "tag" || role === "timestamp" ? `a ${role}` : `a field of type ${role}`;
}

export function checkBucketSchema(names: RecordNames, policy: Policy, problems: Problems): void {
  const schemas = policy.options.bucketSchemas;
  if (!schemas) return;
  const name = quote(names.measurement());
  const columns = schemas.get(names.measurement());
  if (!columns) {
    return problems.add(policy.problem("noSchema", () => [
      `no --schema names ${name}, and a bucket with explicit schemas refuses such a measurement`,
      "pass its columns file too",
    ]));
  }
  for (let column = 0; column < names.columnCount; column++) {
    const key = names.key(column);
    const given = column < names.tagCount ? "tag" : typeOfKind(names.kind(column));
    const declared = columns.get(key);
    if (declared === given) continue;
    const words: Words = declared === undefined
      ? [
        `${quote(key)} is not a column in the schema of ${name}`,
        "add it to the schema, or drop it from the data",
      ]
      : [
        `${quote(key)} is ${describeRole(given)} here, but ${
          describeRole(declared)
        } in the schema of ${name}`,
        "write it as the schema says",
      ];
    return problems.add(policy.problem("mismatch", () => words, column));
  }
}
