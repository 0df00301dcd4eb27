// The flags that are steps of `lpkit transform`, and the steps that they make.

import { parseDuration } from "../codec/duration.ts";
import type { NameRole } from "../codec/escape.ts";
import { quote } from "../codec/quote.ts";
import { MAX_TIME, type ReadPrecision } from "../codec/time.ts";
import { FIELD_TYPES } from "../codec/values.ts";
import { usageError } from "../core/report/failure.ts";
import { readTimeBound } from "../core/time/bound.ts";
import { describeUnwritable } from "../tasks/transform/spelling.ts";
import type { Edit, Wanted } from "../tasks/transform/step.ts";
import { castField } from "../tasks/transform/steps/cast.ts";
import { filterMeasurements, filterTagValues, sanitize } from "../tasks/transform/steps/filters.ts";
import { addTag, dropKey, renameKey, renameMeasurement, sortTags } from "../tasks/transform/steps/names.ts";
import { keepShard, MAX_SHARDS } from "../tasks/transform/steps/shard.ts";
import { fieldToTag, replaceTag, tagToField } from "../tasks/transform/steps/tags.ts";
import { filterTime, roundTime } from "../tasks/transform/steps/time.ts";
import { group, offer } from "./flags.ts";

export const STEP_FLAGS = {
  ...group("Steps that keep or drop points", {
    start: {
      value: "TIME",
      help: "Keep points from this time on: a date, a timestamp, or -30d for that long ago",
    },
    end: { value: "TIME", help: "Keep points before this time" },
    "keep-measurement": { value: "NAME", multiple: true, help: "Keep only this measurement" },
    "drop-measurement": { value: "NAME", multiple: true, help: "Drop this measurement" },
    "keep-where": { value: "TAG=VALUE", multiple: true, help: "Keep only points with this tag value" },
    "drop-where": { value: "TAG=VALUE", multiple: true, help: "Drop points with this tag value" },
    shard: { value: "K/N", help: "Keep the series of shard K, from 1 to N" },
  }),
  ...group("Steps that change points", {
    "rename-measurement": { value: "OLD=NEW", multiple: true, help: "Rename a measurement" },
    "rename-tag": { value: "OLD=NEW", multiple: true, help: "Rename a tag" },
    "add-tag": { value: "KEY=VALUE", multiple: true, help: "Add a tag" },
    "drop-tag": { value: "KEY", multiple: true, help: "Remove a tag" },
    "replace-tag": { value: "KEY=OLD=NEW", multiple: true, help: "Replace one value of a tag" },
    "tag-to-field": { value: "KEY", multiple: true, help: "Make a tag a string field" },
    "field-to-tag": { value: "KEY", multiple: true, help: "Make a field a tag" },
    "rename-field": { value: "OLD=NEW", multiple: true, help: "Rename a field" },
    "drop-field": { value: "KEY", multiple: true, help: "Remove a field" },
    cast: { value: "FIELD=TYPE", multiple: true, help: `Give a field a type: ${FIELD_TYPES.join(", ")}` },
    sanitize: { help: "Remove tags, fields and measurements with unprintable characters" },
    "round-time": { value: "DURATION", help: "Round times to the nearest multiple, such as 1s or 5m" },
    "sort-tags": { help: "Put tags in order of their keys" },
    join: { help: "Join neighbouring lines of one series and time" },
    plugin: { value: "FILE", multiple: true, help: "Pass points through a TypeScript or JavaScript module" },
  }),
} as const;

export type StepName = keyof typeof STEP_FLAGS;

export interface StepSettings {
  readonly precision: ReadPrecision;
  readonly allowsLossy: boolean;
  readonly allowsMerge: boolean;
}

export interface Made {
  readonly edit: Edit;
  readonly wanted?: readonly Wanted[];
  /** Whether it can give two values the same series, field and time. */
  readonly mayMerge?: boolean;
}

/** Splits at the first equals sign that has no backslash before it. */
export function pair(flag: string, text: string, form: string): [string, string] {
  const [, left, right] = /^(.+?)(?<!\\)=(.*)$/s.exec(text) ?? [];
  if (right === undefined) throw usageError(`--${flag} takes ${form}, not ${quote(text)}`);
  return [left!.replaceAll("\\=", "="), right];
}

export function stepPair(flag: StepName, text: string): [string, string] {
  return pair(flag, text, (STEP_FLAGS[flag] as { value: string }).value);
}

function writable(flag: StepName, name: string, role: NameRole): string {
  const cause = describeUnwritable(name, role);
  if (cause) throw usageError(`--${flag}: ${cause}`);
  return name;
}

function timeFilter(flag: "start" | "end", text: string, { precision }: StepSettings): Made {
  return { edit: filterTime(readTimeBound(flag, text, precision), flag) };
}

