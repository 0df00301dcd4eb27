// Decides a table's decimal mark from its columns of numbers.

import { faultError, type Warn } from "../fault.ts";
import type { Decisions } from "../options.ts";
import type { DecimalMark } from "../table.ts";
import type { Census } from "./census.ts";
import { faultAt, probe, type Sample } from "./sample.ts";

const HELP = "pass --decimal , if the comma is the decimal mark, or --decimal . if the point is";

/** Semicolons and dates with points are the habits of countries where a point groups digits. */
function looksContinental(sample: Sample, { numbers }: Census, { separator, time = [] }: Decisions): boolean {
  const [date = ""] = time.length > 0 ? probe(sample, sample.labels.indexOf(time[0]!), 1) : [];
  return (separator === ";" && numbers > 2) || (separator !== "," && /^\d\d?\.\d\d?\.\d\d/.test(date));
}

export function decideDecimal(
  sample: Sample,
  columns: readonly Census[],
  settings: Decisions,
  warn: Warn,
): DecimalMark | undefined {
  const points = columns.filter(({ only }) => only["."] && !only[","]).length;
  const commas = columns.filter(({ only, showsComma }) => showsComma && !only["."]).length;
  const isTorn = points > 0 && commas > 0;
  const mark = points + commas === 0
    ? undefined
    : commas > points || (commas === points && settings.separator !== ",")
    ? ","
    : ".";
  for (const { either, only, cell } of columns) {
    const row = either[","] ?? (isTorn ? either["."] : undefined);
    if (!row || (mark && !isTorn) || only["."] || only[","]) continue;
    const cause = "has a mark that could be decimal or a digit group, and no other number settles it";
    throw faultError(faultAt(sample, row, cell, "ambiguous-decimal", cause, HELP));
  }
  const doubtful = mark === undefined && columns.find(({ either }) => either["."]);
  if (doubtful && looksContinental(sample, doubtful, settings)) {
    const cause =
      "is read with a decimal point, but every point has three digits after it, and so may group them";
    warn(faultAt(sample, doubtful.either["."]!, doubtful.cell, "ambiguous-decimal", cause, HELP));
  }
  return mark;
}
