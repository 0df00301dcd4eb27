// InfluxDB 3's cron, which is not Unix's: seconds come first and a year may come last, weekdays count from
// Sunday as 1, and a day must match both the day of the month and the weekday. Times are in UTC.

import { quote } from "../../codec/quote.ts";
import { usageError } from "../../core/report/failure.ts";
import { DAY, MONTHS, WEEKDAYS } from "../../core/time/calendar.ts";

interface Field {
  readonly name: string;
  readonly least: number;
  readonly most: number;
  readonly words?: readonly string[];
  readonly isDay?: true;
}

const LAST_YEAR = 2100;

const FIELDS: readonly Field[] = [
  { name: "second", least: 0, most: 59 },
  { name: "minute", least: 0, most: 59 },
  { name: "hour", least: 0, most: 23 },
  { name: "day", least: 1, most: 31, isDay: true },
  { name: "month", least: 1, most: 12, words: MONTHS },
  { name: "weekday", least: 1, most: 7, words: WEEKDAYS, isDay: true },
  { name: "year", least: 1970, most: LAST_YEAR },
];

const SHORTHANDS: ReadonlyMap<string, string> = new Map([
  ["@yearly", "0 0 0 1 1 *"],
  ["@monthly", "0 0 0 1 * *"],
  ["@weekly", "0 0 0 * * 1"],
  ["@daily", "0 0 0 * * *"],
  ["@hourly", "0 0 * * * *"],
]);

function valuesOf(item: string, { name, least, most, words = [], isDay }: Field): number[] {
  const valueOf = (text = ""): number =>
    /^\d+$/.test(text)
      ? Number(text)
      : text.length < 3
      ? NaN
      : words.findIndex((word) => word.startsWith(text)) + 1;
  const [, any, from, to, step] = /^(?:([*?])|(\w+)(?:-(\w+))?)(?:\/(\d+))?$/.exec(item.toLowerCase()) ?? [];
  const first = any ? least : valueOf(from);
  const last = to !== undefined ? valueOf(to) : any || step ? most : first;
  const stride = Number(step ?? 1);
  if (!(least <= first && first <= last && last <= most && stride > 0) || (any === "?" && !isDay)) {
    const sunday = name === "weekday" ? ", with Sunday as 1" : "";
    throw usageError(
      `cron: ${quote(item)} is no ${name}`,
      `a ${name} runs from ${least} to ${most}${sunday}`,
    );
  }
  return Array.from({ length: Math.floor((last - first) / stride) + 1 }, (_, i) => first + i * stride);
}

/** Returns a function that gives the first matching second after another, both counted from 1970. */
export function parseCron(expression: string): (after: number) => number | undefined {
  const texts = (SHORTHANDS.get(expression.trim()) ?? expression).trim().split(/\s+/);
  if (texts.length !== FIELDS.length - 1 && texts.length !== FIELDS.length) {
    throw usageError(
      `cron: ${quote(expression)} does not have six or seven fields`,
      "they are second, minute, hour, day, month, weekday and, if wanted, year" +
        (texts.length === 5 ? `; did you mean ${quote(`0 ${texts.join(" ")}`)}?` : ""),
    );
  }
  const [seconds, minutes, hours, days, months, weekdays, years] = FIELDS.map((field, i) =>
    new Set((texts[i] ?? "*").split(",").flatMap((item) => valuesOf(item, field)))
  );
  return (after) => {
    for (let time = Math.max(after + 1, 0);;) {
      const date = new Date(time * 1000);
      if (!(date.getUTCFullYear() <= LAST_YEAR)) return undefined;
      const isDay = years!.has(date.getUTCFullYear()) && months!.has(date.getUTCMonth() + 1) &&
        days!.has(date.getUTCDate()) && weekdays!.has(date.getUTCDay() + 1);
      const unit = !isDay
        ? DAY
        : !hours!.has(date.getUTCHours())
        ? 3600
        : !minutes!.has(date.getUTCMinutes())
        ? 60
        : 1;
      if (unit === 1 && seconds!.has(date.getUTCSeconds())) return time;
      time += unit - time % unit;
    }
  };
}
