// `lpkit diff` beside sorting both files, and `lpkit export --host` beside the `influx` shell.

import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { type Bench, lpkit, MEGABYTES, type Section, sideBySide } from "./jobs.ts";
import { measure } from "./measure.ts";
import type { Result } from "./table.ts";

const LIVE_POINTS = 500_000;

/** Sorting proves less: it takes another spelling, or another order of tags, for a difference. */
function raceSort(bench: Bench): Promise<Result> {
  const { workloads } = bench;
  const file = workloads.file("telegraf.lp");
  const reversed = workloads.derive("telegraf-reversed.lp", `tac ${file}`);
  const sorting = ["bash", "-c", `export LC_ALL=C; cmp <(sort ${file}) <(sort ${reversed})`];
  return sideBySide(
    { ...lpkit(bench, "diff", file, reversed), prints: /^same: [\d,]{9,} values$/m },
    { command: sorting, cwd: workloads.folder },
    bench.twoCores,
    bench.rounds,
  );
}

/** Undefined if influxd or influx is not installed. */
async function raceShell(bench: Bench): Promise<Result | undefined> {
  if (spawnSync("sh", ["-c", "command -v influxd && command -v influx"]).status !== 0) return undefined;
  const { workloads } = bench;
  const { startInfluxd } = await import(new URL("../tests/support/servers.ts", import.meta.url).href);
  await using influxd: AsyncDisposable & { url: string; port: number } = await startInfluxd();
  const file = join(workloads.folder, workloads.file("telegraf.lp"));
  const load = lpkit(bench, "write", "--host", influxd.url, "--db", "bench", "--create");
  await measure({ ...load, feed: `head -n ${LIVE_POINTS} '${file}'` });
  const shell = [
    "influx",
    "-host",
    "127.0.0.1",
    "-port",
    String(influxd.port),
    "-database",
    "bench",
    "-format",
    "csv",
  ];
  const select = "SHOW MEASUREMENTS";
  const names = spawnSync(shell[0]!, [...shell.slice(1), "-execute", select], { encoding: "utf8" }).stdout
    .trim().split("\n").slice(1).map((row) => row.split(",")[1]);
  return await sideBySide(
    {
      ...lpkit(bench, "export", "--host", influxd.url, "--lponly"),
      writes: { counter: "wc -l", points: LIVE_POINTS },
    },
    {
      command: [...shell, "-execute", names.map((name) => `SELECT * FROM "${name}" GROUP BY *`).join(";")],
      writes: { counter: "grep -vc ^name,", points: LIVE_POINTS },
    },
    bench.twoCores,
    bench.rounds,
  );
}

export const DIFF: Section = {
  title: "Comparing, and reading a live server, on two cores",
  rows: (bench) => [{
    job: "`diff` telegraf.lp with its lines in reverse",
    peer: "`sort` both, and `cmp`",
    goal: { time: 3, megabytes: MEGABYTES },
    run: () => raceSort(bench),
  }, {
    job: "`export --host` 500,000 lines of telegraf.lp from influxd",
    peer: "`influx -format csv`",
    goal: { speed: 1, megabytes: MEGABYTES },
    run: () => raceShell(bench),
  }],
};
