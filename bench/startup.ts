import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import {
  type Bench,
  convert,
  flagsFor,
  inspect,
  lpkit,
  renameTag,
  type Section,
  sideBySide,
  verify,
} from "./jobs.ts";
import { type Job, measure } from "./measure.ts";
import type { Row } from "./table.ts";
import { headerLines, PLAIN_FILE, type Workload } from "./workloads.ts";

const LINES = 10;

/** A run is so short that it takes many to get a steady median. */
const RUNS_A_ROUND = 8;

/** Answers as InfluxDB 1.x does when all is well, and stores nothing. */
export async function startSink(): Promise<{ url: string } & Disposable> {
  const server = createServer((request, response) => {
    request.resume().on("end", () => response.writeHead(204, { "X-Influxdb-Version": "1.8.10" }).end());
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    [Symbol.dispose]: () => void server.close(),
  };
}

async function* rows(bench: Bench): AsyncGenerator<Row> {
  const { workloads, twoCores, rounds } = bench;
  const short = (name: Workload): string =>
    workloads.derive(`short-${name}`, `head -n ${LINES} ${workloads.file(name)}`);
  const empty = { command: [workloads.emptyProgram()], cwd: workloads.folder, isBrief: true };
  const row = (label: string, job: Job): Row => ({
    job: label,
    peer: "empty Bun program",
    goal: { time: 2 },
    async run() {
      const { lpkit, peer } = await sideBySide(
        { ...job, isBrief: true },
        empty,
        twoCores,
        rounds * RUNS_A_ROUND,
      );
      return { lpkit: { ...lpkit, peakBytes: (await measure(job)).peakBytes }, peer };
    },
  });
  const file = short("telegraf.lp");
  yield row("`verify`", verify(bench, LINES, file));
  for (const name of ["telegraf.lp", "flux.csv", "sensors.csv", PLAIN_FILE] as const) {
    yield row(
      `\`convert\` ${name}`,
      convert(bench, LINES - headerLines(name), ...flagsFor(name), short(name)),
    );
  }
  yield row("`inspect`", inspect(bench, LINES, file));
  yield row("`transform`", renameTag(bench, LINES, "hostname", file));
  yield row("`migrate`", {
    ...lpkit(bench, "migrate", file, "--target", "clustered", "--output-dir", "migrated"),
    prints: /lpkit write/,
  });
  using sink = await startSink();
  yield row("`write`, to a server that stores nothing", {
    ...lpkit(bench, "write", "--host", sink.url, "--db", "bench", "--file", file),
    prints: new RegExp(`\\b${LINES} written`),
  });
}

export const STARTUP: Section = { title: `Start-up, on a file of ${LINES} lines`, rows };
