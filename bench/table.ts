import type { Measurement } from "./measure.ts";

export interface Goal {
  /** At least this many times as fast as the peer. */
  readonly speed?: number;
  /** At most this many times the peer's time. */
  readonly time?: number;
  readonly seconds?: number;
  readonly megabytes?: number;
}

export interface Result {
  readonly lpkit: Measurement;
  readonly peer?: Measurement | undefined;
}

/** A line of a table. `run` gives undefined if what it needs is not installed. */
export interface Row {
  readonly job: string;
  readonly peer?: string;
  readonly goal: Goal;
  run(): Promise<Result | undefined>;
}

/** Every job has this goal too, when it runs beside an earlier executable. */
const SLOWER_THAN_EARLIER = 1.05;

const WITH_PEER = ["job", "lpkit", "peer", "peer's time", "ratio", "peak memory", "goal", "met"];
const ALONE = ["job", "lpkit", "peak memory", "goal", "met"];

function line(cells: readonly string[]): string {
  return `| ${cells.join(" | ")} |`;
}

export function heading({ peer }: Row): string {
  const columns = peer === undefined ? ALONE : WITH_PEER;
  return `${line(columns)}\n${line(columns.map(() => "---"))}`;
}

function showTime({ seconds }: Measurement): string {
  return seconds >= 1 ? `${seconds.toFixed(2)} s` : `${(seconds * 1000).toFixed(seconds < 0.1 ? 1 : 0)} ms`;
}

function showEarlier({ seconds, earlier }: Measurement): string {
  return earlier ? ` (${(seconds / earlier.seconds).toFixed(2)}× the earlier ${showTime(earlier)})` : "";
}

function showGoal({ speed, time, seconds, megabytes }: Goal): string {
  return [
    speed && `≥ ${speed}× as fast`,
    time && `≤ ${time}× the time`,
    seconds && `≤ ${seconds} s`,
    megabytes && `< ${megabytes} MB`,
  ].filter(Boolean).join(", ");
}

export function isMet(
  { speed = 0, time = Infinity, seconds = Infinity, megabytes = Infinity }: Goal,
  { lpkit, peer }: Result,
): boolean {
  const keepsUp = !peer || (peer.seconds >= lpkit.seconds * speed && lpkit.seconds <= peer.seconds * time);
  const isNoSlower = lpkit.seconds <= (lpkit.earlier?.seconds ?? Infinity) * SLOWER_THAN_EARLIER;
  return keepsUp && isNoSlower && lpkit.seconds <= seconds && lpkit.peakBytes < megabytes * 1e6;
}

export function measuredLine(row: Row, result: Result): string {
  const { lpkit, peer } = result;
  const ratio = ({ seconds }: Measurement): string =>
    row.goal.speed === undefined
      ? `${(lpkit.seconds / seconds).toFixed(2)}× the time`
      : `${(seconds / lpkit.seconds).toFixed(2)}× as fast`;
  return line([
    row.job,
    showTime(lpkit) + showEarlier(lpkit),
    ...peer ? [row.peer!, showTime(peer), ratio(peer)] : [],
    `${Math.round(lpkit.peakBytes / 1e6)} MB`,
    showGoal(row.goal),
    isMet(row.goal, result) ? "yes" : "**no**",
  ]);
}

export function unmeasuredLine({ job, peer, goal }: Row, reason: string): string {
  return line([job, "", ...peer === undefined ? [] : [peer, "", ""], "", showGoal(goal), `**${reason}**`]);
}
