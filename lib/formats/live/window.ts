/** From `start` up to but not including `end`, in nanoseconds. */
export interface Window {
  readonly start: bigint;
  readonly end: bigint;
}

export const ALL_TIME: Window = { start: -(2n ** 63n), end: 2n ** 63n };

export function overlap(a: Window, b: Window): Window | undefined {
  const [start, end] = [a.start > b.start ? a.start : b.start, a.end < b.end ? a.end : b.end];
  return start < end ? { start, end } : undefined;
}
