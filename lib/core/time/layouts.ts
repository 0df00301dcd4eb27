// Compiles Go layouts and strftime patterns to steps.

import { NameForm, OffsetStyle, Part, Read } from "./grammar.ts";
import { ANY_FRACTION, digits, literal, MANY, type Step, step } from "./steps.ts";

type Elements = Readonly<Record<string, readonly Step[]>>;

// The two tables are made on demand, since most runs have no layout and would only start later for them.
const goElements = (): Elements => ({
  January: [step(Read.MonthName, NameForm.Long)],
  Jan: [step(Read.MonthName, NameForm.Short)],
  Monday: [step(Read.Weekday, NameForm.Long)],
  Mon: [step(Read.Weekday, NameForm.Short)],
  MST: [step(Read.ZoneAbbreviation)],
  PM: [step(Read.Meridiem)],
  pm: [step(Read.Meridiem)],
  "2006": [digits(Part.Year, 4)],
  "06": [digits(Part.ShortYear, 2)],
  "01": [digits(Part.Month, 2)],
  "1": [digits(Part.Month, 1, 2)],
  "02": [digits(Part.Day, 2)],
  "2": [digits(Part.Day, 1, 2)],
  _2: [step(Read.Spaces, 0, 0, 1), digits(Part.Day, 1, 2)],
  "002": [digits(Part.DayOfYear, 3)],
  __2: [step(Read.Spaces, 0, 0, 2), digits(Part.DayOfYear, 1, 3)],
  "15": [digits(Part.Hour, 1, 2)],
  "03": [digits(Part.HourOfTwelve, 2)],
  "3": [digits(Part.HourOfTwelve, 1, 2)],
  "04": [digits(Part.Minute, 2)],
  "4": [digits(Part.Minute, 1, 2)],
  "05": [digits(Part.Second, 2)],
  "5": [digits(Part.Second, 1, 2)],
});

const GO_ELEMENT =
  /(January|Jan(?![a-z])|Monday|Mon(?![a-z])|MST|PM|pm|2006|002|0[1-6]|15|_2(?!006)|__2|[1-5]|[-Z]07(?:0000|:00:00|00|:00)?|[.,](?:0+|9+)(?!\d))/;

function goElement(element: string): readonly Step[] {
  if (/^[-Z]/.test(element)) {
    const style = (element.includes(":") ? OffsetStyle.Colons : 0) |
      (element[0] === "Z" ? OffsetStyle.OrZ : 0);
    return [step(Read.Offset, style, element.replace(/\D/g, "").length / 2)];
  }
  if (!/^[.,]/.test(element)) return goElements()[element]!;
  return [element[1] === "9" ? ANY_FRACTION : step(Read.Fraction, 0, element.length - 1)];
}

export const FREE_OFFSET: Step = step(Read.Offset, OffsetStyle.Free | OffsetStyle.OrZ, 1);

const MONTH_NAME = [step(Read.MonthName, NameForm.Either)];
const WEEKDAY = [step(Read.Weekday, NameForm.Either)];
const BARE_FRACTION = [step(Read.BareFraction, 0, 1, MANY)];

const directives = (go: Elements): Elements => ({
  Y: go["2006"]!,
  y: go["06"]!,
  m: go["1"]!,
  d: go["2"]!,
  e: go._2!,
  j: go.__2!,
  H: go["15"]!,
  k: [step(Read.Spaces, 0, 0, 1), ...go["15"]!],
  I: go["3"]!,
  l: [step(Read.Spaces, 0, 0, 1), ...go["3"]!],
  M: go["4"]!,
  S: go["5"]!,
  p: go.PM!,
  P: go.PM!,
  Z: go.MST!,
  z: [FREE_OFFSET],
  "%": [step(Read.Literal, "%".charCodeAt(0))],
  b: MONTH_NAME,
  h: MONTH_NAME,
  B: MONTH_NAME,
  a: WEEKDAY,
  A: WEEKDAY,
  f: BARE_FRACTION,
  L: BARE_FRACTION,
  N: BARE_FRACTION,
});

