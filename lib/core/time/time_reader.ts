import { quote } from "../../codec/quote.ts";
import { formatTime, isStorableTime, NANOSECONDS_IN } from "../../codec/time.ts";
import { Problem } from "../report/problem.ts";
import { type EpochOptions, FINER_THAN_NANOSECONDS, OUT_OF_RANGE, readEpoch } from "./epoch.ts";
import { DATE_ORDERS, type DateOrder, findForm } from "./free_form.ts";
import { compileLayout } from "./layouts.ts";
import type { Step } from "./steps.ts";
import { type Misfit, readWallTime, type WallTime } from "./wall_time.ts";
import { findZone, parseOffset, type Stretch, type Zone } from "./zone.ts";

export interface TimeOptions extends EpochOptions {
  /**
   * A layout, `number`, `RFC3339`, a date order, `""` for an integer or RFC 3339, or undefined for any date
   * whose order is evident.
   */
  readonly format: string | undefined;
  readonly zone: string;
  /** Whether a number may have a fraction. */
  readonly fractions: boolean;
  /** What to do about a text of another form. */
  readonly help: string;
}

const RFC3339 = "2006-01-02T15:04:05Z07:00";

/** The steps of a format that is a layout. It throws a LayoutError if it is a bad one. */
export function layoutOf(format: string | undefined): Step[] | undefined {
  if (format === undefined || format === "number" || DATE_ORDERS.includes(format as DateOrder)) {
    return undefined;
  }
  return compileLayout(/^(RFC3339(Nano)?)?$/.test(format) ? RFC3339 : format.trim());
}

const AMBIGUOUS_DATE = new Problem(
  "ambiguous-date",
  "does not show which number is the day and which the month",
  "pass --time-format dmy if the day comes first, or --time-format mdy if the month does",
);

/** Reads the times of one column into nanoseconds. */
export class TimeReader {
  readonly readsNumbers: boolean;
  /** The steps that read the last date. They give the right result for any text that they match. */
  steps: readonly Step[] | undefined;
  /** The stretch of the zone in which the last date fell, if it needed the zone. */
  stretch: Stretch | undefined;

  readonly #options: TimeOptions;
  readonly #layout: readonly Step[] | undefined;
  readonly #order: DateOrder | undefined;
  readonly #zone: Zone;

  constructor(options: TimeOptions) {
    const { format, zone } = this.#options = options;
    this.readsNumbers = format === "number" || format === "";
    this.steps = this.#layout = layoutOf(format);
    this.#order = DATE_ORDERS.find((order) => order === format);
    this.#zone = findZone(zone)!;
  }

  /** Adds to `doubts` whatever calls for a warning. */
  read(text: string, doubts: Problem[]): bigint | Problem {
    const options = this.#options;
    if (this.readsNumbers && (options.fractions || /^[+-]?\d+$/.test(text))) {
      const time = readEpoch(text, options, doubts);
      if (time !== undefined) return time;
    }
    if (options.format === "number") return this.#refuse("form");
    const wall = this.#layout ? readWallTime(text, this.#layout) : this.#readFreeForm(text);
    if (wall instanceof Problem) return wall;
    return typeof wall === "string" ? this.#refuse(wall) : this.#place(wall, doubts);
  }

  #readFreeForm(text: string): WallTime | Misfit | Problem {
    const usual = this.steps && readWallTime(text, this.steps, true);
    if (typeof usual === "object") return usual;
    const form = findForm(text, this.#order);
    if (!form) return "form";
    const wall = readWallTime(text, form.steps, true);
    if (!form.needsOrder || this.#order) {
      if (typeof wall === "object") this.steps = form.steps;
      return wall;
    }
    const other = readWallTime(text, findForm(text, "mdy")!.steps, true);
    if (typeof wall === "string" && typeof other === "string") return wall;
    const isSame = typeof wall === "object" && typeof other === "object" && wall.local === other.local;
    return isSame && !form.hasShortYear ? wall : AMBIGUOUS_DATE;
  }

  #refuse(misfit: Misfit): Problem {
    const { format, fractions, help } = this.#options;
    const wanted = format === "number"
      ? `a ${fractions ? "" : "whole "}number`
      : format === ""
      ? "a whole number or an RFC 3339 time, such as 2024-03-05T08:00:00Z"
      : format?.startsWith("RFC3339")
      ? "an RFC 3339 time, such as 2024-03-05T08:00:00Z"
      : this.#layout
      ? `a time in the format ${quote(format!)}`
      : "a date";
    if (misfit === "form") return new Problem("invalid-time", `is not ${wanted}`, help);
    const order = this.#order && misfit !== "clock" ? `, read in the order ${this.#order}` : "";
    const cause = `names a ${misfit === "clock" ? "time of day" : misfit} that does not exist${order}`;
    return new Problem("invalid-time", cause, order ? help : undefined);
  }

  #place({ local, fraction, offset: written, abbreviation }: WallTime, doubts: Problem[]): bigint | Problem {
    // A zone is not surveyed for years that cannot be stored anyway.
    if (Math.abs(local) > 9.3e9) return OUT_OF_RANGE;
    const offset = written ??
      (abbreviation === undefined
        ? this.#localOffset(local, doubts)
        : parseOffset(abbreviation) ?? this.#zone.offsetNamed(abbreviation, local));
    if (offset === undefined) {
      return new Problem(
        "invalid-time",
        `has the abbreviation ${abbreviation}, which is not one of the zone ${this.#options.zone}`,
        "an abbreviation can mean several zones: name its own with --timezone or #timezone, as in America/Chicago",
      );
    }
    if (/[1-9]/.test(fraction.slice(9))) doubts.push(FINER_THAN_NANOSECONDS);
    const time = BigInt(local - offset) * NANOSECONDS_IN.s + BigInt(fraction.slice(0, 9).padEnd(9, "0"));
    return isStorableTime(time) ? time : OUT_OF_RANGE;
  }

  #localOffset(local: number, doubts: Problem[]): number {
    const stretch = this.#zone.stretchAt(local);
    if (!stretch.happens) return (this.stretch = stretch).offset;
    const happens = stretch.happens === "twice" ? "happens twice" : "never happens";
    const taken = formatTime(BigInt(local - stretch.offset) * NANOSECONDS_IN.s);
    doubts.push(
      new Problem(
        "ambiguous-local-time",
        `${happens} in ${this.#options.zone}, as the clocks change, and is read as ${taken}`,
        "add the offset to such times; if the clock ignores summer time, name a fixed offset as the zone",
      ),
    );
    return stretch.offset;
  }
}
