// Charts in text. A field is a band from its least to its greatest value in each column, so that one spike
// shows however many values share its column.

import { plural } from "../../../codec/quote.ts";
import type { Paint } from "../../../core/report/render.ts";
import { chart } from "../chart.ts";
import { showName, wrap } from "../layout.ts";
import { MAX_COLUMNS } from "../stretches.ts";
import type { Summary } from "../summary.ts";
import { pathOf } from "../text_report.ts";
import type { FieldPlot, MeasurementCourse, Range } from "./course.ts";
import type { Plotter } from "./plotter.ts";
import { share, showRange } from "./scale.ts";

const ROWS = 2;
const BRAILLE = 0x2800;

/** The pairs of dots in a Braille cell, from the bottom up. */
const DOTS = [0xc0, 0x24, 0x12, 0x09];

const TOP_LEVEL = ROWS * DOTS.length - 1;
const INDENT = "  ";

function cell(column: Range | undefined, whole: Range, row: number): string {
  if (!column) return row === 0 ? "·" : " ";
  const level = (value: number): number =>
    Math.ceil(share(value, whole) * TOP_LEVEL - 0.5) - row * DOTS.length;
  const [low, high] = [level(column.least), level(column.greatest)];
  const dots = DOTS.reduce((bits, pair, i) => i >= low && i <= high ? bits | pair : bits, 0);
  return dots === 0 ? " " : String.fromCharCode(BRAILLE + dots);
}

function* fieldLines(field: FieldPlot, paint: Paint): Generator<string> {
  yield* wrap(INDENT, [`${showName(field.name)}: ${showRange(field)}`, plural(field.count, "value")]);
  if (field.columns.length < 2) return;
  for (let row = ROWS - 1; row >= 0; row--) {
    const cells = field.columns.map((column) => cell(column, field, row)).join("").trimEnd();
    if (cells !== "") yield INDENT + paint("help", cells);
  }
}

function* courseLines(course: MeasurementCourse, untimed: number, paint: Paint): Generator<string> {
  for (const { start, step, points, fields } of course.stretches(MAX_COLUMNS)) {
    const stretch = { start: new Date(start * 1000).toISOString(), step_seconds: step, points };
    for (const line of chart([stretch])) yield INDENT + line;
    for (const field of fields) yield* fieldLines(field, paint);
    yield "";
  }
  if (untimed === 0) return;
  yield `${INDENT}${plural(untimed, "point")} with no time`;
  for (const field of course.untimed()) yield* fieldLines(field, paint);
  yield "";
}

function* lines(summary: Summary, plotter: Plotter, paint: Paint): Generator<string> {
  yield "";
  for (const measurement of summary.measurements) {
    const course = plotter.courseOf(measurement);
    if (!course) continue;
    for (const line of wrap("", [`${pathOf(measurement, measurement.name)} over time (UTC)`])) {
      yield paint("bold", line);
    }
    yield* courseLines(course, measurement.points_without_time, paint);
  }
  if (plotter.omission) yield* wrap("", [plotter.omission]);
}

export function* plotsAsText(summary: Summary, plotter: Plotter, paint: Paint): Generator<string> {
  // An empty line is written only once something follows it.
  let held = "";
  for (const line of lines(summary, plotter, paint)) {
    if (line !== "") yield `${held}${line}\n`;
    held = line === "" ? "\n" : "";
  }
}