const SHORTHANDS: Readonly<Record<string, string>> = {
  F: "%Y-%m-%d",
  D: "%m/%d/%y",
  T: "%H:%M:%S",
  R: "%H:%M",
  r: "%I:%M:%S %p",
};

const DIRECTIVE = /([.,]%\d?[fLN]|%\.\d?f|%[-_:\d]?.?)/s;

/** A format that cannot be compiled. The message continues a sentence that starts with the format. */
export class LayoutError extends Error {}

function directive(text: string): readonly Step[] {
  if (/^([.,]|%\.\d?f)/.test(text)) return [ANY_FRACTION];
  const letter = text.length > 1 ? text.at(-1)! : "";
  if (Object.hasOwn(SHORTHANDS, letter)) return compileWith(SHORTHANDS[letter]!, DIRECTIVE, directive);
  const known = directives(goElements());
  if (Object.hasOwn(known, letter)) return known[letter]!;
  throw new LayoutError(`has the unknown directive ${text}`);
}

function compileWith(format: string, element: RegExp, compile: (text: string) => readonly Step[]): Step[] {
  return format.split(element).flatMap((text, i) => i % 2 === 0 ? literal(text) : compile(text));
}

function reads(steps: readonly Step[], ...parts: Part[]): boolean {
  return steps.some(({ read, value }) => read === Read.Number && parts.includes(value));
}

const PART_NAMES = ["year", "year", "month", "day", "day of the year", "hour", "hour", "minute", "second"];

const MONTH_OR_MINUTE = "; the month is 01 or %m, and the minute 04 or %M";

/** Refuses a format whose parts cannot be meant, as when the minute stands for the month. */
function checkParts(steps: readonly Step[]): void {
  const names = steps.flatMap(({ read, value }) =>
    read === Read.Number ? PART_NAMES[value]! : read === Read.MonthName ? "month" : []
  );
  if (!names.includes("year")) throw new LayoutError("has no year");
  const repeated = names.find((name, i) => names.indexOf(name) < i);
  if (repeated) {
    const isMixedUp = repeated === "month" || repeated === "minute";
    throw new LayoutError(`names the ${repeated} twice${isMixedUp ? MONTH_OR_MINUTE : ""}`);
  }
  if (names.includes("day") && !names.includes("month") && !names.includes("day of the year")) {
    throw new LayoutError(`has a day but no month${MONTH_OR_MINUTE}`);
  }
  if (names.includes("minute") && !names.includes("hour")) {
    throw new LayoutError(`has a minute but no hour${MONTH_OR_MINUTE}`);
  }
}

/** The digits of a clock such as 1504 or 150405 that starts at a step and follows a space, or else 0. */
function packedClockAt(steps: readonly Step[], index: number): number {
  const is = (offset: number, part: Part): boolean =>
    reads(steps.slice(index + offset, index + offset + 1), part);
  if (steps[index - 1]?.read !== Read.Spaces || !is(0, Part.Hour) || !is(1, Part.Minute)) return 0;
  return is(2, Part.Second) ? 6 : 4;
}

/** Compiles a strftime pattern if the format has a `%` directive, and a Go layout otherwise. */
export function compileLayout(format: string): Step[] {
  const steps = /%-?[A-Za-z]/.test(format) && !format.includes("2006")
    ? compileWith(format, DIRECTIVE, directive)
    : compileWith(format, GO_ELEMENT, goElement);
  checkParts(steps);
  const hasFraction = steps.some(({ read }) => read === Read.Fraction || read === Read.BareFraction);
  return steps.flatMap((one, index) => {
    const clockDigits = packedClockAt(steps, index);
    if (clockDigits > 0) return [step(Read.ClockDigits, 0, clockDigits), one];
    // As in Go, a fraction after the seconds is read even if the layout shows none.
    return !hasFraction && reads([one], Part.Second) ? [one, ANY_FRACTION] : [one];
  });
}
