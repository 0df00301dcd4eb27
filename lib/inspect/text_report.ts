import { groupDigits, plural, printable } from "../codec/quote.ts";
import { FIELD_TYPES } from "../codec/values.ts";
import { formatBytes } from "../io/progress.ts";
import type { Paint } from "../report/render.ts";
import { chart } from "./chart.ts";
import { showName, table, wrap } from "./layout.ts";
import type { Amounts, Home, MeasurementSummary, Summary } from "./summary.ts";

const CARDINALITY: Readonly<Record<Summary["cardinality"], string>> = {
  exact: "counted exactly",
  estimated: "estimated within 2%; --exact counts",
  rough: "estimated, some beyond 2%; --exact counts",
};

const HEADINGS = ["measurement", "points", "bytes", "columns", "series", "Cloud series"];

function label(text: string): string {
  return `  ${text.padEnd(10)}`;
}

/** A measurement's name with its database and policy, as InfluxQL joins them. */
function pathOf({ database, retention_policy: policy }: Home, measurement: string): string {
  if (database === null && policy === null) return showName(measurement);
  return [database, policy, measurement].map((name) =>
    name === null
      ? ""
      : name.includes(".") && !showName(name).startsWith('"')
      ? `"${showName(name)}"`
      : showName(name)
  ).join(".");
}

function timesOf({ first_time: first, last_time: last, points_without_time: untimed }: Amounts): string[] {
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

function* rows({ measurements }: Summary): Generator<readonly string[]> {
  yield HEADINGS;
  for (const it of measurements) {
    const counts = [it.columns, it.series, it.cloud_series].map(groupDigits);
    yield [pathOf(it, it.name), groupDigits(it.points), formatBytes(it.bytes), ...counts];
  }
}

function* painted(lines: Iterable<string>, paint: Paint, style: Parameters<Paint>[0]): Generator<string> {
  for (const line of lines) yield paint(style, line);
}

function* details(measurement: MeasurementSummary, paint: Paint): Generator<string> {
  const { name, tags, fields } = measurement;
  yield* painted(wrap("", [pathOf(measurement, name)]), paint, "bold");
  yield* wrap(label("time"), timesOf(measurement));
  if (tags.length > 0) {
    yield* wrap(label("tags"), tags.map(({ name, values }) => `${showName(name)} (${groupDigits(values)})`));
  }
  for (const type of FIELD_TYPES) {
    const having = fields.filter(({ types }) => types.length === 1 && types[0] === type);
    if (having.length > 0) yield* wrap(label(type), having.map(({ name }) => showName(name)));
  }
  const mixed = fields.filter(({ types }) => types.length > 1)
    .map(({ name, types }) => `${showName(name)} (${types.join(", ")})`);
  if (mixed.length > 0) yield* painted(wrap(label("CONFLICT"), mixed), paint, "error");
  const fieldNames = new Set(fields.map(({ name }) => name));
  const clashing = tags.filter(({ name }) => fieldNames.has(name)).map(({ name }) =>
    `${showName(name)} (tag and field)`
  );
  if (clashing.length > 0) yield* painted(wrap(label("CLASH"), clashing), paint, "warning");
}

function* conflicts(summary: Summary, paint: Paint): Generator<string> {
  let count = 0;
  for (const conflict of summary.conflicts) {
    if (count++ === 0) yield* ["", paint("error", "TYPE CONFLICTS")];
    yield* wrap("  ", [`field ${showName(conflict.field)} of ${pathOf(conflict, conflict.measurement)}`]);
    for (const { type, points, file, line } of conflict.types) {
      yield* wrap(`  ${label(type)}`, [plural(points, "point"), `first at ${printable(file)}:${line}`]);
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
  for (const measurement of summary.measurements) {
    yield* details(measurement, paint);
    yield "";
  }
  yield* overview(summary);
  if (summary.points > summary.unlisted_points) yield* underHeading(table(() => rows(summary)), paint);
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
