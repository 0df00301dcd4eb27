import { NANOSECONDS_IN } from "../../codec/time.ts";

/** The cells that describe some points: their number, their size, and their first and last time. */
export const enum Span {
  Points,
  Untimed,
  Bytes,
  FirstSecond,
  FirstNanosecond,
  LastSecond,
  LastNanosecond,
  Width,
}

export function clearSpan(cells: Float64Array, at: number): void {
  cells[at + Span.Points] = cells[at + Span.Untimed] = cells[at + Span.Bytes] = 0;
  cells[at + Span.FirstSecond] = Infinity;
  cells[at + Span.LastSecond] = -Infinity;
}

export function includeTime(cells: Float64Array, at: number, second: number, nanosecond: number): void {
  const first = cells[at + Span.FirstSecond]!;
  if (second < first || (second === first && nanosecond < cells[at + Span.FirstNanosecond]!)) {
    cells[at + Span.FirstSecond] = second;
    cells[at + Span.FirstNanosecond] = nanosecond;
  }
  const last = cells[at + Span.LastSecond]!;
  if (second > last || (second === last && nanosecond > cells[at + Span.LastNanosecond]!)) {
    cells[at + Span.LastSecond] = second;
    cells[at + Span.LastNanosecond] = nanosecond;
  }
}

function hasTimes(cells: Float64Array, at: number): boolean {
  return cells[at + Span.Points]! > cells[at + Span.Untimed]!;
}

export function includeSpan(cells: Float64Array, at: number, other: Float64Array, from: number): void {
  cells[at + Span.Points]! += other[from + Span.Points]!;
  cells[at + Span.Untimed]! += other[from + Span.Untimed]!;
  cells[at + Span.Bytes]! += other[from + Span.Bytes]!;
  if (!hasTimes(other, from)) return;
  includeTime(cells, at, other[from + Span.FirstSecond]!, other[from + Span.FirstNanosecond]!);
  includeTime(cells, at, other[from + Span.LastSecond]!, other[from + Span.LastNanosecond]!);
}

/** The first and last time in nanoseconds, or nothing if no point has a time. */
export function timesOf(cells: Float64Array, at: number): bigint[] {
  if (!hasTimes(cells, at)) return [];
  return [Span.FirstSecond, Span.LastSecond].map((second) =>
    BigInt(cells[at + second]!) * NANOSECONDS_IN.s + BigInt(cells[at + second + 1]!)
  );
}
