// What inspect has found, under the names that `--json` prints. The text report is made from the same data.

import type { FieldType } from "../codec/values.ts";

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
  readonly tags: readonly TagSummary[];
  readonly fields: readonly FieldSummary[];
}

export interface TypeUse {
  readonly type: FieldType;
  readonly points: number;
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

function* listAsJson(items: Iterable<unknown>): Generator<string> {
  let before = "[";
  for (const item of items) {
    yield `${before}\n    ${JSON.stringify(item)}`;
    before = ",";
  }
  yield before === "[" ? "[]" : "\n  ]";
}

/** The pieces of one JSON object, which has a line for each item of a list. */
export function* summaryAsJson(summary: Summary): Generator<string> {
  let before = "{";
  for (const [key, value] of Object.entries(summary)) {
    yield `${before}\n  "${key}": `;
    if (typeof value === "object" && value !== null) yield* listAsJson(value);
    else yield JSON.stringify(value);
    before = ",";
  }
  yield "\n}\n";
}
