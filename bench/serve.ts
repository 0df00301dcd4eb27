// `lpkit serve` against influxd, taking the same batches from the same clients.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { join } from "node:path";
import { Byte } from "../lib/codec/bytes.ts";
import type { Bench, Section } from "./jobs.ts";
import { JobFailed, type Measurement, typical } from "./measure.ts";
import type { Result } from "./table.ts";

const [CLIENTS, LINES_A_BATCH, BATCHES] = [4, 5000, 60];
const MEGABYTES = 200;

/** The tests' helpers carry no type annotations, so they are loaded in a way that the type check does not follow. */
const TESTS = new URL("../tests/", import.meta.url);

interface Gateway extends AsyncDisposable {
  readonly url: string;
  readonly pid: number;
  metric(name: string): Promise<number>;
}

interface Influxd extends AsyncDisposable {
  readonly url: string;
  query(statement: string): Promise<unknown>;
}

function batchesOf({ workloads }: Bench, count = BATCHES, lines = LINES_A_BATCH): Uint8Array[] {
  const bytes = readFileSync(join(workloads.folder, workloads.file("telegraf.lp")));
  let end = 0;
  return Array.from({ length: count }, () => {
    const start = end;
    for (let line = 0; line < lines; line++) end = bytes.indexOf("\n", end) + 1;
    return bytes.subarray(start, end);
  });
}

const linesIn = (batch: Uint8Array): number =>
  batch.reduce((sum, byte) => sum + +(byte === Byte.LineFeed), 0);

/** The seconds until every batch is acknowledged. */
async function send(url: string, batches: readonly Uint8Array[], clients = CLIENTS): Promise<number> {
  const agent = new Agent({ keepAlive: true });
  const post = (body: Uint8Array): Promise<number | undefined> =>
    new Promise((resolve, reject) =>
      request(`${url}/write?db=bench`, { method: "POST", agent, headers: { "Content-Length": body.length } })
        .on("response", (reply) => reply.resume().on("end", () => resolve(reply.statusCode))).on(
          "error",
          reject,
        ).end(body)
    );
  const left = batches.values();
  const start = performance.now();
  await Promise.all(Array.from({ length: clients }, async () => {
    for (const batch of left) {
      const status = await post(batch);
      if (status !== 204) throw new JobFailed(`${url} answered ${status}`);
    }
  })).finally(() => agent.destroy());
  return (performance.now() - start) / 1000;
}

/** Sends the batches so many times over to a new gateway, which must then hold every point. */
async function loadGateway(
  batches: readonly Uint8Array[],
  times: number,
  flags: string[] = [],
  clients = CLIENTS,
): Promise<Measurement> {
  const { startGateway } = await import(new URL("engine/server/support.ts", TESTS).href);
  await using gateway: Gateway = await startGateway(flags);
  const seconds = await send(gateway.url, Array.from({ length: times }, () => batches).flat(), clients);
  const accepted = await gateway.metric("points_accepted_total");
  if (accepted !== times * batches.reduce((sum, batch) => sum + linesIn(batch), 0)) {
    throw new JobFailed(`lpkit serve took ${accepted} points`);
  }
  const [, kibibytes] = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${gateway.pid}/status`, "utf8"))!;
  return { seconds, peakBytes: Number(kibibytes) * 1024 };
}

/** With `forwards`, the gateway sends to that influxd meanwhile. Undefined if influxd is not installed. */
async function raceInfluxd(bench: Bench, forwards: boolean): Promise<Result | undefined> {
  if (spawnSync("sh", ["-c", "command -v influxd"]).status !== 0) return undefined;
  const { startInfluxd } = await import(new URL("support/servers.ts", TESTS).href);
  await using influxd: Influxd = await startInfluxd();
  const batches = batchesOf(bench);
  const [ours, theirs]: [Measurement[], Measurement[]] = [[], []];
  const empty = (): Promise<unknown> => influxd.query("DROP DATABASE bench; CREATE DATABASE bench");
  for (let round = 0; round < bench.rounds; round++) {
    await empty();
    ours.push(await loadGateway(batches, 1, forwards ? ["--forward", influxd.url] : []));
    await empty();
    theirs.push({ seconds: await send(influxd.url, batches), peakBytes: 0 });
  }
  return { lpkit: typical(ours), peer: typical(theirs) };
}

/** Memory counts as flat if a queue ten times as long takes at most a fifth more. */
const FLAT = 1.2;

async function growQueue(bench: Bench): Promise<Result> {
  const batches = batchesOf(bench);
  const [short, long] = [await loadGateway(batches, 2), await loadGateway(batches, 20)];
  if (long.peakBytes > short.peakBytes * FLAT) {
    throw new JobFailed(`memory grew with the queue, from ${short.peakBytes} to ${long.peakBytes} bytes`);
  }
  return { lpkit: long, peer: short };
}

/** So many lines of telegraf.lp come close to the limit on a body. */
const LINES_A_LARGE_BODY = 65_000;

async function sendLargeBodies(bench: Bench): Promise<Result> {
  const body = batchesOf(bench, 1, LINES_A_LARGE_BODY);
  return { lpkit: await loadGateway(body, 16, [], 8), peer: await loadGateway(body, 16, [], 1) };
}

export const SERVE: Section = {
  title: "Serving, on two cores that also run the four clients",
  rows: (bench) => [
    ...[false, true].map((forwards) => ({
      job: `\`serve\` acknowledges 300,000 lines of telegraf.lp${forwards ? ", while it forwards them" : ""}`,
      peer: "influxd 1.6",
      goal: { speed: 1, megabytes: MEGABYTES },
      run: () => raceInfluxd(bench, forwards),
    })),
    {
      job: "`serve` queues 6 million lines, in at most a fifth more memory than its peer",
      peer: "a tenth of them",
      goal: { time: 12, megabytes: MEGABYTES },
      run: () => growQueue(bench),
    },
    {
      job: "`serve` takes 16 bodies of 65,000 lines from eight clients at once",
      peer: "from one client",
      goal: { time: 2, megabytes: MEGABYTES },
      run: () => sendLargeBodies(bench),
    },
  ],
};
