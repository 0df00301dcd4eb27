// Suggests the tags that would tell a plain table's rows apart.

import { flagWith } from "../describe.ts";
import type { Column, Table } from "../table.ts";
import type { Sample } from "./sample.ts";

const MOST_TAGS = 3;
const MOST_CANDIDATES = 40;

const LAST_WINS = "InfluxDB keeps only the last value of a field for one series and time";

export function suggestTags(sample: Sample, table: Table): string {
  const { rows } = sample;
  const valuesOf = ({ pieces }: Column): string[] =>
    rows.map((row) => pieces.map(({ cell }) => cell === undefined ? "" : sample.cell(row, cell)).join("\0"));
  const extend = (keys: readonly string[], values: readonly string[]): string[] =>
    keys.map((key, i) => `${key}\0${values[i]}`);
  const distinct = (values: readonly string[]): number => new Set(values).size;
  let keys = [
    table.measurement ?? [],
    table.tagSet ?? [],
    table.tags,
    table.time ?? [],
    table.time?.subsecond ?? [],
  ].flat().map(valuesOf).reduce(extend, rows.map(() => ""));
  const texts = table.fields.filter(({ type }) => type === "string");
  const candidates = [...texts, ...table.fields.filter(({ type }) => type !== "string")].slice(
    0,
    MOST_CANDIDATES,
  )
    .map((column) => ({ column, values: valuesOf(column) }))
    // A reading tells rows apart too, but it makes a bad tag.
    .filter(({ column, values }) => column.type === "string" || values.every((value) => /^\w*$/.test(value)))
    .map((one) => ({ ...one, cost: distinct(one.values) + (one.column.type === "string" ? 0 : rows.length) }))
    .sort((a, b) => a.cost - b.cost);
  const chosen: Column[] = [];
  while (chosen.length < Math.min(MOST_TAGS, table.fields.length - 1) && distinct(keys) < rows.length) {
    const gains = candidates.map(({ values }) => distinct(extend(keys, values)) - distinct(keys));
    const isText = (i: number): boolean => candidates[i]!.column.type === "string";
    const textGains = gains.map((gain, i) => isText(i) ? gain : 0);
    const ranked = Math.max(0, ...textGains) > 0 || chosen.length > 0 ? textGains : gains;
    const best = candidates[ranked.indexOf(Math.max(1, ...ranked))];
    if (!best) break;
    chosen.push(best.column);
    keys = extend(keys, best.values);
  }
  // If the sample has no such rows, the file probably holds one site after another.
  const constant = distinct(keys) === rows.length && candidates.find(({ cost }) => cost === 1)?.column;
  const flags = (chosen.length > 0 ? chosen : constant ? [constant] : []).map(({ label }) =>
    flagWith("tag", label)
  );
  return flags.length > 0
    ? `pass ${flags.join(" ")} to tell them apart: ${LAST_WINS}`
    : `${LAST_WINS}: if a column tells the rows apart, name it with --tag`;
}
