// A workbook stores a date as a number of days, and only the cell's format shows that it is one.

import type { ByteWriter } from "../../codec/byte_writer.ts";
import { Rfc3339Writer, SECONDS_IN_DAY, writeClock } from "../../core/time/rfc3339_writer.ts";
import type { XmlHandler, XmlScanner } from "./xml_scanner.ts";

export const enum Shown {
  Number,
  Date,
  DateAndClock,
  Clock,
  /** Hours that go on past 24, as in `[h]:mm`. */
  Elapsed,
}

/** The formats that a workbook need not spell out, by ranges of their numbers. From 27 on most are East Asian. */
const BUILT_IN: readonly (readonly [first: number, last: number, shown: Shown])[] = [
  [14, 17, Shown.Date],
  [18, 21, Shown.Clock],
  [22, 22, Shown.DateAndClock],
  [32, 33, Shown.Clock],
  [27, 36, Shown.Date],
  [46, 46, Shown.Elapsed],
  [45, 47, Shown.Clock],
  [50, 58, Shown.Date],
];

/** The number of 1 January 1970, in the two systems of dates. */
const DAY_OF_1970 = { 1900: 25_569, 1904: 24_107 } as const;

/** 29 February 1900, which only spreadsheets have. The days before it are one off. */
const FALSE_LEAP_DAY = 60;

/** The first day after the year 9999, where a spreadsheet stops showing dates. */
const DAY_LIMIT = 2_958_466;

const MS_IN_DAY = SECONDS_IN_DAY * 1000;

export function shownBy(code: string): Shown {
  const bare = code.replace(/"[^"]*"|[\\_*]./g, "");
  if (/\[(h+|m+|s+)\]/i.test(bare)) return Shown.Elapsed;
  const letters = bare.replace(/\[[^\]]*\]|AM\/PM|Standard/gi, "");
  const hasClock = /[hs]/i.test(letters);
  if (/[yd]/i.test(letters) || (!hasClock && /m/i.test(letters))) {
    return hasClock ? Shown.DateAndClock : Shown.Date;
  }
  return hasClock ? Shown.Clock : Shown.Number;
}

/** Reads styles.xml, for how each style shows a number. */
export class Styles implements XmlHandler {
  readonly shown: Shown[] = [];
  readonly #custom = new Map<number, Shown>();
  #list: "numFmts" | "cellXfs" | undefined;

  open(xml: XmlScanner): void {
    const id = Number(xml.get("numFmtId"));
    if (xml.is("numFmts")) this.#list = "numFmts";
    else if (xml.is("cellXfs")) this.#list = "cellXfs";
    else if (this.#list === "numFmts") this.#custom.set(id, shownBy(xml.get("formatCode") ?? ""));
    else if (this.#list === "cellXfs" && xml.is("xf")) {
      this.shown.push(
        this.#custom.get(id) ?? BUILT_IN.find(([first, last]) => id >= first && id <= last)?.[2] ??
          Shown.Number,
      );
    }
  }

  close(xml: XmlScanner): void {
    if (this.#list && xml.is(this.#list)) this.#list = undefined;
  }
}

export class DateCells {
  readonly #system: 1900 | 1904;
  readonly #times = new Rfc3339Writer();

  constructor(system: 1900 | 1904) {
    this.#system = system;
  }

  /** Writes the days as a local time, rounded to the millisecond. Returns false if they can be no date. */
  write(output: ByteWriter, days: number, shown: Shown): boolean {
    if (!(days >= 0 && days < DAY_LIMIT)) return false;
    const milliseconds = Math.round(days * MS_IN_DAY);
    const [seconds, nanoseconds] = [Math.floor(milliseconds / 1000), milliseconds % 1000 * 1e6];
    if (shown === Shown.Elapsed || (shown === Shown.Clock && milliseconds < MS_IN_DAY)) {
      writeClock(output, seconds, nanoseconds);
      return true;
    }
    const dayOf1970 = DAY_OF_1970[this.#system] - Number(this.#system === 1900 && days < FALSE_LEAP_DAY);
    const time = seconds - dayOf1970 * SECONDS_IN_DAY;
    if (shown === Shown.Date && milliseconds % MS_IN_DAY === 0) this.#times.writeDate(output, time);
    else this.#times.write(output, time, nanoseconds, false);
    return true;
  }
}
