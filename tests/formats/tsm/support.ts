import { parse } from "../../../mod.ts";
import { inProcess, jsonLines, scratch } from "../../support/run.ts";

const RECORD =
  /(?:#[^\n]*|(?:[^ \\\n]|\\+[^\\])+ (?:(?:[^=\\]|\\+[^\\])+=(?:"(?:[^"\\]|\\[^])*"|[^ ,]+),?)+ -?\d+)\n/gy;

/** Each value of an export as a text, sorted: its place, series, field, type, value and time. */
export function valuesOf(text) {
  const records = text.match(RECORD) ?? [];
  if (records.join("") !== text) {
    throw new Error(`a broken line: ${text.slice(records.join("").length).slice(0, 200)}`);
  }
  const place = {};
  return records.flatMap((record) => {
    const [, kind, name] = /^# CONTEXT-([A-Z-]+):(.*)/.exec(record) ?? [];
    if (kind) place[kind] = name;
    return record[0] === "#"
      ? []
      : parse(record).flatMap(({ measurement, tags, fields, time }) =>
        Array.from(fields, ([field, { type, value }]) =>
          describeValue(
            [place.DATABASE, place["RETENTION-POLICY"]],
            measurement,
            [...tags],
            field,
            `${type} ${Object.is(value, -0) ? "-0" : value}`,
            time,
          ))
      );
  }).sort();
}

export function describeValue(place, measurement, tags, field, value, time) {
  return JSON.stringify([...place, measurement, ...tags.flat(), field, value, String(time)]);
}

/** Exports a scratch folder of these files, or the given paths in it. Findings name their files from its top. */
export async function exportOf(files, flags = [], paths = [""]) {
  using folder = scratch(files);
  const { status, stdout, stderr } = await inProcess([
    "export",
    ...paths.map(folder.file),
    "--report",
    "json",
    ...flags,
  ]);
  const findings = jsonLines(stderr.replaceAll(`${folder.path}/`, ""));
  return { status, stdout, findings, rules: findings.map(({ rule }) => rule) };
}

/** The lines that are no comments. */
export const pointsOf = ({ stdout }) => stdout.split("\n").filter((line) => line !== "" && line[0] !== "#");
