import { floorDivide, isStorableTime, NANOSECONDS_IN, TIME_RANGE } from "../../../codec/time.ts";
import type { TimeBound } from "../../../core/time/bound.ts";
import type { Words } from "../../checks/policy.ts";
import type { Cursor } from "../cursor.ts";
import type { Edit } from "../step.ts";

const SECOND = NANOSECONDS_IN.s;

/** Seconds from which a time is close enough to the ends of 64 bits to need an exact look. */
const EDGE_SECONDS = 9_223_372_035;

function split(time: bigint): [seconds: number, nanoseconds: number] {
  const seconds = floorDivide(time, SECOND);
  return [Number(seconds), Number(time - seconds * SECOND)];
}

function untimed(): Words {
  return [
    "the point has no time, so --start and --end keep it",
    "a server gives it the time at which it arrives",
  ];
}

/** Keeps the points from a start on, or those before an end. */
export function filterTime({ time, doubt }: TimeBound, side: "start" | "end"): Edit {
  const [seconds, nanoseconds] = split(time);
  const isBefore = (cursor: Cursor): boolean =>
    cursor.seconds < seconds || (cursor.seconds === seconds && cursor.nanoseconds < nanoseconds);
  return (draft) => {
    if (!draft.hasTime()) return draft.each((cursor) => cursor.tally("untimed-point", side, untimed));
    if (doubt) draft.each((cursor) => cursor.tally("wrong-precision", side, () => doubt));
    if (draft.decide(isBefore) === (side === "start")) draft.drop();
  };
}

/** A function that moves the cursor's time to the nearest multiple of `step`. Halves go up. */
function rounder(step: bigint): (cursor: Cursor) => void {
  if (SECOND % step === 0n) {
    const size = Number(step);
    return (cursor) => {
      const rest = cursor.nanoseconds % size;
      const rounded = cursor.nanoseconds - rest + (rest * 2 >= size ? size : 0);
      if (rounded === 1e9) cursor.seconds++;
      cursor.nanoseconds = rounded % 1e9;
    };
  }
  if (step % SECOND === 0n) {
    const size = Number(step / SECOND);
    return (cursor) => {
      const rest = cursor.seconds - Math.floor(cursor.seconds / size) * size;
      cursor.seconds += (rest * 2 + (cursor.nanoseconds >= 5e8 ? 1 : 0) >= size ? size : 0) - rest;
      cursor.nanoseconds = 0;
    };
  }
  return (cursor) => {
    [cursor.seconds, cursor.nanoseconds] = split(floorDivide(cursor.time() * 2n + step, step * 2n) * step);
  };
}

export function roundTime(step: bigint): Edit {
  const round = rounder(step);
  const moves = (cursor: Cursor): boolean => {
    const { seconds, nanoseconds } = cursor;
    round(cursor);
    return cursor.seconds !== seconds || cursor.nanoseconds !== nanoseconds;
  };
  const fits = (cursor: Cursor): boolean =>
    Math.abs(cursor.seconds) < EDGE_SECONDS || isStorableTime(cursor.time());
  return (draft) => {
    if (!draft.hasTime() || !draft.decide(moves)) return;
    draft.hasNewTime = true;
    draft.markChanged();
    if (draft.decide(fits)) return;
    draft.refuse("time-out-of-range", undefined, () => [
      `rounding takes the time outside ${TIME_RANGE}`,
      "round to a shorter duration, or drop such points with --start or --end",
    ]);
  };
}
