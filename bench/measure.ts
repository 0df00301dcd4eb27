import { spawn } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** A program to time, and how to tell that it did the whole job. */
export interface Job {
  readonly command: readonly string[];
  /** Another program to give the same arguments. */
  readonly earlier?: string | undefined;
  readonly cwd?: string;
  /** The processors to pin it to, as taskset lists them. */
  readonly cpus?: string;
  /** A shell command whose output is piped in. */
  readonly feed?: string;
  /** The exit status that it must have; 0 by default. */
  readonly status?: number;
  /** What the end of its standard output, or that of its standard error, must match. */
  readonly prints?: RegExp;
  /**
   * For a job that writes data: a shell command that counts the points in it, and what that must print.
   * Counting would take a core, so only the warm-up does it, and the timed runs write to /dev/null.
   */
  readonly writes?: { readonly counter: string; readonly points: number };
  /** Leaves out GNU time, whose own start-up would blur that of the command. The peak is then 0. */
  readonly isBrief?: boolean;
}

export interface Measurement {
  readonly seconds: number;
  readonly peakBytes: number;
  /** That of the earlier program, if it can do the job. */
  readonly earlier?: Measurement | undefined;
}

export class JobFailed extends Error {}

const TIME_LIMIT_SECONDS = 120;
const KEPT_CHARACTERS = 1 << 23;

/** The shell reads the clock, so the time that this process takes to start it is left out. */
function scriptOf({ feed, isBrief, writes }: Job, isWarmUp: boolean): string {
  const watch = isBrief ? "" : `timeout ${TIME_LIMIT_SECONDS} time -f %M -o "$0/peak"`;
  const sink = writes === undefined ? "" : isWarmUp ? `| ${writes.counter}` : "> /dev/null";
  return `start=$EPOCHREALTIME
${feed === undefined ? "" : `{ ${feed}; } |`} ${watch} "$@" ${sink}
echo "\${PIPESTATUS[${feed === undefined ? 0 : 1}]} $start $EPOCHREALTIME" > "$0/ending"`;
}

function runShell(job: Job, script: string, folder: string): Promise<{ stdout: string; stderr: string }> {
  const [program, ...args] = [
    ...job.cpus === undefined ? [] : ["taskset", "-c", job.cpus],
    ...["bash", "-c", script, folder, ...job.command],
  ];
  const child = spawn(program!, args, { cwd: job.cwd, stdio: ["ignore", "pipe", "pipe"] });
  const printed = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text: string) => {
      printed[name] = (printed[name] + text).slice(-KEPT_CHARACTERS);
    });
  }
  return new Promise((resolve, reject) => child.on("error", reject).on("close", () => resolve(printed)));
}

/** Runs a job once. Throws {@link JobFailed} if it fails or does only a part of its work. */
export async function measure(job: Job, isWarmUp = false): Promise<Measurement> {
  const folder = mkdtempSync(join(tmpdir(), "lpkit-run-"));
  try {
    const { stdout, stderr } = await runShell(job, scriptOf(job, isWarmUp), folder);
    const read = (name: string): string => readFileSync(join(folder, name), "utf8").trim();
    // Bash writes the time with the locale's decimal mark.
    const [status, start, end] = read("ending").replaceAll(",", ".").split(" ").map(Number);
    const fail = (cause: string): never => {
      throw new JobFailed(`${job.command.join(" ")} ${cause}\n${(stdout + stderr).slice(-600)}`);
    };
    if (status === 124) fail(`took more than ${TIME_LIMIT_SECONDS} s`);
    if (status !== (job.status ?? 0)) fail(`exited with ${status}`);
    if (job.prints && !job.prints.test(stdout) && !job.prints.test(stderr)) {
      fail(`did not print ${job.prints}`);
    }
    if (isWarmUp && job.writes && Number(stdout) !== job.writes.points) {
      fail(`wrote ${Number(stdout)} points, not ${job.writes.points}`);
    }
    const kibibytes = job.isBrief ? 0 : Number(read("peak").split("\n").at(-1));
    return { seconds: end! - start!, peakBytes: kibibytes * 1024 };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The median time and the highest peak. */
export function typical(runs: readonly Measurement[]): Measurement {
  const times = runs.map(({ seconds }) => seconds).sort((a, b) => a - b);
  return {
    seconds: (times[times.length - 1 >> 1]! + times[times.length >> 1]!) / 2,
    peakBytes: Math.max(...runs.map(({ peakBytes }) => peakBytes)),
  };
}

/** Warms each job up, and then lets them take turns, so that a busy spell of the machine slows all alike. */
export async function race(jobs: readonly Job[], rounds: number): Promise<Measurement[]> {
  const entrants = [...jobs];
  const twins = new Map<number, number>();
  for (const [index, job] of jobs.entries()) {
    await measure(job, true);
    const twin = await earlierTwin(job);
    if (twin) twins.set(index, entrants.push(twin) - 1);
  }
  const runs = entrants.map((): Measurement[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, job] of entrants.entries()) runs[index]!.push(await measure(job));
  }
  const results = runs.map(typical);
  return jobs.map((_, index) => ({ ...results[index]!, earlier: results[twins.get(index) ?? -1] }));
}

/** The job for its earlier program, warmed up. One that fails is taken not to know the command. */
async function earlierTwin(job: Job): Promise<Job | undefined> {
  if (job.earlier === undefined) return undefined;
  const twin = { ...job, command: job.command.with(0, job.earlier) };
  try {
    await measure(twin, true);
    return twin;
  } catch (error) {
    if (error instanceof JobFailed) return undefined;
    throw error;
  }
}
