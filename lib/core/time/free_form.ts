// Works out the format of a date that no layout describes.
//
// The steps depend only on the kinds of the text's pieces, never on their values. So any other text that
// they match would have got the same steps, and they can be tried on the next cell first.

import { matchName, MONTHS, WEEKDAYS } from "./calendar.ts";
import { NameForm, Part, Read } from "./grammar.ts";
import { FREE_OFFSET } from "./layouts.ts";
import { ANY_FRACTION, digits, literal, type Step, step } from "./steps.ts";

export const DATE_ORDERS = ["ymd", "dmy", "mdy"] as const;

export type DateOrder = typeof DATE_ORDERS[number];

export interface Form {
  readonly steps: readonly Step[];
  readonly hasClock: boolean;
  /** Whether the text alone does not show which number is the day. */
  readonly needsOrder: boolean;
  readonly hasShortYear: boolean;
}

/** A part of the date whose meaning is settled once all have been seen. */
interface Slot {
  readonly index: number;
  /** 0 for a month's name. */
  readonly length: number;
}

const CLOCK_PARTS = [Part.Hour, Part.Minute, Part.Second];
const COMPACT_DATE = [digits(Part.Year, 4), digits(Part.Month, 2), digits(Part.Day, 2)];

function isName(word: string, names: readonly string[]): boolean {
  return matchName(word, names, NameForm.Either)?.[1] === word.length;
}

class Sketch {
  readonly steps: Step[] = [];
  readonly slots: Slot[] = [];
  hasClock = false;
  isCompact = false;
  #hasOffset = false;

  /** Adds the steps for the start of `rest`, and returns its length, or 0 if it has no place in a time. */
  add(rest: string): number {
    if (/^\d/.test(rest)) return this.#number(rest);
    if (/^[a-z]/i.test(rest)) return this.#word(rest);
    const [offset] = /^[+\-−]\d\d?(?::?\d\d)?/.exec(rest) ?? [];
    if (offset && this.hasClock && !this.#hasOffset) return this.#offset(offset);
    const [mark = ""] = /^(?:[ \u00a0\u202f\u2009]+|[-/.,_:()年月日])/.exec(rest) ?? [];
    return this.#put(mark, ...literal(mark));
  }

  #put(text: string, ...steps: Step[]): number {
    this.steps.push(...steps);
    return text.length;
  }

  #offset(text: string): number {
    this.#hasOffset = true;
    return this.#put(text, FREE_OFFSET);
  }

  #slot(text: string, length: number): number {
    this.slots.push({ index: this.steps.length, length });
    return this.#put(text, step(Read.MonthName, NameForm.Either));
  }

  #number(rest: string): number {
    const [run] = /^\d+/.exec(rest)!;
    const [clock] = this.hasClock ? [] : /^\d\d?:\d\d?(?::\d\d?)?/.exec(rest) ?? [];
    if (clock) return this.#clock(rest, clock, ":");
    if (this.steps.length === 0 && [8, 12, 14].includes(run.length)) {
      this.isCompact = true;
      return this.#put(run.slice(0, 8), ...COMPACT_DATE);
    }
    if (!this.isCompact && this.slots.length < 3) {
      return run.length === 3 || run.length > 4 ? 0 : this.#slot(run, run.length);
    }
    if (this.hasClock) return 0;
    if (run.length === 4 || run.length === 6) return this.#clock(rest, run, "");
    const [spaced, dash, mark] = /^\d\d?(?:(-)\d\d-\d\d|([._ h])\d\d?(?:\2\d\d?)?)?(?!\d)/.exec(rest) ?? [];
    return spaced ? this.#clock(rest, spaced, dash ?? mark ?? ":") : 0;
  }

  #clock(rest: string, text: string, mark: string): number {
    this.hasClock = true;
    const parts = CLOCK_PARTS.slice(0, mark === "" ? text.length / 2 : text.split(mark).length);
    this.steps.push(
      ...parts.flatMap((part) => [...literal(part === Part.Hour ? "" : mark), digits(part, mark ? 1 : 2, 2)]),
    );
    if (parts.length < 3) return text.length;
    return this.#put(text + /^(?:[.,]\d+)?/.exec(rest.slice(text.length))![0], ANY_FRACTION);
  }

  #word(rest: string): number {
    const [word] = /^[a-z]+/i.exec(rest)!;
    if (isName(word, MONTHS)) return this.#slot(word, 0);
    if (isName(word, WEEKDAYS)) return this.#put(word, step(Read.Weekday, NameForm.Either));
    if (/^(t|at|st|nd|rd|th|uhr)$/i.test(word)) return this.#put(word, ...literal(word));
    if (!this.hasClock) return 0;
    const [meridiem] = /^[ap](?:m(?![a-z])|\.\s?m\.?|$)/i.exec(rest) ?? [];
    if (meridiem) return this.#put(meridiem, step(Read.Meridiem));
    if (/^z$/i.test(word) && !this.#hasOffset) return this.#offset(word);
    const [zone] = /^[A-Z]{3,5}(?:[+-]\d[\d:]*)?/.exec(rest) ?? [];
    return zone ? this.#put(zone, step(Read.ZoneAbbreviation)) : 0;
  }
}

/** The order that a date's pieces show by themselves, if they do. */
function evidentOrder(lengths: readonly number[], stated: DateOrder | undefined): string | undefined {
  if (lengths.length === 2) return lengths[0] === 4 ? "ym" : lengths[1] === 4 ? "my" : "";
  if (lengths.length !== 3) return "";
  if (lengths[0] === 4) return "ymd";
  if (lengths[0] === 0) return "mdy";
  if (lengths[1] === 0) return stated === "ymd" && lengths[2] !== 4 ? "ymd" : "dmy";
  return undefined;
}

/** The form of a date, with a clock or without. Where its order is not evident, `stated` is used. */
export function findForm(text: string, stated: DateOrder | undefined): Form | undefined {
  if (text.length > 80 || !/^[\da-z]/i.test(text) || /^\d+[.,]\d+$/.test(text) && text.length < 14) {
    return undefined;
  }
  const sketch = new Sketch();
  for (let at = 0, length; at < text.length; at += length) {
    if ((length = sketch.add(text.slice(at))) === 0) return undefined;
  }
  const { steps, slots, hasClock, isCompact } = sketch;
  if (isCompact) {
    return slots.length > 0 ? undefined : { steps, hasClock, needsOrder: false, hasShortYear: false };
  }
  const evident = evidentOrder(slots.map((slot) => slot.length), stated);
  const order = evident ?? stated ?? "dmy";
  if (order === "" || (order.length === 2 && hasClock)) return undefined;
  for (const [i, { index, length }] of slots.entries()) {
    if (order[i] === "y" ? length < 2 : length > 2 || (length === 0 && order[i] === "d")) return undefined;
    if (order[i] === "y") steps[index] = digits(length === 4 ? Part.Year : Part.ShortYear, length);
    else if (length > 0) steps[index] = digits(order[i] === "m" ? Part.Month : Part.Day, 1, 2);
  }
  return {
    steps,
    hasClock,
    needsOrder: evident === undefined,
    hasShortYear: slots.every((s) => s.length < 4),
  };
}
