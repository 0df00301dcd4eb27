// `npm run bench -- [--rounds N] [--beside EXECUTABLE] [SECTION...]` prints Markdown tables of the executable beside its peers.
// Inputs are kept in LPKIT_BENCH_DIR. The exit status is 1 if a run failed; a missed goal is only reported.

import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { cpus, tmpdir, totalmem, type } from "node:os";
import { join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { plural } from "../lib/codec/quote.ts";
import { CLIFFS, GROWTH, SHAPES, WRITE_CLIFFS } from "./cliffs.ts";
import { DIFF } from "./diff.ts";
import { ENGINE } from "./engine.ts";
import { EXPORT } from "./export.ts";
import type { Bench, Section } from "./jobs.ts";
import { JSON_RECORDS } from "./json.ts";
import { NAMES, NO_END, QUADRATIC } from "./limits.ts";
import { JobFailed } from "./measure.ts";
import { PIPE } from "./pipe.ts";
import { CHECKS, INSPECT, IRREGULAR, ONE_CORE, RENAME, TWO_CORES } from "./speed.ts";
import { SERVE } from "./serve.ts";
import { STARTUP } from "./startup.ts";
import { heading, isMet, measuredLine, type Row, unmeasuredLine } from "./table.ts";
import { PARQUET, WORKBOOKS } from "./tables.ts";
import { Missing, requirePrograms, Workloads } from "./workloads.ts";
import { WRITE } from "./write.ts";

const SECTIONS: Readonly<Record<string, Section>> = {
  "one-core": ONE_CORE,
  "two-cores": TWO_CORES,
  irregular: IRREGULAR,
  shapes: SHAPES,
  cliffs: CLIFFS,
  "write-cliffs": WRITE_CLIFFS,
  growth: GROWTH,
  checks: CHECKS,
  inspect: INSPECT,
  rename: RENAME,
  write: WRITE,
  export: EXPORT,
  diff: DIFF,
  engine: ENGINE,
  serve: SERVE,
  parquet: PARQUET,
  workbook: WORKBOOKS,
  json: JSON_RECORDS,
  startup: STARTUP,
  pipe: PIPE,
  quadratic: QUADRATIC,
  names: NAMES,
  "no-end": NO_END,
};

const USAGE = `usage: npm run bench -- [--rounds N] [--beside EXECUTABLE] [SECTION...]\nsections: ${
  Object.keys(SECTIONS).join(" ")
}`;

type Outcome = "met" | "missed" | "failed" | "skipped";

function readArguments(): { rounds: number; earlier: string | undefined; sections: Section[] } | undefined {
  try {
    const { values, positionals } = parseArgs({
      options: { rounds: { type: "string", default: "5" }, beside: { type: "string" } },
      allowPositionals: true,
    });
    const names = positionals.length > 0 ? positionals : Object.keys(SECTIONS);
    if (!/^[1-9]\d*$/.test(values.rounds) || !names.every((name) => Object.hasOwn(SECTIONS, name))) return;
    // npm runs a script in the project's folder, and says where it was called.
    const earlier = values.beside && resolve(process.env.INIT_CWD ?? "", values.beside);
    return { rounds: Number(values.rounds), earlier, sections: names.map((name) => SECTIONS[name]!) };
  } catch {
    return undefined;
  }
}

/** The processors that this process may use, which in a container need not start at 0. */
function allowedCpus(): number[] {
  const mask = execFileSync("taskset", ["-p", String(process.pid)], { encoding: "utf8" }).trim().split(" ")
    .at(-1);
  return [...BigInt(`0x${mask}`).toString(2)].reverse().flatMap((bit, cpu) => bit === "1" ? [cpu] : []);
}

function setting({ executable, workloads, rounds }: Bench, cores: number): string {
  const version = (program: string): string =>
    execFileSync(program, ["--version"], { encoding: "utf8" }).trim();
  return `${cpus()[0]?.model}, ${plural(cores, "core")}, ${
    Math.round(totalmem() / 2 ** 30)
  } GiB, ${type()} ` +
    `${process.arch}; ${version(executable)} on Bun ${version("bun")}. Workloads of ` +
    `${Math.round(workloads.bytes("telegraf.lp") / 1e6)} MB. Times are medians of ${
      plural(rounds, "round")
    } ` +
    "after a warm-up, taking turns with the peer (more rounds for start-up, and a third as many for pipes and " +
    "limits). Memory is the highest peak resident size.";
}

async function print(row: Row): Promise<Outcome> {
  try {
    const result = await row.run();
    console.log(result ? measuredLine(row, result) : unmeasuredLine(row, "skipped"));
    return !result ? "skipped" : isMet(row.goal, result) ? "met" : "missed";
  } catch (error) {
    if (!(error instanceof JobFailed)) throw error;
    console.log(unmeasuredLine(row, "failed"));
    console.error(error.message);
    return "failed";
  }
}

async function run(
  rounds: number,
  earlier: string | undefined,
  sections: readonly Section[],
): Promise<Outcome[]> {
  requirePrograms({ taskset: "util-linux", time: "time", md5sum: "coreutils", gzip: "gzip" });
  if (earlier !== undefined && !existsSync(earlier)) throw new Missing(`--beside: ${earlier} not found`);
  const allowed = allowedCpus();
  const bench = {
    executable: fileURLToPath(new URL("../dist/lpkit", import.meta.url)),
    earlier,
    workloads: new Workloads(resolve(process.env.LPKIT_BENCH_DIR || join(tmpdir(), "lpkit-bench"))),
    rounds,
    oneCore: String(allowed[0]),
    twoCores: allowed.slice(0, 2).join(","),
  };
  console.log(setting(bench, allowed.length));
  const outcomes: Outcome[] = [];
  for (const section of sections) {
    console.log(`\n### ${section.title}\n`);
    const before = outcomes.length;
    for await (const row of section.rows(bench)) {
      if (outcomes.length === before) console.log(heading(row));
      outcomes.push(await print(row));
    }
  }
  return outcomes;
}

async function main(): Promise<number> {
  const chosen = readArguments();
  if (!chosen) return (console.error(USAGE), 2);
  try {
    const outcomes = await run(chosen.rounds, chosen.earlier, chosen.sections);
    const counts = [...Map.groupBy(outcomes, (outcome) => outcome)].map(([name, all]) =>
      `${all.length} ${name}`
    );
    console.log(`\nGoals: ${counts.join(", ")}.`);
    return outcomes.includes("failed") ? 1 : 0;
  } catch (error) {
    if (!(error instanceof Missing)) throw error;
    console.error(error.message);
    return 2;
  }
}

process.exitCode = await main();
