// `export` and `storage verify` on the folder that a real influxd wrote.

import { linkSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Bench, lpkit, MEGABYTES, type Section, sideBySide } from "./jobs.ts";
import { type Job, race } from "./measure.ts";
import type { Row } from "./table.ts";

/** What shared/bench/storage.py has the server store. */
const POINTS = 1_200_000;
const VALUES = 10_080_000;
const BLOCKS = 16_800;

const COPIES = 10;

/** A data folder with every TSM file in ten databases. They are hard links, so they take no room. */
function tenTimes(folder: string): string {
  const [source, target] = [join(folder, "data"), `${folder}-ten-times`];
  rmSync(target, { recursive: true, force: true });
  for (
    const name of readdirSync(source, { recursive: true, encoding: "utf8" }).filter((it) =>
      it.endsWith(".tsm")
    )
  ) {
    for (let copy = 0; copy < COPIES; copy++) {
      const path = join(target, "data", `copy${copy}-${name}`);
      mkdirSync(dirname(path), { recursive: true });
      linkSync(join(source, name), path);
    }
  }
  return target;
}

async function* rows(bench: Bench): AsyncGenerator<Row> {
  const { workloads, rounds, oneCore, twoCores } = bench;
  const folder = workloads.storage();
  const exporting = (points: number, ...args: string[]): Job => (
    { ...lpkit(bench, "export", "--lponly", ...args), writes: { counter: "wc -l", points } }
  );
  const whole = exporting(POINTS, folder);
  const peer: Job = {
    command: [workloads.tsmexport(), join(folder, "data")],
    writes: { counter: "wc -l", points: VALUES },
  };
  const verify = {
    ...lpkit(bench, "storage", "verify", folder),
    prints: new RegExp(`Broken Blocks: 0 / ${BLOCKS},`),
  };
  const goal = { speed: 3, megabytes: MEGABYTES };
  yield { job: "`export`", peer: "tsmexport", goal, run: () => sideBySide(whole, peer, twoCores, rounds) };
  yield {
    job: "`export`, on one core",
    peer: "tsmexport",
    goal,
    run: () => sideBySide(whole, peer, oneCore, rounds),
  };
  yield {
    job: "`export --split-fields`",
    peer: "tsmexport",
    goal: { speed: 1, megabytes: MEGABYTES },
    run: () => sideBySide(exporting(VALUES, "--split-fields", folder), peer, twoCores, rounds),
  };
  const [once] = await race([whole], 1);
  yield {
    job: "`export` of ten times the data",
    peer: "`export`",
    goal: { time: COPIES + 1, megabytes: Math.round(2 * once!.peakBytes / 1e6) },
    run: () => sideBySide(exporting(POINTS * COPIES, tenTimes(folder)), whole, twoCores, rounds),
  };
  yield {
    job: "`storage verify`",
    peer: "`export`",
    goal: { time: 1 },
    run: () => sideBySide(verify, whole, twoCores, rounds),
  };
}

export const EXPORT: Section = { title: "InfluxDB's files", rows };
