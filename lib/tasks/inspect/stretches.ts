// Lays a timeline out in columns. A stray date gets a stretch of its own, or it would squeeze all the other
// points into one column.

import { type Bucket, DAY, HOUR, MINUTE, type Timeline } from "./timeline.ts";

export interface Stretch {
  /** Seconds since 1970. */
  readonly start: number;
  /** The seconds that each column covers. */
  readonly step: number;
  readonly points: readonly number[];
}

export const MAX_COLUMNS = 76;
const MAX_STRETCHES = 4;
const LONG_GAP = 2 * 365 * DAY;

/** The last of them fits all valid times into one stretch, and is a multiple of every bucket's width. */
const STEPS = [
  ...[1, 2, 5, 10, 15, 30].flatMap((count) => [count, count * MINUTE]),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 3, 5, 7, 10, 15, 30, 60, 90, 180, 360, 720, 1800, 3600].map((count) => count * DAY),
].sort((a, b) => a - b);

function gapsOf(buckets: readonly Bucket[]): number[] {
  return buckets.slice(1).map(({ start }, i) => start - buckets[i]!.start);
}

/** Cuts at the longest gaps, if they last years and each is longer than all that is left. */
function split(buckets: readonly Bucket[]): (readonly Bucket[])[] {
  const longest = gapsOf(buckets).map((gap, i) => ({ gap, end: i + 1 })).filter(({ gap }) => gap >= LONG_GAP)
    .sort((a, b) => b.gap - a.gap).slice(0, MAX_STRETCHES - 1);
  let left = buckets.at(-1)!.start - buckets[0]!.start;
  const cuts = longest.map(({ gap }) => gap > (left -= gap)).lastIndexOf(true) + 1;
  const ends = longest.slice(0, cuts).map(({ end }) => end).sort((a, b) => a - b);
  return [0, ...ends].map((start, i) => buckets.slice(start, ends[i]));
}

function layOut(buckets: readonly Bucket[], bucketSeconds: number, maxColumns: number): Stretch {
  const [first, last] = [buckets[0]!.start, buckets.at(-1)!.start];
  const gaps = gapsOf(buckets).sort((a, b) => a - b);
  // Columns narrower than the usual interval would show gaps where no point is missing.
  const usualGap = gaps[gaps.length - 1 >> 1] ?? 0;
  const columns = (step: number): number => Math.floor(last / step) - Math.floor(first / step) + 1;
  const step =
    STEPS.find((step) => step % bucketSeconds === 0 && step >= usualGap && columns(step) <= maxColumns) ??
      STEPS.at(-1)!;
  const start = Math.floor(first / step) * step;
  const points = Array<number>(columns(step)).fill(0);
  for (const bucket of buckets) points[Math.floor((bucket.start - start) / step)]! += bucket.points;
  return { start, step, points };
}

export function stretchesOf(timeline: Timeline, maxColumns: number = MAX_COLUMNS): Stretch[] {
  const buckets = timeline.buckets();
  if (buckets.length === 0) return [];
  return split(buckets).map((part) => layOut(part, timeline.bucketSeconds, maxColumns));
}
