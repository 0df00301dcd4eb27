// What a cell or a column's name looks like.

import { DATE_ORDERS, findForm } from "../../../core/time/free_form.ts";
import { splitInterval } from "../../../core/time/interval.ts";
import { readWallTime } from "../../../core/time/wall_time.ts";
import { readWritten } from "../numbers.ts";

export type Look = "empty" | "number" | "date" | "clock" | "text";

export function isDate(text: string): boolean {
  return DATE_ORDERS.some((order) => {
    const form = findForm(text, order);
    return form && typeof readWallTime(text, form.steps, true) === "object";
  });
}

export function lookOf(padded: string): Look {
  const text = padded.length > 100 ? "long" : padded.trim();
  if (text === "") return "empty";
  if (!/\d/.test(text)) return "text";
  if (/^-?\d+(\.\d+)?$/.test(text) || readWritten(text, ".") || readWritten(text, ",")) return "number";
  if (
    /^\d\d?:\d\d(:\d\d([.,]\d+)?)?(\s?[ap](\.?m\.?)?)?( ?([A-Z]{1,5}|[+-][\d:]+))?$|^\d\d?\s?[ap]m$/i.test(
      text,
    )
  ) return "clock";
  // A day that does not exist is still meant as a date, and is refused as one later.
  if (findForm(text, undefined)) return "date";
  const [start, end] = splitInterval(text) ?? [];
  const look = start === undefined || (!end!.startsWith("P") && lookOf(end!) === "text")
    ? "text"
    : lookOf(start);
  return look === "number" ? "text" : look;
}

const TIME_WORDS =
  "time|timestamp|datetime|ts|epoch|unixtime|zeit|zeitstempel|zeitpunkt|uhrzeit|horodatage|" +
  "heure|hora|ora|tijd|tid|czas|clock";
const DATE_WORDS = "date|day|datum|fecha|data|dato|dt|when|at|t|month|period";
const QUALIFIERS = /\b(utc|gmt|local|iso|8601|unix|posix|s|sec|seconds|ms|millis|us|µs|ns|z|of|in)\b/g;

const EXACT_TIME = new RegExp(
  `^(${TIME_WORDS}|time stamp|(${DATE_WORDS}) (${TIME_WORDS})|epoch time|time day|)$`,
);
const EXACT_DATE = new RegExp(`^(${DATE_WORDS})$`);
const MENTION = new RegExp(`\\b(${TIME_WORDS}|date|datum|created|updated|recorded|at$|on$)\\b`);

/** A label in lower case, as words, with no unit in brackets. */
export function wordsOf(label: string): string {
  return label.slice(0, 100).replace(/[([].*/s, "").replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase()
    .replace(/[^\p{L}\d]+/gu, " ").trim();
}

export const enum Named {
  Otherwise,
  /** As `start_time` and `created` are. */
  WithMention,
  Date,
  Time,
}

export function howNamed(label: string): Named {
  const words = wordsOf(label);
  const core = words.replace(QUALIFIERS, "").replace(/ +/g, " ").trim();
  if (core === "" ? /^(utc|gmt|unix)/.test(words) : EXACT_TIME.test(core)) return Named.Time;
  if (EXACT_DATE.test(core)) return Named.Date;
  return MENTION.test(words) ? Named.WithMention : Named.Otherwise;
}
