/** From `start` up to but not including `end`, in nanoseconds. */
export interface Window {
  readonly start: bigint;
  readonly end: bigint;
}

export const ALL_TIME: Window = { start: -(2n ** 63n), end: 2n ** 63n };

/** The part of a server that is read. */
export interface Wanted {
  readonly range: Window;
  /** All, if absent. */
  readonly measurements: readonly string[] | undefined;
}

export function overlap(a: Window, b: Window): Window | undefined {
  const [start, end] = [a.start > b.start ? a.start : b.start, a.end < b.end ? a.end : b.end];
  return start < end ? { start, end } : undefined;
}
