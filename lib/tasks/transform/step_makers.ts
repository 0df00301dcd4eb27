// The steps of a transform by name, each made from the text that a user gave it.

import { parseDuration } from "../../codec/duration.ts";
import type { NameRole } from "../../codec/escape.ts";
import { quote } from "../../codec/quote.ts";
import { MAX_TIME, type ReadPrecision } from "../../codec/time.ts";
import { FIELD_TYPES } from "../../codec/values.ts";
import { usageError } from "../../core/report/failure.ts";
import { offer } from "../../core/report/suggest.ts";
import { readTimeBound } from "../../core/time/bound.ts";
import type { Focus } from "./focus.ts";
import { describeUnwritable } from "./spelling.ts";
import type { Edit, Wanted } from "./step.ts";
import { castField } from "./steps/cast.ts";
import { filterMeasurements, filterTagValues, sanitize } from "./steps/filters.ts";
import { addTag, dropKey, renameKey, renameMeasurement, sortTags } from "./steps/names.ts";
import { keepShard, MAX_SHARDS } from "./steps/shard.ts";
import { fieldToTag, replaceTag, tagToField } from "./steps/tags.ts";
import { filterTime, roundTime } from "./steps/time.ts";

/** The steps that take a pair, with the form that messages show. */
const PAIR_FORMS = {
  "keep-where": "TAG=VALUE",
  "drop-where": "TAG=VALUE",
  "rename-measurement": "OLD=NEW",
  "rename-tag": "OLD=NEW",
  "rename-field": "OLD=NEW",
  "add-tag": "KEY=VALUE",
  "replace-tag": "KEY=OLD=NEW",
  cast: "FIELD=TYPE",
} as const;

export interface StepSettings {
  readonly precision: ReadPrecision;
  readonly allowsLossy: boolean;
  readonly allowsMerge: boolean;
}

export interface Made {
  readonly edit: Edit;
  readonly focus: Focus;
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

export function stepPair(flag: keyof typeof PAIR_FORMS, text: string): [string, string] {
  return pair(flag, text, PAIR_FORMS[flag]);
}

function writable(flag: string, name: string, role: NameRole): string {
  const cause = describeUnwritable(name, role);
  if (cause) throw usageError(`--${flag}: ${cause}`);
  return name;
}

function timeFilter(flag: "start" | "end", text: string, { precision }: StepSettings): Made {
  return { edit: filterTime(readTimeBound(flag, text, precision), flag), focus: {} };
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
  const focus = role === "measurement" ? { measurements: [from, to] } : { keys: [from, to] };
  return { edit, focus, wanted: [[role, from]], mayMerge: allowsMerge };
}

function where(flag: "keep-where" | "drop-where", texts: readonly string[]): Made {
  const pairs = texts.map((text) => stepPair(flag, text));
  const key = pairs[0]![0];
  return {
    edit: filterTagValues(key, pairs.map(([, value]) => value), flag === "keep-where"),
    focus: { keys: [key] },
    wanted: [["tag", key]],
  };
}

function measurements(names: readonly string[], keeps: boolean): Made {
  return {
    edit: filterMeasurements(names, keeps),
    focus: { measurements: names },
    wanted: names.map((name) => ["measurement", name]),
  };
}

/** A maker gets several values only where neighbouring flags are alternatives. */
type Maker = (values: readonly [string, ...string[]], settings: StepSettings) => Made;

export const MAKERS = {
  start: ([text], settings) => timeFilter("start", text, settings),
  end: ([text], settings) => timeFilter("end", text, settings),
  "keep-measurement": (names) => measurements(names, true),
  "drop-measurement": (names) => measurements(names, false),
  "keep-where": (texts) => where("keep-where", texts),
  "drop-where": (texts) => where("drop-where", texts),
  shard([text]) {
    const [, shard = 0, shards = 0] = /^(\d+)\/(\d+)$/.exec(text)?.map(Number) ?? [];
    if (shard >= 1 && shard <= shards && shards <= MAX_SHARDS) {
      return { edit: keepShard(shard, shards), focus: { tagOrder: "read" } };
    }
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
    return {
      edit: addTag(writable("add-tag", key, "tag key"), writable("add-tag", value, "tag value")),
      focus: { insertedTags: [key] },
    };
  },
  "drop-tag": ([key]) => ({
    edit: dropKey("tags", key),
    focus: { keys: [key] },
    wanted: [["tag", key]],
    mayMerge: true,
  }),
  "replace-tag"([text]) {
    const [key, values] = stepPair("replace-tag", text);
    const [, from, to] = /^(.*?)(?<!\\)=(.*)$/s.exec(values) ?? [];
    if (from === undefined || to === undefined) {
      throw usageError(`--replace-tag takes KEY=OLD=NEW, not ${quote(text)}`);
    }
    writable("replace-tag", key, "tag key");
    const edit = replaceTag(key, from.replaceAll("\\=", "="), to && writable("replace-tag", to, "tag value"));
    return {
      edit,
      focus: { insertedTags: [key] },
      wanted: from === "" ? [] : [["tag", key]],
      mayMerge: true,
    };
  },
  "tag-to-field": ([key]) => ({
    edit: tagToField(writable("tag-to-field", key, "field key")),
    focus: { keys: [key] },
    wanted: [["tag", key]],
    mayMerge: true,
  }),
  "field-to-tag": ([key]) => ({
    edit: fieldToTag(writable("field-to-tag", key, "tag key")),
    focus: { insertedTags: [key] },
    wanted: [["field", key]],
    mayMerge: true,
  }),
  "drop-field": ([key]) => ({
    edit: dropKey("fields", key),
    focus: { keys: [key] },
    wanted: [["field", key]],
  }),
  cast([text], { allowsLossy }) {
    const [key, word] = stepPair("cast", text);
    const type = FIELD_TYPES.find((name) => name === word);
    if (!type) throw usageError(`--cast: unknown type ${quote(word)}`, offer(word, FIELD_TYPES));
    const help = "pass --allow-lossy to accept that, or --errors-file to set such points aside";
    return {
      edit: castField(key, type, { isLossy: allowsLossy, help }),
      focus: { keys: [key] },
      wanted: [["field", key]],
    };
  },
  sanitize: () => ({ edit: sanitize, focus: { readsText: true }, mayMerge: true }),
  "round-time"([text]) {
    const { nanoseconds = 0n, isExact } = parseDuration(text, true) ?? {};
    if (isExact && nanoseconds > 0n && nanoseconds <= MAX_TIME) {
      return { edit: roundTime(nanoseconds), focus: {}, mayMerge: true };
    }
    throw usageError(`--round-time takes a duration such as 1s, 5m or 1d, not ${quote(text)}`);
  },
  "sort-tags": () => ({ edit: sortTags, focus: { tagOrder: "sorted" } }),
} as const satisfies Readonly<Record<string, Maker>>;

export type StepName = keyof typeof MAKERS | "join" | "plugin";
