import { NameForm } from "./grammar.ts";

export const DAY = 86_400;

export const MONTHS: readonly string[] =
  "january february march april may june july august september october november december".split(" ");

export const WEEKDAYS: readonly string[] = "sunday monday tuesday wednesday thursday friday saturday".split(
  " ",
);

/** The index and length of the English name that a text starts with, in any letter case. */
export function matchName(
  text: string,
  names: readonly string[],
  form: NameForm,
): readonly [index: number, length: number] | undefined {
  const start = text.slice(0, 9).toLowerCase();
  const index = names.findIndex((name) => start.startsWith(form === NameForm.Long ? name : name.slice(0, 3)));
  if (index < 0) return undefined;
  const name = names[index]!;
  if (form === NameForm.Short) return [index, 3];
  const [spelt] = /^(sept(?!e)|tues(?!d)|thurs(?!d))/.exec(start) ?? [];
  return [index, spelt?.length ?? (start.startsWith(name) ? name.length : 3)];
}

export function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

export function daysInMonth(year: number, month: number): number {
  return month === 2 ? (isLeapYear(year) ? 29 : 28) : 30 + ((month + (month >> 3)) & 1);
}

/** Days from 1970 to a date. `Date.UTC` takes the years 0 to 99 for 19xx, so it is asked 400 years later. */
export function daysSince1970(year: number, month: number, day: number): number {
  return Date.UTC(year + 400, month - 1, day) / (DAY * 1000) - 146_097;
}
