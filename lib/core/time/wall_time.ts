// Runs a format's steps over a text.

import { DAY, daysInMonth, daysSince1970, isLeapYear, matchName, MONTHS, WEEKDAYS } from "./calendar.ts";
import { OffsetStyle, Part, Read } from "./grammar.ts";
import { SPACE_CHARACTERS, type Step } from "./steps.ts";

/** A date and clock as written, before any zone is applied. */
export interface WallTime {
  /** Seconds from 1970, as if the clock showed UTC. */
  readonly local: number;
  /** The digits after the seconds' decimal mark. */
  readonly fraction: string;
  /** Seconds east of UTC, if the text says. */
  readonly offset: number | undefined;
  readonly abbreviation: string | undefined;
}

/** Why a text is no time: it has another form, or a number in it is out of range. */
export type Misfit = "form" | "month" | "day" | "clock";

const DIGITS = "0123456789";

const FREE_OFFSET = /^([+\-−])(\d\d?):?(\d\d)?/;

function offsetPattern({ value: style, least: pairs }: Step): RegExp {
  if (style & OffsetStyle.Free) return FREE_OFFSET;
  if (pairs === 1) return /^([+-])(\d\d)/;
  if (style & OffsetStyle.Colons) return pairs === 2 ? /^([+-])(\d\d):(\d\d)/ : /^([+-])(\d\d):(\d\d):(\d\d)/;
  return pairs === 2 ? /^([+-])(\d\d)(\d\d)/ : /^([+-])(\d\d)(\d\d)(\d\d)/;
}

class Walk {
  at = 0;
  readonly parts: (number | undefined)[] = new Array(Part.Count).fill(undefined);
  fraction = "";
  offset: number | undefined;
  abbreviation: string | undefined;
  isAfternoon: boolean | undefined;
  #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  take(step: Step): boolean {
    const { value, least, most } = step;
    const text = this.#text;
    switch (step.read) {
      case Read.Number: {
        const number = this.#run(DIGITS, most);
        this.parts[value] = Number(number);
        return number.length >= least;
      }
      case Read.ClockDigits:
        return this.#padClock(least);
      case Read.Literal:
        return text.charCodeAt(this.at++) === value;
      case Read.Spaces:
        return this.#run(SPACE_CHARACTERS, most).length >= least || this.at === text.length;
      case Read.Fraction:
        if (!/^[.,]\d/.test(text.slice(this.at, this.at + 2))) return least === 0;
        this.at++;
        return (this.fraction = this.#run(DIGITS, most)).length >= least;
      case Read.BareFraction:
        return (this.fraction = this.#run(DIGITS, most)).length >= least;
      case Read.Offset:
        return this.#offset(step);
      case Read.Meridiem: {
        const [, letter] = this.#match(/^([ap])(?:m|\.\s?m\.?|(?![a-z]))/i) ?? [];
        this.isAfternoon = letter === "p" || letter === "P";
        return letter !== undefined;
      }
      case Read.ZoneAbbreviation:
        return (this.abbreviation = this.#match(/^(?:[A-Z][A-Za-z]{1,4}|Z)?(?:[+-]\d[\d:]*)?/)![0]) !== "";
      default: {
        const name = matchName(text.slice(this.at), step.read === Read.Weekday ? WEEKDAYS : MONTHS, value);
        if (name && step.read === Read.MonthName) this.parts[Part.Month] = name[0] + 1;
        this.at += name?.[1] ?? 0;
        return name !== undefined;
      }
    }
  }

  /** Loggers store a clock as a number, so that 930 is 09:30 and 5 is 00:05. This puts the zeros back. */
  #padClock(width: number): boolean {
    const [run] = /^\d*/.exec(this.#text.slice(this.at))!;
    const zeros = "0".repeat(Math.max(width - run.length, 0));
    this.#text = this.#text.slice(0, this.at) + zeros + this.#text.slice(this.at);
    return run !== "";
  }

  get isAtEnd(): boolean {
    return this.at === this.#text.length;
  }

  #run(characters: string, most: number): string {
    const [text, start] = [this.#text, this.at];
    const end = Math.min(start + most, text.length);
    while (this.at < end && characters.includes(text[this.at]!)) this.at++;
    return text.slice(start, this.at);
  }

  #match(pattern: RegExp): RegExpExecArray | null {
    const match = pattern.exec(this.#text.slice(this.at));
    this.at += match?.[0].length ?? 0;
    return match;
  }

  #offset(step: Step): boolean {
    this.offset = 0;
    if (step.value & OffsetStyle.OrZ && this.#match(step.value & OffsetStyle.Free ? /^z/i : /^Z/)) {
      return true;
    }
    const [, sign, hours, minutes = 0, seconds = 0] = this.#match(offsetPattern(step)) ?? [];
    this.offset = (sign === "+" ? 1 : -1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
    return Number(hours) <= 24 && Number(minutes) < 60 && Number(seconds) < 60;
  }
}

function daysOf(parts: Walk["parts"]): number | Misfit {
  const shortYear = parts[Part.ShortYear] ?? 0;
  const year = parts[Part.Year] ?? shortYear + (shortYear >= 69 ? 1900 : 2000);
  const [month, day, dayOfYear] = [parts[Part.Month], parts[Part.Day], parts[Part.DayOfYear]];
  if (dayOfYear !== undefined) {
    const days = daysSince1970(year, 1, dayOfYear);
    const date = new Date(days * DAY * 1000);
    const agrees = (month ?? date.getUTCMonth() + 1) === date.getUTCMonth() + 1 &&
      (day ?? date.getUTCDate()) === date.getUTCDate();
    return agrees && dayOfYear >= 1 && dayOfYear <= (isLeapYear(year) ? 366 : 365) ? days : "day";
  }
  if (month === 0 || (month ?? 1) > 12) return "month";
  if (day === 0 || (day ?? 1) > daysInMonth(year, month ?? 1)) return "day";
  return daysSince1970(year, month ?? 1, day ?? 1);
}

/** With `endOfDay`, 24:00 is the next midnight, as in ISO 8601. */
export function readWallTime(text: string, steps: readonly Step[], endOfDay = false): WallTime | Misfit {
  const walk = new Walk(text);
  if (!steps.every((step) => walk.take(step)) || !walk.isAtEnd) return "form";
  const { parts, fraction, offset, abbreviation, isAfternoon } = walk;
  const days = daysOf(parts);
  if (typeof days === "string") return days;
  let hour = parts[Part.Hour] ?? parts[Part.HourOfTwelve] ?? 0;
  if (hour > 12 && (parts[Part.Hour] === undefined || isAfternoon === false)) return "clock";
  if (isAfternoon !== undefined && hour <= 12) hour = hour % 12 + (isAfternoon ? 12 : 0);
  const [minute, second] = [parts[Part.Minute] ?? 0, parts[Part.Second] ?? 0];
  const isMidnight = endOfDay && hour === 24 && minute + second + Number(fraction) === 0;
  if ((hour > 23 && !isMidnight) || minute > 59 || second > 59) return "clock";
  return { local: days * DAY + hour * 3600 + minute * 60 + second, fraction, offset, abbreviation };
}
