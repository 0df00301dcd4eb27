// The command lines that the sections time, each with the proof that it has read every point.

import { groupDigits } from "../lib/codec/quote.ts";
import { type Job, race } from "./measure.ts";
import type { Result, Row } from "./table.ts";
import { PLAIN_FILE, type Workload, type Workloads } from "./workloads.ts";

export interface Bench {
  readonly executable: string;
  /** An earlier executable, which takes turns with this one in every job that it knows. */
  readonly earlier: string | undefined;
  readonly workloads: Workloads;
  readonly rounds: number;
  /** Processors, as taskset lists them. */
  readonly oneCore: string;
  readonly twoCores: string;
}

export interface Section {
  readonly title: string;
  rows(bench: Bench): Row[] | AsyncGenerator<Row>;
}

export const MEGABYTES = 150;

export function lpkit({ executable, earlier, workloads }: Bench, ...args: string[]): Job {
  return { command: [executable, ...args], earlier, cwd: workloads.folder };
}

export function verify(bench: Bench, points: number, ...args: string[]): Job {
  return { ...lpkit(bench, "verify", ...args), prints: new RegExp(`ok: ${groupDigits(points)} good point`) };
}

export function inspect(bench: Bench, points: number, ...args: string[]): Job {
  return {
    ...lpkit(bench, "inspect", ...args),
    prints: new RegExp(`^points +${groupDigits(points)}, `, "m"),
  };
}

export function convert(bench: Bench, points: number, ...args: string[]): Job {
  return { ...lpkit(bench, "convert", ...args), writes: { counter: "wc -l", points } };
}

/** Counts only the lines that have the new name. */
export function renameTag(bench: Bench, points: number, tag: string, file: string): Job {
  return {
    ...lpkit(bench, "transform", "--rename-tag", `${tag}=renamed`, file),
    writes: { counter: "LC_ALL=C grep -c ,renamed=", points },
  };
}

/** The flags that give the plain file the measurement and tags of the annotated one. */
export function flagsFor(name: Workload): string[] {
  return name === PLAIN_FILE ? ["--measurement", "plant", "--tag", "site", "--tag", "line"] : [];
}

export function vmparse({ workloads }: Bench, points: number, file: string): Job {
  return { command: [workloads.vmparse(), file], cwd: workloads.folder, prints: new RegExp(`^${points}\n$`) };
}

export function md5sum({ workloads }: Bench, name: Workload): Job {
  return { command: ["md5sum", name], cwd: workloads.folder, prints: /^[0-9a-f]{32} / };
}

export async function sideBySide(ours: Job, theirs: Job, cpus: string, rounds: number): Promise<Result> {
  const [lpkit, peer] = await race([{ ...ours, cpus }, { ...theirs, cpus }], rounds);
  return { lpkit: lpkit!, peer };
}
