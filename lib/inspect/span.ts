import { NANOSECONDS_IN } from "../codec/time.ts";

/** Some points: their number, their size, and their first and last time as seconds and nanoseconds. */
export interface Span {
  points: number;
  untimed: number;
  bytes: number;
  firstSecond: number;
  firstNanosecond: number;
  lastSecond: number;
  lastNanosecond: number;
}

export function emptySpan(): Span {
  return {
    points: 0,
    untimed: 0,
    bytes: 0,
    firstSecond: Infinity,
    firstNanosecond: 0,
    lastSecond: -Infinity,
    lastNanosecond: 0,
  };
}

export function includeTime(span: Span, second: number, nanosecond: number): void {
  if (second < span.firstSecond || (second === span.firstSecond && nanosecond < span.firstNanosecond)) {
    span.firstSecond = second;
    span.firstNanosecond = nanosecond;
  }
  if (second > span.lastSecond || (second === span.lastSecond && nanosecond > span.lastNanosecond)) {
    span.lastSecond = second;
    span.lastNanosecond = nanosecond;
  }
}

export function includeSpan(span: Span, other: Span): void {
  span.points += other.points;
  span.untimed += other.untimed;
  span.bytes += other.bytes;
  if (other.points === other.untimed) return;
  includeTime(span, other.firstSecond, other.firstNanosecond);
  includeTime(span, other.lastSecond, other.lastNanosecond);
}

/** The first and last time in nanoseconds, if any point has a time. */
export function timesOf(span: Span): readonly [bigint, bigint] | undefined {
  if (span.points === span.untimed) return undefined;
  return [
    BigInt(span.firstSecond) * NANOSECONDS_IN.s + BigInt(span.firstNanosecond),
    BigInt(span.lastSecond) * NANOSECONDS_IN.s + BigInt(span.lastNanosecond),
  ];
}
