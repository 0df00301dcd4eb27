// Numbers and names as influx_inspect prints them, since scripts read its output.

import { printable } from "../../codec/quote.ts";
import { formatTime, NANOSECONDS_IN } from "../../codec/time.ts";
import { textOf, type TimeRange } from "../../formats/tsm/files/keys.ts";

/** A stored name, safe for a terminal. */
export function shown(byteString: string): string {
  return printable(textOf(byteString));
}

/** As Go prints a duration: 1h2m3.5s, 250ms. */
export function formatDuration(nanoseconds: bigint): string {
  const { us, ms, s, m, h } = NANOSECONDS_IN;
  const inUnit = (amount: bigint, unit: bigint): string => String(Number(amount) / Number(unit));
  if (nanoseconds > 0n && nanoseconds < s) {
    return nanoseconds < us
      ? `${nanoseconds}ns`
      : nanoseconds < ms
      ? `${inUnit(nanoseconds, us)}µs`
      : `${inUnit(nanoseconds, ms)}ms`;
  }
  const seconds = (Number(nanoseconds % m) / 1e9).toFixed(9).replace(/\.?0+$/, "");
  return `${nanoseconds >= h ? `${nanoseconds / h}h` : ""}${
    nanoseconds >= m ? `${nanoseconds % h / m}m` : ""
  }${seconds}s`;
}

/** The time since a reading of `performance.now()`. */
export function elapsedSince(start: number): string {
  return formatDuration(BigInt(Math.round((performance.now() - start) * 1000)) * NANOSECONDS_IN.us);
}

/** As Go's %v prints a float: with an exponent of two digits or more below 1e-4 and from 1e6 on. */
export function formatGoFloat(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "NaN" : value > 0 ? "+Inf" : "-Inf";
  const size = Math.abs(value);
  if (size === 0) return Object.is(value, -0) ? "-0" : "0";
  return size >= 1e-4 && size < 1e6 ? String(value) : value.toExponential().replace(/(?<=e[+-])\d$/, "0$&");
}

export function percent(part: number, whole: number): string {
  return `${whole > 0 ? Math.floor(part / whole * 100) : 0}%`;
}

/** The times from the earliest to the latest that it has been given. */
export class TimeSpan {
  #range: TimeRange | undefined;

  add(other: TimeRange): void {
    const { minTime, maxTime } = this.#range ?? other;
    if (this.#range && other.minTime >= minTime && other.maxTime <= maxTime) return;
    this.#range = {
      minTime: other.minTime < minTime ? other.minTime : minTime,
      maxTime: other.maxTime > maxTime ? other.maxTime : maxTime,
    };
  }

  get first(): string | null {
    return this.#range ? formatTime(this.#range.minTime) : null;
  }

  get last(): string | null {
    return this.#range ? formatTime(this.#range.maxTime) : null;
  }

  get duration(): string {
    return formatDuration(this.#range ? this.#range.maxTime - this.#range.minTime : 0n);
  }

  get text(): string {
    return this.#range ? `${this.first} - ${this.last}` : "none";
  }
}
