import { escapeName } from "../../codec/escape.ts";
import { groupDigits, list, plural, printable } from "../../codec/quote.ts";
import { formatTime } from "../../codec/time.ts";
import { type FieldValue, formatValue } from "../../codec/values.ts";
import { showName, table } from "../inspect/layout.ts";
import type { DiffResult } from "./diff.ts";
import type { Counts, Difference } from "./result.ts";

const JSON_VERSION = 1;

/** How much of a long string is shown, and how much of that lies before the first character that differs. */
const [SHOWN_LENGTH, SHOWN_BEFORE] = [60, 20];

function spell(value: FieldValue | undefined, other: FieldValue | undefined): string {
  if (value?.type !== "string" || value.value.length <= SHOWN_LENGTH) {
    return value ? formatValue(value) : "none";
  }
  const text = value.value;
  let agreed = 0;
  while (other?.type === "string" && agreed < text.length && text[agreed] === other.value[agreed]) agreed++;
  const start = Math.max(0, agreed - SHOWN_BEFORE);
  const part = text.slice(start, start + SHOWN_LENGTH);
  return formatValue({
    type: "string",
    value: `${start > 0 ? "…" : ""}${part}${text.endsWith(part) ? "" : "…"}`,
  });
}

function* differenceLines({ place, series, key, time, a, b }: Difference): Generator<string> {
  const when = time === undefined ? "with no time" : `at ${formatTime(time)}`;
  yield printable(`  ${place && `${showName(place)}: `}${series} ${escapeName(key, "field key")} ${when}`);
  yield printable(`    A ${spell(a, b)}, B ${spell(b, a)}`);
}

/** One line that says how the comparison came out. */
export function verdictOf({ isSame, isWhole, totals }: DiffResult): string {
  const { same, changed, onlyA, onlyB } = totals;
  if (isSame) {
    return `same: ${plural(same, "value")}${onlyB > 0 ? `, and ${groupDigits(onlyB)} more in B` : ""}`;
  }
  const parts = ([[changed, "changed"], [onlyA, "only in A"], [onlyB, "only in B"]] as const)
    .filter(([count]) => count > 0).map(([count, words]) => `${groupDigits(count)} ${words}`);
  const found = `${list([...parts, `${plural(same, "value")} the same`])}`;
  return isWhole ? `different: ${found}` : `not proven, since some of the input could not be read: ${found}`;
}

export function textReport(result: DiffResult): string {
  const { measurements, differences, notes } = result;
  const rows = measurements.map(({ place, measurement, same, changed, onlyA, onlyB }) => [
    (place && `${showName(place)}: `) + showName(measurement),
    ...[same, changed, onlyA, onlyB].map(groupDigits),
  ]);
  const sections = [
    rows.length > 0
      ? [...table(() => [["measurement", "same", "changed", "only in A", "only in B"], ...rows])]
      : [],
    differences.length > 0
      ? ["The earliest differences:", ...differences.flatMap((it) => [...differenceLines(it)])]
      : [],
    [...notes.map(printable), verdictOf(result)],
  ];
  return `${sections.filter((lines) => lines.length > 0).map((lines) => lines.join("\n")).join("\n\n")}\n`;
}

/** Values are spelt as in line protocol, and times are text, so that no reader of JSON rounds them. */
export function jsonReport(
  { isSame, isWhole, totals, measurements, differences, notes }: DiffResult,
): string {
  const counts = ({ same, changed, onlyA, onlyB }: Counts) => ({
    same,
    changed,
    only_a: onlyA,
    only_b: onlyB,
  });
  const report = {
    version: JSON_VERSION,
    same: isSame,
    complete: isWhole,
    values: counts(totals),
    measurements: measurements.map((row) => ({
      database: row.place || null,
      measurement: row.measurement,
      ...counts(row),
    })),
    differences: differences.map(({ place, measurement, series, key, time, a, b }) => ({
      database: place || null,
      measurement,
      series,
      field: key,
      time: time === undefined ? null : String(time),
      a: a ? formatValue(a) : null,
      b: b ? formatValue(b) : null,
    })),
    notes,
  };
  return `${JSON.stringify(report, null, 2)}\n`;
}