function rename(role: "measurement" | "tag" | "field", text: string, { allowsMerge }: StepSettings): Made {
  const flag = `rename-${role}` as const;
  const [from, to] = stepPair(flag, text);
  writable(flag, to, role === "measurement" ? role : `${role} key`);
  const options = {
    merges: allowsMerge,
    help: "choose another name, or pass --allow-merge to make the two one",
  };
  const edit = role === "measurement"
    ? renameMeasurement(from, to, options)
    : renameKey(role, from, to, options);
  return { edit, wanted: [[role, from]], mayMerge: allowsMerge };
}

function where(flag: "keep-where" | "drop-where", texts: readonly string[]): Made {
  const pairs = texts.map((text) => stepPair(flag, text));
  const key = pairs[0]![0];
  return {
    edit: filterTagValues(key, pairs.map(([, value]) => value), flag === "keep-where"),
    wanted: [["tag", key]],
  };
}

function measurements(names: readonly string[], keeps: boolean): Made {
  return { edit: filterMeasurements(names, keeps), wanted: names.map((name) => ["measurement", name]) };
}

/** A maker gets several values only where neighbouring flags are alternatives. */
type Maker = (values: readonly [string, ...string[]], settings: StepSettings) => Made;

export const MAKERS: Readonly<Record<Exclude<StepName, "join" | "plugin">, Maker>> = {
  start: ([text], settings) => timeFilter("start", text, settings),
  end: ([text], settings) => timeFilter("end", text, settings),
  "keep-measurement": (names) => measurements(names, true),
  "drop-measurement": (names) => measurements(names, false),
  "keep-where": (texts) => where("keep-where", texts),
  "drop-where": (texts) => where("drop-where", texts),
  shard([text]) {
    const [, shard = 0, shards = 0] = /^(\d+)\/(\d+)$/.exec(text)?.map(Number) ?? [];
    if (shard >= 1 && shard <= shards && shards <= MAX_SHARDS) return { edit: keepShard(shard, shards) };
    throw usageError(
      `--shard takes K/N, not ${quote(text)}`,
      `K runs from 1 to N, and N up to ${MAX_SHARDS}`,
    );
  },
  "rename-measurement": ([text], settings) => rename("measurement", text, settings),
  "rename-tag": ([text], settings) => rename("tag", text, settings),
  "rename-field": ([text], settings) => rename("field", text, settings),
  "add-tag"([text]) {
    const [key, value] = stepPair("add-tag", text);
    return { edit: addTag(writable("add-tag", key, "tag key"), writable("add-tag", value, "tag value")) };
  },
  "drop-tag": ([key]) => ({ edit: dropKey("tags", key), wanted: [["tag", key]], mayMerge: true }),
  "replace-tag"([text]) {
    const [key, values] = stepPair("replace-tag", text);
    const [, from, to] = /^(.*?)(?<!\\)=(.*)$/s.exec(values) ?? [];
    if (from === undefined || to === undefined) {
      throw usageError(`--replace-tag takes KEY=OLD=NEW, not ${quote(text)}`);
    }
    writable("replace-tag", key, "tag key");
    const edit = replaceTag(key, from.replaceAll("\\=", "="), to && writable("replace-tag", to, "tag value"));
    return { edit, wanted: from === "" ? [] : [["tag", key]], mayMerge: true };
  },
  "tag-to-field": ([key]) => ({
    edit: tagToField(writable("tag-to-field", key, "field key")),
    wanted: [["tag", key]],
    mayMerge: true,
  }),
  "field-to-tag": ([key]) => ({
    edit: fieldToTag(writable("field-to-tag", key, "tag key")),
    wanted: [["field", key]],
    mayMerge: true,
  }),
  "drop-field": ([key]) => ({ edit: dropKey("fields", key), wanted: [["field", key]] }),
  cast([text], { allowsLossy }) {
    const [key, word] = stepPair("cast", text);
    const type = FIELD_TYPES.find((name) => name === word);
    if (!type) throw usageError(`--cast: unknown type ${quote(word)}`, offer(word, FIELD_TYPES));
    const help = "pass --allow-lossy to accept that, or --errors-file to set such points aside";
    return { edit: castField(key, type, { isLossy: allowsLossy, help }), wanted: [["field", key]] };
  },
  sanitize: () => ({ edit: sanitize, mayMerge: true }),
  "round-time"([text]) {
    const { nanoseconds = 0n, isExact } = parseDuration(text, true) ?? {};
    if (isExact && nanoseconds > 0n && nanoseconds <= MAX_TIME) {
      return { edit: roundTime(nanoseconds), mayMerge: true };
    }
    throw usageError(`--round-time takes a duration such as 1s, 5m or 1d, not ${quote(text)}`);
  },
  "sort-tags": () => ({ edit: sortTags }),
};
