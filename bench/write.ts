// `lpkit write` against `influx -import`, taking turns on one InfluxDB 1.x.

import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Bench, MEGABYTES, type Section } from "./jobs.ts";
import { type Job, JobFailed, measure, type Measurement, typical } from "./measure.ts";
import type { Result } from "./table.ts";

const WRITE_POINTS = 1_000_000;

const DATABASE = "bench";

/** The tests' helpers carry no type annotations, so they are loaded in a way that the type check does not follow. */
const SUPPORT = new URL("../tests/support/", import.meta.url);

interface Influxd extends AsyncDisposable {
  readonly url: string;
  readonly port: number;
  query(statement: string, database?: string): Promise<{ values: unknown[][] }[]>;
}

/** Both get the same file, with the heading that `influx -import` cannot do without. */
function cutExport(exportFile: string, path: string): number {
  writeFileSync(path, `# DML\n# CONTEXT-DATABASE:${DATABASE}\n# CONTEXT-RETENTION-POLICY:autogen\n`);
  const script = `grep '^air' "$0" | head -n ${WRITE_POINTS} | tee -a "$1" | wc -l`;
  return Number(spawnSync("sh", ["-c", script, exportFile, path], { encoding: "utf8" }).stdout);
}

/** Times a job on an empty database, which must then hold every point. */
async function load(influxd: Influxd, job: Job, points: number): Promise<Measurement> {
  await influxd.query(`DROP DATABASE ${DATABASE}`);
  await influxd.query(`CREATE DATABASE ${DATABASE}`);
  const measurement = await measure(job);
  const stored = (await influxd.query("SELECT count(temperature) FROM air", DATABASE))[0]?.values[0]?.[1];
  if (stored !== points) {
    throw new JobFailed(`${job.command.join(" ")} stored ${stored} points, not ${points}`);
  }
  return measurement;
}

/** Undefined if influxd or influx is not installed. */
async function raceWrite({ executable, workloads, rounds }: Bench): Promise<Result | undefined> {
  if (spawnSync("sh", ["-c", "command -v influxd && command -v influx"]).status !== 0) return undefined;
  const { scratch } = await import(new URL("run.ts", SUPPORT).href);
  const { startInfluxd } = await import(new URL("servers.ts", SUPPORT).href);
  using folder: Disposable & { path: string } = scratch();
  await using influxd: Influxd = await startInfluxd();
  const file = join(folder.path, "export.lp");
  const points = cutExport(join(workloads.folder, workloads.file("export.lp")), file);
  // With a home of their own, neither reads the user's settings.
  const inFolder = (...command: string[]): Job => ({ command: ["env", `HOME=${folder.path}`, ...command] });
  const jobs = [
    inFolder(executable, "write", "--host", influxd.url, file),
    inFolder("influx", "-host", "127.0.0.1", "-port", String(influxd.port), "-import", "-path", file),
  ];
  const runs: Measurement[][] = [[], []];
  for (let round = 0; round <= rounds; round++) {
    for (const [index, job] of jobs.entries()) runs[index]!.push(await load(influxd, job, points));
  }
  const [lpkit, influx] = runs.map(([_warmUp, ...timed]) => typical(timed));
  return { lpkit: lpkit!, peer: influx };
}

export const WRITE: Section = {
  title: "Writing, on two cores that also run the server",
  rows: (bench) => [{
    job: "`write` a million lines of export.lp",
    peer: "`influx -import`",
    goal: { speed: 1, megabytes: MEGABYTES },
    run: () => raceWrite(bench),
  }],
};
