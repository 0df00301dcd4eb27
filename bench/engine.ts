import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { shellWord } from "../lib/core/report/suggest.ts";
import { type Bench, lpkit, type Section, sideBySide } from "./jobs.ts";
import { JobFailed, measure, type Measurement, typical } from "./measure.ts";
import type { Result, Row } from "./table.ts";

const PLUGIN = fileURLToPath(new URL("pass_through.py", import.meta.url));
const HOST = fileURLToPath(new URL("../lib/engine/python/host", import.meta.url));

/** The peer holds them all in memory, at about a kilobyte each. */
const PLUGIN_POINTS = 200_000;

/** Only the loop is timed, and not the reading of its rows. lpkit's time is that of the whole command. */
function plainLoop({ workloads, twoCores }: Bench, file: string): Measurement {
  const command = ["-c", twoCores, "python3", "-B", PLUGIN, HOST, file];
  const [count, seconds] = execFileSync("taskset", command, { cwd: workloads.folder, encoding: "utf8" })
    .split(" ").map(Number);
  if (count !== PLUGIN_POINTS) throw new JobFailed(`the plain loop wrote ${count} points`);
  return { seconds: seconds!, peakBytes: 0 };
}

async function passThrough(bench: Bench): Promise<Result> {
  const { workloads, executable, rounds, twoCores } = bench;
  const points = workloads.derive(
    "plugin-points.lp",
    `head -n ${PLUGIN_POINTS} ${workloads.file("telegraf.lp")}`,
  );
  const rows = workloads.derive(
    "plugin-points.jsonl",
    `${shellWord(executable)} convert --to json ${points}`,
  );
  const job = {
    ...lpkit(bench, "run", PLUGIN, points),
    cpus: twoCores,
    writes: { counter: "grep -c ^cpu", points: PLUGIN_POINTS },
  };
  await measure(job, true);
  const [ours, theirs]: Measurement[][] = [[], []];
  for (let round = 0; round < rounds; round++) {
    ours!.push(await measure(job));
    theirs!.push(plainLoop(bench, rows));
  }
  return { lpkit: typical(ours!), peer: typical(theirs!) };
}

function groupBy(bench: Bench, title: string, values: string): Row {
  return {
    job: `\`query\` telegraf.lp: GROUP BY, ${title}`,
    peer: "`convert --to parquet`",
    goal: { time: 2 },
    run(): Promise<Result> {
      const { workloads, twoCores, rounds } = bench;
      const file = workloads.file("telegraf.lp");
      const sql = `SELECT ${values}, sum(count(*)) OVER () AS points FROM cpu GROUP BY hostname`;
      const prints = new RegExp(`"points":${workloads.points("telegraf.lp")}}`);
      const peer = lpkit(bench, "convert", "--to", "parquet", file, "--output", "/dev/null");
      return sideBySide({ ...lpkit(bench, "query", sql, file), prints }, peer, twoCores, rounds);
    },
  };
}

export const ENGINE: Section = {
  title: "SQL and Python",
  rows: (bench) => [
    groupBy(bench, "2 fields", "hostname, avg(usage_user), max(usage_system)"),
    groupBy(bench, "all 10 fields", "hostname, avg(COLUMNS('usage'))"),
    {
      job: "`run` a pass-through plugin",
      peer: "a plain Python loop",
      goal: { speed: 0.5 },
      run: () => passThrough(bench),
    },
  ],
};
