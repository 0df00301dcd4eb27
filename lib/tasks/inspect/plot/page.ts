// The report and the charts as one page, with no script and nothing to fetch.

import { groupDigits, plural } from "../../../codec/quote.ts";
import { formatBytes } from "../../../io/progress.ts";
import type { Conflict, MeasurementSummary, Summary } from "../summary.ts";
import { CARDINALITY, HEADINGS, pathOf, timesOf } from "../text_report.ts";
import { type Content, Markup, markup } from "./markup.ts";
import type { Plotter } from "./plotter.ts";
import { STYLE } from "./style.ts";
import { ranges, stretchCharts } from "./svg.ts";

/** About three pixels for each on a laptop. */
const MAX_COLUMNS = 288;

/** Past this many, the title gives only their number. */
const NAMED_INPUTS = 3;

function* table<Item>(
  headings: readonly string[],
  items: Iterable<Item>,
  cellsOf: (item: Item, index: number) => readonly Content[],
): Generator<Markup> {
  let index = 0;
  for (const item of items) {
    if (index === 0) {
      yield markup`<table><tr>${headings.map((heading) => markup`<th>${heading}</th>`)}</tr>\n`;
    }
    yield markup`<tr>${cellsOf(item, index++).map((cell) => markup`<td>${cell}</td>`)}</tr>\n`;
  }
  if (index > 0) yield markup`</table>\n`;
}

function alarm(text: string): Markup {
  return markup`<span class="alarm">${text}</span>`;
}

function conflictCells(conflict: Conflict): Content[] {
  const uses = conflict.types.map(({ type, values, file, line }) =>
    markup`<div>${alarm(type)}: ${plural(values, "value")}, first at ${file}:${line}</div>`
  );
  return [`${conflict.field} of ${pathOf(conflict, conflict.measurement)}`, uses];
}

function* overview(summary: Summary, omission: string | undefined): Generator<Markup> {
  const figures = [
    ["points", groupDigits(summary.points)],
    ["as line protocol", formatBytes(summary.bytes)],
    ["series", groupDigits(summary.series)],
    ["Cloud series", groupDigits(summary.cloud_series)],
  ];
  yield markup`<p>${timesOf(summary).join(", ")}</p>
<dl>${figures.map(([name, figure]) => markup`<div><dt>${name}</dt><dd>${figure}</dd></div>`)}</dl>
<p><small>Series and tag values are ${
    CARDINALITY[summary.cardinality]
  }. Times are in UTC. A field's band runs from
its least to its greatest value, and the line is its mean. Red marks a time with no points.</small></p>\n`;
  if (!summary.complete) {
    yield markup`<p>${alarm("The input has too many names, so some are not listed.")}</p>\n`;
  }
  if (omission) yield markup`<p>${alarm(omission)}</p>\n`;
  yield markup`<div class="tables">`;
  yield* table(HEADINGS, summary.measurements, (it, index) => [
    markup`<a href="#m${index}">${pathOf(it, it.name)}</a>`,
    groupDigits(it.points),
    formatBytes(it.bytes),
    ...[it.columns, it.series, it.cloud_series].map(groupDigits),
  ]);
  yield* table(["top tags", "values"], summary.top_tags, (it) => [
    `${it.tag} of ${pathOf(it, it.measurement)}`,
    groupDigits(it.values),
  ]);
  yield* table(["type conflicts", ""], summary.conflicts, conflictCells);
  yield markup`</div>\n`;
}

function* section(measurement: MeasurementSummary, index: number, plotter: Plotter): Generator<Markup> {
  const { name, tags, fields, clashes, points_without_time: untimed } = measurement;
  yield markup`<h2 id="m${index}">${pathOf(measurement, name)}</h2>
<p>${timesOf(measurement).join(", ")}</p><div class="tables">`;
  yield* table(["tag", "values"], tags, (tag) => [tag.name, groupDigits(tag.values)]);
  yield* table(["field", "type"], fields, ({ name, types }) => [
    name,
    types.length > 1 ? alarm(types.join(", ")) : types[0],
  ]);
  yield* table(["both tag and field"], clashes, (name) => [alarm(name)]);
  yield markup`</div>\n`;
  const course = plotter.courseOf(measurement);
  if (!course) return;
  for (const stretch of course.stretches(MAX_COLUMNS)) yield* stretchCharts(stretch);
  if (untimed > 0) yield ranges(`${plural(untimed, "point")} with no time`, course.untimed());
}

/** `inputs` are their names. */
export function* summaryAsPage(
  summary: Summary,
  plotter: Plotter,
  inputs: readonly string[],
): Generator<string> {
  const title = inputs.length > NAMED_INPUTS ? plural(inputs.length, "input") : inputs.join(", ");
  yield markup`<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} - lpkit inspect</title><style>${new Markup(STYLE)}</style></head>
<body><h1>${title}</h1>\n`.source;
  for (const { source } of overview(summary, plotter.omission)) yield source;
  let index = 0;
  for (const measurement of summary.measurements) {
    for (const { source } of section(measurement, index++, plotter)) yield source;
  }
  yield "</body></html>\n";
}
