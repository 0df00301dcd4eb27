import { plural } from "../../codec/quote.ts";
import type { TimeStretch } from "./summary.ts";
import { DAY, HOUR, MINUTE } from "./timeline.ts";

const BARS = "▁▂▃▄▅▆▇█";
const EMPTY = "·";
const YEAR = 365.25 * DAY;

const UNITS = [[DAY, "day"], [HOUR, "hour"], [MINUTE, "minute"], [1, "second"]] as const;

export function showStep(seconds: number): string {
  const [size, unit] = UNITS.find(([size]) => seconds % size === 0)!;
  return plural(seconds / size, unit);
}

/** A time with only as many digits as the step needs. */
export function showTime(seconds: number, step: number): string {
  const length = step % DAY === 0 ? 10 : step % MINUTE === 0 ? 16 : 19;
  return new Date(seconds * 1000).toISOString().slice(0, length).replace("T", " ");
}

function startOf(stretch: TimeStretch): number {
  return Date.parse(stretch.start) / 1000;
}

function endOf(stretch: TimeStretch): number {
  return startOf(stretch) + stretch.step_seconds * stretch.points.length;
}

function* draw(stretch: TimeStretch): Generator<string> {
  const { points, step_seconds: step } = stretch;
  const total = plural(points.reduce((sum, count) => sum + count), "point");
  const from = showTime(startOf(stretch), step);
  if (points.length === 1) {
    return yield `${total} ${step === 1 ? "at" : `within ${showStep(step)} from`} ${from}`;
  }
  const most = Math.max(...points);
  const to = showTime(endOf(stretch), step);
  yield `${total}, ${showStep(step)} to a column, ${BARS.at(-1)} is ${plural(most, "point")}`;
  yield points.map((count) => count === 0 ? EMPTY : BARS[Math.ceil(count / most * BARS.length) - 1]).join("");
  const between = points.length - from.length - to.length;
  yield from + (between >= 4 ? " ".repeat(between) : " to ") + to;
}

/** A column with no point is a dot, and one with any point at all is a bar. */
export function* chart(timeline: readonly TimeStretch[]): Generator<string> {
  for (const [index, stretch] of timeline.entries()) {
    const before = timeline[index - 1];
    if (before) {
      yield `… nothing for ${plural(Math.round((startOf(stretch) - endOf(before)) / YEAR), "year")} …`;
    }
    yield* draw(stretch);
  }
}
