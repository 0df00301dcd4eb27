// `lpkit write` with no flags against `influx -import`, taking turns on one InfluxDB 1.x.

import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { join } from "node:path";
import { type Bench, MEGABYTES, type Section } from "./jobs.ts";
import { type Job, JobFailed, measure, type Measurement, typical } from "./measure.ts";
import type { Result } from "./table.ts";

const FILE_POINTS = 1_000_000;
const FOLDER_VALUES = 10_080_000;
const DELAY_MS = 40;

/** The folder's own. `influx -import` cannot do without the heading. */
const DATABASE = "telegraf";
const HEADING = `# DML\n# CONTEXT-DATABASE:${DATABASE}\n# CONTEXT-RETENTION-POLICY:autogen\n`;

/** The tests' helpers carry no type annotations, so they are loaded in a way that the type check does not follow. */
const SUPPORT = new URL("../tests/support/", import.meta.url);

interface Influxd extends AsyncDisposable {
  readonly port: number;
  query(statement: string, database?: string): Promise<{ values: unknown[][] }[]>;
}

/** What both sides load. `prepare` is a command that the peer runs first, to make the file. */
interface Load {
  readonly source: string;
  readonly values: number;
  readonly prepare?: string;
}

/** Passes bytes on as they come, and the server's only after a delay. */
async function startDelay(port: number): Promise<Disposable & { port: number }> {
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port, host: "127.0.0.1", noDelay: true });
    near.pipe(far);
    far.on("data", (chunk) => setTimeout(() => near.write(chunk), DELAY_MS));
    near.on("error", () => {}).on("close", () => far.destroy());
    far.on("error", () => {}).on("close", () => setTimeout(() => near.destroy(), DELAY_MS));
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return { port: (server.address() as AddressInfo).port, [Symbol.dispose]: () => void server.close() };
}

/** Times a job on an empty database, which must then hold every value. */
async function load(influxd: Influxd, job: Job, values: number): Promise<Measurement> {
  await influxd.query(`DROP DATABASE ${DATABASE}`);
  await influxd.query(`CREATE DATABASE ${DATABASE}`);
  const measurement = await measure(job);
  // One query over all measurements would miss a field whose name has another type elsewhere.
  const counts: unknown[] = [];
  for (const [name] of (await influxd.query("SHOW MEASUREMENTS", DATABASE))[0]?.values ?? []) {
    counts.push(...(await influxd.query(`SELECT count(*) FROM "${name}"`, DATABASE))[0]!.values[0]!.slice(1));
  }
  const stored = counts.reduce<number>((sum, count) => sum + Number(count), 0);
  if (stored !== values) {
    throw new JobFailed(`${job.command.join(" ")} stored ${stored} values, not ${values}`);
  }
  return measurement;
}

/** Undefined if influxd or influx is not installed. A load that has no `prepare` gets a round to warm up. */
async function race(
  { executable, rounds }: Bench,
  isDelayed: boolean,
  loadOf: (file: string) => Load,
): Promise<Result | undefined> {
  if (spawnSync("sh", ["-c", "command -v influxd && command -v influx"]).status !== 0) return undefined;
  const { scratch } = await import(new URL("run.ts", SUPPORT).href);
  const { startInfluxd } = await import(new URL("servers.ts", SUPPORT).href);
  using folder: Disposable & { path: string } = scratch();
  const file = join(folder.path, "export.lp");
  writeFileSync(`${file}.heading`, HEADING);
  const { source, values, prepare } = loadOf(file);
  await using influxd: Influxd = await startInfluxd();
  using delay = isDelayed ? await startDelay(influxd.port) : undefined;
  const { port } = delay ?? influxd;
  // With a home of their own, neither reads the user's settings.
  const inFolder = (...command: string[]): Job => ({ command: ["env", `HOME=${folder.path}`, ...command] });
  const jobs = [
    inFolder(executable, "write", "--host", `http://127.0.0.1:${port}`, source),
    inFolder(
      "sh",
      "-ec",
      `${prepare ?? ":"}; influx -host 127.0.0.1 -port ${port} -import -path "$0"`,
      file,
      source,
    ),
  ];
  const runs: Measurement[][] = [[], []];
  for (let round = prepare ? 1 : 0; round <= rounds; round++) {
    for (const [index, job] of jobs.entries()) {
      const measurement = await load(influxd, job, values);
      if (round > 0) runs[index]!.push(measurement);
    }
  }
  return { lpkit: typical(runs[0]!), peer: typical(runs[1]!) };
}

function fileLoad({ workloads }: Bench, file: string): Load {
  const script = `{ cat "$1.heading"; grep '^air' "$0" | head -n ${FILE_POINTS}; } > "$1"`;
  spawnSync("sh", ["-c", script, join(workloads.folder, workloads.file("export.lp")), file]);
  return { source: file, values: FILE_POINTS };
}

function folderLoad({ workloads }: Bench): Load {
  const prepare = `{ cat "$0.heading"; '${workloads.tsmexport()}' "$1/data"; } > "$0"`;
  return { source: workloads.storage(), values: FOLDER_VALUES, prepare };
}

export const WRITE: Section = {
  title: "Writing, on two cores that also run the server",
  rows: (bench) => [{
    job: "`write` a million lines of export.lp",
    peer: "`influx -import`",
    goal: { speed: 1.25, megabytes: MEGABYTES },
    run: () => race(bench, false, (file) => fileLoad(bench, file)),
  }, {
    job: `the same, with ${DELAY_MS} ms to each reply`,
    peer: "`influx -import`",
    goal: { speed: 2.5, megabytes: MEGABYTES },
    run: () => race(bench, true, (file) => fileLoad(bench, file)),
  }, {
    job: "`write` a data folder of 10 million values",
    peer: "tsmexport, then `influx -import`",
    goal: { speed: 3 },
    run: () => race({ ...bench, rounds: Math.ceil(bench.rounds / 3) }, false, () => folderLoad(bench)),
  }],
};
