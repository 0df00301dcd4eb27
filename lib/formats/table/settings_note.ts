// The line of an errors file that says how the rows under it were being read. A few refused rows would not
// lead to the same decisions as the whole file did. It is percent-encoded, so that it has no separator or
// quote for a spreadsheet to change.

import { findNameProblem } from "../../codec/escape.ts";
import { PRECISIONS } from "../../codec/time.ts";
import { FIELD_TYPES } from "../../codec/values.ts";
import { findZone } from "../../core/time/zone.ts";
import { NOTE_PREFIX } from "../errors_text.ts";
import {
  type Decisions,
  isSeparator,
  type TableSettings,
  timeFormatProblem,
  type Typing,
} from "./options.ts";
import { JSON_ARRAYS, JSON_OBJECTS, type TableKind } from "./table.ts";

/** JSON has no header, so its note lists the columns. */
export function writeSettingsNote(kind: TableKind, settings: Decisions, columns?: readonly string[]): string {
  const open = new Set([...settings.blankColumns ?? [], ...settings.mixedColumns ?? []]);
  const mark = (isSet: boolean | undefined): string | undefined => isSet ? "true" : undefined;
  const typings = (list: readonly Typing[] = []): string[] => list.map(([label, type]) => `${type}:${label}`);
  const values = {
    separator: settings.separator,
    measurement: settings.measurement,
    "measurement-column": settings.measurementColumn,
    tag: settings.tags,
    time: settings.time,
    "time-format": settings.timeFormat,
    timezone: settings.timezone,
    precision: settings.precision,
    "field-type": typings(settings.fieldTypes),
    ignore: settings.ignore,
    null: settings.nulls,
    decimal: settings.decimal,
    "plain-labels": mark(settings.plainLabels),
    "inferred-type": typings(settings.inferredTypes?.filter(([label]) => !open.has(label))),
    "inferred-precision": settings.inferredPrecision,
    "open-type": [...open],
    "source-tag": settings.sourceTags,
    "tag-set": settings.tagSetColumn,
    constant: settings.constants?.flat(),
    unit: settings.units?.flat(),
    interval: mark(settings.isInterval),
    typed: mark(settings.isTyped),
    "own-types": mark(settings.keepsOwnTypes),
    column: columns,
  };
  const pairs = Object.entries(values).flatMap(([key, value]) =>
    [value ?? []].flat().map((one) => [key, one])
  );
  return `${NOTE_PREFIX}${kind} table: ${new URLSearchParams(pairs)}&\n`;
}

/** The settings of such a line, under those that the user gives now. Values that make no sense are left out. */
export function readSettingsNote(
  line: string,
  given: TableSettings,
): { kind: TableKind; settings: Decisions; columns: string[] } | undefined {
  const [, kind, query] = /^(plain|annotated) table: (.*)&/.exec(line.slice(NOTE_PREFIX.length)) ?? [];
  if (kind === undefined) return undefined;
  const stored = new URLSearchParams(query);
  const one = (key: string, isValid: (value: string) => unknown): string | undefined =>
    stored.getAll(key).find(isValid);
  const among = <T extends string>(key: string, choices: readonly T[]): T | undefined =>
    choices.find((choice) => choice === stored.get(key));
  const typings = (key: string): Typing[] =>
    stored.getAll(key).flatMap((pair) =>
      FIELD_TYPES.filter((type) => pair.startsWith(`${type}:`)).map((type) =>
        [pair.slice(type.length + 1), type] as const
      )
    );
  const pairs = (key: string): [string, string][] =>
    stored.getAll(key).flatMap((text, i, all) => i % 2 === 1 ? [[all[i - 1]!, text]] : []);
  const isNamed = (given.measurement ?? given.measurementColumn) !== undefined;
  const settings: Decisions = {
    separator:
      one("separator", (text) => isSeparator(text) || text === JSON_OBJECTS || text === JSON_ARRAYS) ?? ",",
    measurement: isNamed
      ? given.measurement
      : one("measurement", (name) => !findNameProblem(name, "measurement")),
    measurementColumn: given.measurementColumn ?? stored.get("measurement-column") ?? undefined,
    tags: [...stored.getAll("tag"), ...given.tags ?? []],
    time: given.time ?? (stored.has("time") ? stored.getAll("time") : undefined),
    timeFormat: given.timeFormat ?? one("time-format", (format) => !timeFormatProblem(format)),
    timezone: given.timezone ?? one("timezone", findZone),
    precision: given.precision ?? among("precision", [...PRECISIONS, "auto"]),
    fieldTypes: [...typings("field-type"), ...given.fieldTypes ?? []],
    ignore: [...stored.getAll("ignore"), ...given.ignore ?? []],
    nulls: [...new Set([...stored.getAll("null"), ...given.nulls ?? []])],
    decimal: given.decimal ?? among("decimal", [".", ","]),
    plainLabels: given.plainLabels || stored.has("plain-labels"),
    inferredTypes: typings("inferred-type"),
    inferredPrecision: among("inferred-precision", PRECISIONS),
    blankColumns: stored.getAll("open-type"),
    sourceTags: stored.getAll("source-tag"),
    tagSetColumn: stored.get("tag-set") ?? undefined,
    constants: pairs("constant"),
    units: pairs("unit"),
    isInterval: stored.has("interval"),
    isTyped: stored.has("typed"),
    keepsOwnTypes: stored.has("own-types"),
  };
  return { kind: kind as TableKind, settings, columns: stored.getAll("column") };
}
