// The charts of the page. Each is a unit wide for a column, and is stretched to the room that it gets.

import { plural } from "../../../codec/quote.ts";
import { showStep, showTime } from "../chart.ts";
import type { FieldPlot, Range, StretchPlot } from "./course.ts";
import { type Content, type Markup, markup } from "./markup.ts";
import { share, showRange, showValue } from "./scale.ts";

const HEIGHT = 100;

/** The least height of a bar or a band, so that one point among millions still shows. */
const THINNEST = 3;

function svg(columns: number, label: string, shapes: Content): Markup {
  return markup`<svg viewBox="0 0 ${columns} ${HEIGHT}" preserveAspectRatio="none" role="img" aria-label="${label}">${shapes}</svg>`;
}

function row(name: Content, note: string, [low, high]: readonly string[], picture: Content): Markup {
  return markup`<div class="plot"><div><b>${name}</b><small>${note}</small></div>
<div class="scale"><span>${high}</span><span>${low}</span></div>${picture}</div>\n`;
}

function pointsChart({ start, step, points }: StretchPlot): Markup {
  const most = Math.max(...points);
  const bars = points.map((count, i) => {
    const height = count === 0 ? HEIGHT : Math.max(THINNEST, Math.round(count / most * HEIGHT));
    return markup`<rect class="${count === 0 ? "gap" : "bar"}" x="${i}" y="${
      HEIGHT - height
    }" width="1" height="${height}"><title>${showTime(start + i * step, step)}: ${
      plural(count, "point")
    }</title></rect>`;
  });
  const picture = svg(points.length, "points over time", bars);
  return row(markup`<i>points</i>`, `for each ${showStep(step)}`, ["0", String(most)], picture);
}

function fieldChart(field: FieldPlot): Markup {
  const y = (value: number): number => Math.round((1 - share(value, field)) * (HEIGHT - THINNEST) * 10) / 10;
  const band = ({ least, greatest }: Range, i: number): string =>
    `M${i} ${y(greatest)}h1V${y(least) + THINNEST}h-1z`;
  const { columns } = field;
  const bands = columns.map((column, i) => column && band(column, i));
  const means = columns.map((column, i) =>
    column && `${columns[i - 1] ? "L" : "M"}${i + 0.5} ${y(column.mean) + THINNEST / 2}h0`
  );
  const shapes = markup`<path class="band" d="${bands}"/><path class="mean" d="${means}"/>`;
  const scale = field.least === field.greatest
    ? ["", showValue(field.least)]
    : [field.least, field.greatest].map(showValue);
  return row(field.name, plural(field.count, "value"), scale, svg(columns.length, showRange(field), shapes));
}

/** For fields that have no course to draw. */
export function ranges(heading: string, fields: readonly FieldPlot[]): Markup {
  const items = fields.map((field) => markup`<li><b>${field.name}</b>: ${showRange(field)}</li>`);
  return markup`<h3>${heading}</h3><ul>${items}</ul>\n`;
}

export function* stretchCharts(stretch: StretchPlot): Generator<Markup> {
  const { start, step, points, fields } = stretch;
  const total = plural(points.reduce((sum, count) => sum + count), "point");
  const at = (part: number): string => showTime(start + Math.round(points.length * part) * step, step);
  if (points.length === 1) return yield ranges(`${total} within ${showStep(step)} from ${at(0)}`, fields);
  const axis = markup`<div class="plot axis"><div></div><div></div><div><span>${at(0)}</span><span>${
    at(1)
  }</span></div></div>\n`;
  yield markup`<h3>${total} over time</h3>${pointsChart(stretch)}`;
  for (const field of fields) yield fieldChart(field);
  yield axis;
}
