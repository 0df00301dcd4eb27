import { quote } from "../../codec/quote.ts";
import { formatTime, isStorableTime, NANOSECONDS_IN } from "../../codec/time.ts";
import { Problem } from "../report/problem.ts";
import { type EpochOptions, FINER_THAN_NANOSECONDS, OUT_OF_RANGE, readEpoch } from "./epoch.ts";
import { DATE_ORDERS, type DateOrder, findForm } from "./free_form.ts";
import { splitInterval } from "./interval.ts";
import { RepeatedHours } from "./repeated_hour.ts";
import { readSerialTime, SERIAL_FORMATS, SERIAL_NAMES, type SerialFormat } from "./serial_times.ts";
import { compileLayout } from "./layouts.ts";
import type { Step } from "./steps.ts";
import { type Misfit, readWallTime, type WallTime } from "./wall_time.ts";
import { findZone, parseOffset, type Stretch, type Zone } from "./zone.ts";

export interface TimeOptions extends EpochOptions {
  /**
   * A layout, `number`, `RFC3339`, a date order, a serial format, `""` for an integer or RFC 3339, or undefined for any date
   * whose order is evident.
   */
  readonly format: string | undefined;
  readonly zone: string;
  /** Whether a number may have a fraction, and a layout may read 24:00. */
  readonly fractions: boolean;
  /** What to do about a text of another form. */
  readonly help: string;
  /** Whether a text may be an interval, which stands for its start. */
  readonly isInterval?: boolean | undefined;
  /** Set for a log, whose order shows which of two equal local times a row has. See {@link RepeatedHours}. */
  readonly rowStep?: number | undefined;
}

const RFC3339 = "2006-01-02T15:04:05Z07:00";

/** The steps of a format that is a layout. It throws a LayoutError if it is a bad one. */
export function layoutOf(format: string | undefined): Step[] | undefined {
  if (format === undefined || ["number", ...DATE_ORDERS, ...SERIAL_FORMATS].includes(format)) {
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
  /** Whether the last time was placed by the rows before it. */
  dependsOnOrder = false;

  readonly #serial: SerialFormat | undefined;
  readonly #repeatedHours: RepeatedHours | undefined;
  readonly #options: TimeOptions;
  readonly #layout: readonly Step[] | undefined;
  readonly #order: DateOrder | undefined;
  readonly #zone: Zone;

  constructor(options: TimeOptions) {
    const { format, zone } = this.#options = options;
    this.readsNumbers = format === "number" || format === "";
    this.steps = this.#layout = layoutOf(format);
    this.#order = DATE_ORDERS.find((order) => order === format);
    this.#serial = SERIAL_FORMATS.find((serial) => serial === format);
    this.#repeatedHours = options.rowStep ? new RepeatedHours(options.rowStep) : undefined;
    this.#zone = findZone(zone)!;
  }

  /** Adds to `doubts` whatever calls for a warning. */
  read(written: string, doubts: Problem[], series = ""): bigint | Problem {
    const options = this.#options;
    const text = options.isInterval ? splitInterval(written)?.[0] ?? written : written;
    this.dependsOnOrder = false;
    if (this.readsNumbers && (options.fractions || /^[+-]?\d+$/.test(text))) {
      const time = readEpoch(text, options, doubts);
      if (time !== undefined) return time;
    }
    if (options.format === "number") return this.#refuse("form");
    const wall = this.#serial
      ? readSerialTime(text, this.#serial) ?? "form"
      : this.#layout
      ? readWallTime(text, this.#layout, options.fractions)
      : this.#readFreeForm(text);
    if (wall instanceof Problem) return wall;
    return typeof wall === "string" ? this.#refuse(wall) : this.#place(wall, doubts, series);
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
      : this.#serial
      ? SERIAL_NAMES[this.#serial]
      : this.#layout
      ? `a time in the format ${quote(format!)}`
      : "a date";
    if (misfit === "form") return new Problem("invalid-time", `is not ${wanted}`, help);
    const order = this.#order && misfit !== "clock" ? `, read in the order ${this.#order}` : "";
    const cause = `names a ${misfit === "clock" ? "time of day" : misfit} that does not exist${order}`;
    return new Problem("invalid-time", cause, order || fractions ? help : undefined);
  }

  #place(
    { local, fraction, offset: written, abbreviation }: WallTime,
    doubts: Problem[],
    series: string,
  ): bigint | Problem {
    // A zone is not surveyed for years that cannot be stored anyway.
    if (Math.abs(local) > 9.3e9) return OUT_OF_RANGE;
    const offset = written ??
      (abbreviation === undefined
        ? this.#localOffset(local, doubts, series)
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

  #localOffset(local: number, doubts: Problem[], series: string): number {
    const stretch = this.#zone.stretchAt(local);
    if (!stretch.happens) return (this.stretch = stretch).offset;
    const happens = stretch.happens === "twice" ? "happens twice" : "never happens";
    const byOrder = stretch.happens === "twice"
      ? this.#repeatedHours?.offsetOf(local, stretch, series)
      : undefined;
    const offset = byOrder ?? stretch.offset;
    this.dependsOnOrder = byOrder !== undefined;
    const taken = formatTime(BigInt(local - offset) * NANOSECONDS_IN.s) +
      (this.dependsOnOrder ? ", by the order of the rows" : "");
    doubts.push(
      new Problem(
        "ambiguous-local-time",
        `${happens} in ${this.#options.zone}, as the clocks change, and is read as ${taken}`,
        "add the offset to such times; if the clock ignores summer time, name a fixed offset as the zone",
      ),
    );
    return offset;
  }
}
