import {
  type Bench,
  convert,
  flagsFor,
  inspect,
  MEGABYTES,
  type Section,
  sideBySide,
  verify,
} from "./jobs.ts";
import type { Job } from "./measure.ts";
import type { Row } from "./table.ts";
import { headerLines, PLAIN_FILE, type Workload } from "./workloads.ts";

const TIMES = 10;

/** In proportion, with a fifth to spare for the noise of a pipe. */
const MOST_TIME = 12;

const COMMANDS = { verify, convert, inspect };

function row(bench: Bench, command: keyof typeof COMMANDS, name: Workload): Row {
  const job = (times: number): Job => {
    const points = bench.workloads.points(name) * times;
    // `cat` feeds both sizes, since `tail` writes less at a time and would slow the longer run alone.
    const again = `; { head -n ${headerLines(name)} > /dev/null; cat; } < ${name}`;
    return {
      ...COMMANDS[command](bench, points, ...flagsFor(name)),
      feed: `cat ${name}${again.repeat(times - 1)}`,
    };
  };
  return {
    job: `\`${command}\` ${name} × ${TIMES}`,
    peer: "the same × 1",
    goal: { time: MOST_TIME, megabytes: MEGABYTES },
    run: () => sideBySide(job(TIMES), job(1), bench.twoCores, Math.ceil(bench.rounds / 3)),
  };
}

export const PIPE: Section = {
  title: "Ten times the size through a pipe, on two cores that also feed it",
  rows: (bench) => [
    row(bench, "verify", "telegraf.lp"),
    row(bench, "verify", "export.lp"),
    row(bench, "convert", "logs.lp"),
    row(bench, "convert", "flux.csv"),
    row(bench, "convert", "sensors.csv"),
    row(bench, "convert", PLAIN_FILE),
    row(bench, "inspect", "telegraf.lp"),
    row(bench, "inspect", "export.lp"),
  ],
};
