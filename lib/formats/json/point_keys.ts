// The keys of a point in JSON.

import { closest } from "../../core/report/suggest.ts";
import type { Outline } from "./outline.ts";
import { Json } from "./tape.ts";

export const enum Key {
  Measurement,
  Tags,
  Fields,
  FieldTypes,
  Time,
  /** What Telegraf calls the measurement and the time. They count where the point lacks ours. */
  Name,
  Timestamp,
}

export const KEYS: readonly string[] = [
  "measurement",
  "tags",
  "fields",
  "field_types",
  "time",
  "name",
  "timestamp",
];

/** The key that another most likely stands for. */
export function likelyKey(name: string): string | undefined {
  return name === "values" ? "fields" : closest(name, KEYS.slice(0, Key.Name));
}

/** Whether an object is meant as a point, rather than as a record with keys of its own. It may be a faulty one. */
export function isPoint({ members }: Outline): boolean {
  const hasFields = [...members].some(([key, { kind }]) =>
    kind === Json.Object && likelyKey(key) === "fields"
  );
  const isAllKnown = [...members.keys()].every((key) => KEYS.includes(key));
  if (members.has("measurement")) return members.has("fields") || hasFields || isAllKnown;
  const isTelegraf = ["name", "tags", "timestamp"].every((key) => members.has(key));
  return members.get("fields")?.kind === Json.Object && (isAllKnown || isTelegraf);
}
