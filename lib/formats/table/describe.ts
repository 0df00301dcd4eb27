// Says how a table is read.

import { printable, quote } from "../../codec/quote.ts";
import { shellWord } from "../../core/report/suggest.ts";
import { type Decisions, separatorName } from "./options.ts";
import type { Column, Table } from "./table.ts";

const WIDTH = 96;

/** A flag with its value, ready to be pasted into a shell. */
export function flagWith(name: string, value: string): string {
  return `--${name}${value.startsWith("-") ? "=" : " "}${shellWord(printable(value))}`;
}

export function timeFlags(labels: readonly string[]): string {
  return labels.map((label) => flagWith("time", label)).join(" ");
}

/** What was decided about a plain table, as the flags that decide the same. */
export function describePlain(name: string, { time, fields: all }: Table, settings: Decisions): string {
  const blank = new Set(settings.blankColumns);
  const fields = all.filter(({ label, type }) => !blank.has(label) && type !== "own");
  const isGuessless = all.length > 0 && fields.length === 0 && !time;
  const isNumber = time?.format === "number";
  const values = {
    measurement: settings.measurement,
    "measurement-column": settings.measurementColumn,
    records: settings.records,
    separator: settings.isTyped ? undefined : separatorName(settings.separator!),
    decimal: settings.decimal,
    // With no rows, nothing has shown that there is no time.
    time: isGuessless ? undefined : settings.time,
    "time-format": time?.format,
    timezone: isNumber || time?.format === "filetime" ? undefined : time?.zone,
    precision: isNumber ? time.precision : undefined,
    tag: settings.tags,
    ignore: settings.ignore,
    null: settings.nulls,
    "field-type": fields.filter(({ type }) => type !== "float" || fields.length <= 12)
      .map(({ label, type }) => `${label}=${type}`),
  };
  const flags = Object.entries(values).flatMap(([flag, value]) =>
    [value ?? []].flat().map((one) => flagWith(flag, one))
  );
  const lines = [" "];
  for (const flag of flags) {
    if (lines.at(-1)!.length + flag.length > WIDTH) lines.push(" ");
    lines[lines.length - 1] += ` ${flag}`;
  }
  const rest = fields.length > 12 ? ", and with every other field as a float" : "";
  return `${printable(name)} is read as with these flags${rest}:\n${lines.join(" \\\n")}\n`;
}

export function describeAnnotated({ measurement, tags, fields, time }: Table, line: number): string {
  const row = (part: string, { label }: Column, more = ""): string =>
    `  ${part.padEnd(12)}${quote(label)}${more && ` as ${printable(more)}`}\n`;
  return [
    `The table on line ${line} has:\n`,
    measurement ? row("measurement", measurement) : "",
    ...tags.map((tag) => row("tag", tag)),
    ...fields.map((field) => row("field", field, `${field.type}${field.format && `:${field.format}`}`)),
    time ? row("time", time, `${time.format || "a number or RFC 3339"}, in ${time.zone}`) : "",
  ].join("");
}
