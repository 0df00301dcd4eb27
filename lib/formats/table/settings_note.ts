// The line of an errors file that says how the rows under it were being read. A few refused rows would not
// lead to the same decisions as the whole file did. It is percent-encoded, so that it has no separator or
// quote for a spreadsheet to change.

import { findNameProblem } from "../../codec/escape.ts";
import { PRECISIONS } from "../../codec/time.ts";
import { FIELD_TYPES } from "../../codec/values.ts";
import { findZone } from "../../core/time/zone.ts";
import { NOTE_PREFIX } from "../errors_text.ts";
import { isSeparator, type TableSettings, timeFormatProblem, type Typing } from "./options.ts";
import type { TableKind } from "./table.ts";

export function writeSettingsNote(kind: TableKind, settings: TableSettings): string {
  const typings = (list: readonly Typing[] = []): string[] => list.map(([label, type]) => `${type}:${label}`);
  const values = {
    separator: settings.separator,
    measurement: settings.measurement,
    tag: settings.tags,
    time: settings.time,
    "time-format": settings.timeFormat,
    timezone: settings.timezone,
    precision: settings.precision,
    "field-type": typings(settings.fieldTypes),
    ignore: settings.ignore,
    null: settings.nulls,
    decimal: settings.decimal,
    "plain-labels": settings.plainLabels ? "true" : undefined,
    "inferred-type": typings(settings.inferredTypes),
    "inferred-precision": settings.inferredPrecision,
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
): { kind: TableKind; settings: TableSettings } | undefined {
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
  const settings: TableSettings = {
    separator: one("separator", isSeparator) ?? ",",
    measurement: given.measurement ?? one("measurement", (name) => !findNameProblem(name, "measurement")),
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
  };
  return { kind: kind as TableKind, settings };
}
