import type { Range } from "./course.ts";

/** Charts hold floats, so past 2^53 an integer's last digits are not known. */
export function showValue(value: number): string {
  return Math.abs(value) > Number.MAX_SAFE_INTEGER
    ? `about ${Number(value.toPrecision(6)).toExponential()}`
    : String(value);
}

export function showRange({ least, greatest }: Range): string {
  return least === greatest ? showValue(least) : `${showValue(least)} to ${showValue(greatest)}`;
}

/** Where a value lies in a range, from 0 to 1. Halves are used, since the whole difference can overflow. */
export function share(value: number, { least, greatest }: Range): number {
  const span = greatest / 2 - least / 2;
  return span === 0 ? 0.5 : (value / 2 - least / 2) / span;
}
