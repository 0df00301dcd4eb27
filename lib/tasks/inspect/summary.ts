// What inspect has found, under the names that `--json` prints. The text report is made from the same data.

import type { FieldType } from "../../codec/values.ts";

export interface Home {
  readonly database: string | null;
  readonly retention_policy: string | null;
}

export interface Amounts {
  readonly points: number;
  readonly points_without_time: number;
  readonly bytes: number;
  readonly first_time: string | null;
  readonly last_time: string | null;
  readonly series: number;
  readonly cloud_series: number;
}

export interface TagSummary {
  readonly name: string;
  readonly values: number;
}

export interface FieldSummary {
  readonly name: string;
  readonly types: readonly FieldType[];
}

export interface MeasurementSummary extends Home, Amounts {
  readonly name: string;
  readonly columns: number;
  /** The names that are both a tag and a field. */
  readonly clashes: readonly string[];
  readonly tags: Iterable<TagSummary>;
  readonly fields: Iterable<FieldSummary>;
}

export interface TypeUse {
  readonly type: FieldType;
  readonly values: number;
  readonly file: string;
  readonly line: number;
}

export interface Conflict extends Home {
  readonly measurement: string;
  readonly field: string;
  readonly types: readonly TypeUse[];
}

export interface TopTag extends Home {
  readonly measurement: string;
  readonly tag: string;
  readonly values: number;
}

export interface TimeStretch {
  readonly start: string;
  readonly step_seconds: number;
  readonly points: readonly number[];
}

/** The lists that can be long are made an item at a time, and anew for each pass over them. */
export interface Summary extends Amounts {
  readonly cardinality: "exact" | "estimated" | "rough";
  /** Whether every name is listed. */
  readonly complete: boolean;
  readonly unlisted_points: number;
  readonly measurements: Iterable<MeasurementSummary>;
  readonly conflicts: Iterable<Conflict>;
  readonly top_tags: readonly TopTag[];
  readonly timeline: readonly TimeStretch[];
}

function isLazy(value: unknown): value is Iterable<unknown> {
  return typeof value === "object" && value !== null && Symbol.iterator in value && !Array.isArray(value);
}

/** What stands before each part at the top two levels, and before their closing brackets. */
const BREAKS = [["\n  ", "\n"], ["\n    ", "\n  "]] as const;

function* asJson(value: unknown, depth: number): Generator<string> {
  const [beforePart, beforeEnd] = BREAKS[depth] ?? ["", ""];
  const isList = isLazy(value) || Array.isArray(value);
  const isPlain = typeof value !== "object" || value === null ||
    (depth >= BREAKS.length && !isLazy(value) && !Object.values(value).some(isLazy));
  if (isPlain) return yield JSON.stringify(value);
  let comma = "";
  yield isList ? "[" : "{";
  for (const part of isList ? value : Object.keys(value)) {
    yield comma + beforePart + (isList ? "" : `"${part}":`);
    yield* asJson(isList ? part : value[part as never], depth + 1);
    comma = ",";
  }
  yield (comma && beforeEnd) + (isList ? "]" : "}");
}

/** The pieces of one JSON object, which has a line for each item of its lists. */
export function* summaryAsJson(summary: Summary): Generator<string> {
  yield* asJson(summary, 0);
  yield "\n";
}
