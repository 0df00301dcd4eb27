// The columns files of InfluxDB Cloud's explicit bucket schemas.

import { printable, quote } from "../codec/quote.ts";
import { FIELD_TYPES, type FieldType } from "../codec/values.ts";
import { readRows } from "../csv/row.ts";
import { usageError } from "../report/failure.ts";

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
