import { groupDigits, plural, printable } from "../../codec/quote.ts";
import { FIELD_TYPES } from "../../codec/values.ts";
import { collectGarbage } from "../../core/garbage.ts";
import type { Paint } from "../../core/report/render.ts";
import { formatBytes } from "../../io/progress.ts";
import { chart } from "./chart.ts";
import { showName, table, wrap } from "./layout.ts";
import type { Amounts, Home, MeasurementSummary, Summary } from "./summary.ts";

export const CARDINALITY: Readonly<Record<Summary["cardinality"], string>> = {
  exact: "counted exactly",
  estimated: "estimated within 2%; --exact counts",
  rough: "estimated, some beyond 2%; --exact counts",
};

export const HEADINGS = ["measurement", "points", "bytes", "columns", "series", "Cloud series"];

function label(text: string): string {
  return `  ${text.padEnd(10)}`;
}

/** A measurement's name with its database and policy, as InfluxQL joins them. */
export function pathOf({ database, retention_policy: policy }: Home, measurement: string): string {
  if (database === null && policy === null) return showName(measurement);
  return [database, policy, measurement].map((name) =>
    name === null
      ? ""
      : name.includes(".") && !showName(name).startsWith('"')
      ? `"${showName(name)}"`
      : showName(name)
  ).join(".");
}

export function timesOf(
  { first_time: first, last_time: last, points_without_time: untimed }: Amounts,
): string[] {
  return [
    ...first === null ? [] : [first === last ? first : `${first} to ${last}`],
    ...untimed === 0 ? [] : [`${plural(untimed, "point")} with no time`],
  ];
}

function* overview(summary: Summary): Generator<string> {
  const { points, bytes, series, cloud_series: cloudSeries, complete, unlisted_points: unlisted } = summary;
  yield* wrap("points       ", [groupDigits(points), `${formatBytes(bytes)} as line protocol`]);
  if (points === 0) return;
  yield* wrap("time         ", timesOf(summary));
  yield* wrap("series       ", [groupDigits(series), `or ${groupDigits(cloudSeries)} as Cloud counts them`]);
  yield `cardinality  ${CARDINALITY[summary.cardinality]}`;
  if (complete) return;
  yield* wrap("incomplete   ", ["too many names", `${plural(unlisted, "point")} in measurements not listed`]);
}

/** A measurement's line of the table, whose cells can hold no line break. */
function rowOf(it: MeasurementSummary): string {
  const counts = [it.columns, it.series, it.cloud_series].map(groupDigits);
  return [pathOf(it, it.name), groupDigits(it.points), formatBytes(it.bytes), ...counts].join("\n");
}

/** Laying a row out leaves some 600 bytes of garbage. */
const ROWS_A_COLLECTION = 1 << 15;

function* cellsOf(rows: readonly string[]): Generator<readonly string[]> {
  for (let row = 0; row < rows.length; row++) {
    if ((row + 1) % ROWS_A_COLLECTION === 0) collectGarbage();
    yield rows[row]!.split("\n");
  }
}

/** Node 20 has no methods on iterators. `word` passes over an item by returning undefined. */
function* worded<Item>(items: Iterable<Item>, word: (item: Item) => string | undefined): Generator<string> {
  for (const item of items) {
    const text = word(item);
    if (text !== undefined) yield text;
  }
}

/** Fields are gone through once for each type. Up to this many are read out only once. */
const FEW_FIELDS = 1000;

function atHandIfFew<Item>(items: Iterable<Item>): Iterable<Item> {
  const few: Item[] = [];
  for (const item of items) if (few.push(item) > FEW_FIELDS) return items;
  return few;
}

function* details(measurement: MeasurementSummary, paint: Paint): Generator<string> {
  const { name, tags, fields, clashes } = measurement;
  const listed = atHandIfFew(fields);
  yield* worded(wrap("", [pathOf(measurement, name)]), (line) => paint("bold", line));
  yield* wrap(label("time"), timesOf(measurement));
  yield* wrap(
    label("tags"),
    worded(tags, ({ name, values }) => `${showName(name)} (${groupDigits(values)})`),
  );
  const kinds = new Set(worded(listed, ({ types }) => types.length > 1 ? "mixed" : types[0]));
  for (const type of FIELD_TYPES.filter((type) => kinds.has(type))) {
    yield* wrap(
      label(type),
      worded(
        listed,
        ({ name, types }) => types.length === 1 && types[0] === type ? showName(name) : undefined,
      ),
    );
  }
  if (kinds.has("mixed")) {
    const mixed = worded(
      listed,
      ({ name, types }) => types.length > 1 ? `${showName(name)} (${types.join(", ")})` : undefined,
    );
    yield* worded(wrap(label("CONFLICT"), mixed), (line) => paint("error", line));
  }
  const clashing = clashes.map((name) => `${showName(name)} (tag and field)`);
  yield* worded(wrap(label("CLASH"), clashing), (line) => paint("warning", line));
}

function* conflicts(summary: Summary, paint: Paint): Generator<string> {
  let count = 0;
  for (const conflict of summary.conflicts) {
    if (count++ === 0) yield* ["", paint("error", "TYPE CONFLICTS")];
    yield* wrap("  ", [`field ${showName(conflict.field)} of ${pathOf(conflict, conflict.measurement)}`]);
    for (const { type, values, file, line } of conflict.types) {
      yield* wrap(`  ${label(type)}`, [plural(values, "value"), `first at ${printable(file)}:${line}`]);
    }
  }
}

function* underHeading(lines: Iterable<string>, paint: Paint): Generator<string> {
  let count = 0;
  yield "";
  for (const line of lines) yield count++ === 0 ? paint("bold", line) : line;
}

/** What matters most comes last, where it is still in sight when a long report has scrolled past. */
function* lines(summary: Summary, paint: Paint): Generator<string> {
  const rows = [HEADINGS.join("\n")];
  for (const measurement of summary.measurements) {
    rows.push(rowOf(measurement));
    yield* details(measurement, paint);
    yield "";
  }
  yield* overview(summary);
  if (summary.points > summary.unlisted_points) yield* underHeading(table(() => cellsOf(rows)), paint);
  if (summary.timeline.length > 0) {
    yield* underHeading([
      "points over time (UTC)",
      ...[...chart(summary.timeline)].map((line) => `  ${line}`),
    ], paint);
  }
  if (summary.top_tags.length > 0) {
    const tags = summary.top_tags.map((
      it,
    ) => [`${showName(it.tag)} of ${pathOf(it, it.measurement)}`, groupDigits(it.values)]);
    yield* underHeading(table(() => [["top tags", "values"], ...tags]), paint);
  }
  yield* conflicts(summary, paint);
}

export function* summaryAsText(summary: Summary, paint: Paint): Generator<string> {
  for (const line of lines(summary, paint)) yield `${line}\n`;
}
