import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { shellWord } from "../lib/core/report/suggest.ts";
import { type Bench, convert, flagsFor, lpkit, type Section, sideBySide } from "./jobs.ts";
import { type Job, measure, race } from "./measure.ts";
import type { Row } from "./table.ts";
import { workbookParts } from "./workbook_parts.ts";
import { PLAIN_FILE, requirePrograms } from "./workloads.ts";

const DUCKDB = fileURLToPath(new URL("duckdb.mjs", import.meta.url));
const GOAL = { speed: 1, megabytes: 200 };

const WORKBOOK = "sensors.xlsx";
const WORKBOOK_ROWS = 500_000;

const LINE = String.raw`concat('plant,line=', line, ',site=', replace(site, ' ', '\ '), ' temp=', temp,
  ',pressure=', pressure, ',flow=', flow, ',count=', count, ',running=', running,
  ',note="', replace(replace(note, '\', '\\'), '"', '\"'), '" ', epoch_ns(time))`;

/** A COPY prints how many rows it wrote. */
function duckdb({ workloads }: Bench, sql: string, rows = workloads.points(PLAIN_FILE)): Job {
  return { command: ["node", DUCKDB, sql], cwd: workloads.folder, prints: new RegExp(`^${rows}\n$`) };
}

/** Has DuckDB write the lines that `convert` does, for a file with the columns of the plain one. */
export function duckdbToLines(bench: Bench, file: string, rows: number): Job {
  const format = String
    .raw`FORMAT csv, HEADER false, QUOTE '', ESCAPE '', DELIMITER E'\t', USE_TMP_FILE false`;
  return duckdb(bench, `COPY (SELECT ${LINE} FROM '${file}') TO '/dev/null' (${format})`, rows);
}

function toParquet(bench: Bench): Row {
  return {
    job: `\`convert\` ${PLAIN_FILE} to Parquet`,
    peer: "DuckDB",
    goal: GOAL,
    async run() {
      const file = bench.workloads.file(PLAIN_FILE);
      const ours = lpkit(bench, "convert", ...flagsFor(PLAIN_FILE), file, "-o", "ours.parquet");
      const theirs = duckdb(bench, `COPY (FROM '${file}') TO 'theirs.parquet'`);
      const result = await sideBySide(ours, theirs, bench.twoCores, bench.rounds);
      const columns = "time, site, line, temp, pressure, flow, count, running, note";
      await measure(
        duckdb(
          bench,
          `SELECT count(*) FROM (SELECT ${columns} FROM 'ours.parquet' INTERSECT ALL FROM 'theirs.parquet')`,
        ),
      );
      for (const name of ["ours.parquet", "theirs.parquet"]) rmSync(join(bench.workloads.folder, name));
      return result;
    },
  };
}

function fromParquet(bench: Bench): Row {
  return {
    job: "`convert` DuckDB's Parquet of that",
    peer: "DuckDB",
    goal: GOAL,
    run() {
      const { workloads } = bench;
      const copy = `COPY (FROM '${workloads.file(PLAIN_FILE)}') TO 'made.parquet'`;
      const file = workloads.derive(
        "sensors.parquet",
        `node ${shellWord(DUCKDB)} ${shellWord(copy)} > /dev/null; cat made.parquet; rm made.parquet`,
      );
      const theirs = duckdbToLines(bench, file, workloads.points(PLAIN_FILE));
      return sideBySide(
        convert(bench, workloads.points(PLAIN_FILE), ...flagsFor(PLAIN_FILE), file),
        theirs,
        bench.twoCores,
        bench.rounds,
      );
    },
  };
}

/** Eight columns, as Excel stores them: dates as days, floats with 17 digits, and a shared text for each row. */
function workbook({ workloads }: Bench): string {
  if (existsSync(join(workloads.folder, WORKBOOK))) return WORKBOOK;
  requirePrograms({ zip: "zip" });
  const labels = ["time", "site", "temp", "pressure", "flow", "count", "running", "note"];
  const sites = ["North Works", "Süd"];
  const notes = Array.from({ length: WORKBOOK_ROWS }, (_, i) => `batch ${i} of valve ${i % 17}`);
  const row = (
    number: number,
    cells: readonly (readonly [attributes: string, value: number | string])[],
  ): string =>
    `<row r="${number}">${
      cells.map(([more, value], i) => `<c r="${"ABCDEFGH"[i]}${number}"${more}><v>${value}</v></c>`).join("")
    }</row>`;
  const rows = notes.map((_, i) =>
    row(i + 2, [
      [' s="1"', 45_000 + i / 86_400],
      [' t="s"', labels.length + i % 2],
      ["", (i * 7919 % 6000 / 100).toPrecision(17)],
      ["", (950 + i * 104_729 % 1000 / 10).toPrecision(17)],
      ["", i % 16 / 16],
      ["", i * 7],
      [' t="b"', i % 2],
      [' t="s"', labels.length + sites.length + i],
    ])
  );
  const parts = workbookParts({
    sheets: { Data: `<sheetData>${row(1, labels.map((_, i) => [' t="s"', i]))}${rows.join("")}</sheetData>` },
    strings: [...labels, ...sites, ...notes].map((text) => `<t>${text}</t>`),
    formats: ["yyyy-mm-dd hh:mm:ss"],
  });
  for (const [name, text] of Object.entries(parts)) {
    const path = join(workloads.folder, "workbook", name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  return workloads.derive(WORKBOOK, "(cd workbook && zip -qr - .); rm -r workbook");
}

export const PARQUET: Section = {
  title: "Parquet",
  rows: (bench) => [toParquet(bench), fromParquet(bench)],
};

export const WORKBOOKS: Section = {
  title: "Workbooks",
  rows: (bench) => [{
    job: "`convert` a workbook of 500,000 rows",
    goal: { megabytes: 150 },
    async run() {
      const job = convert(bench, WORKBOOK_ROWS, "--tag", "site", workbook(bench));
      return { lpkit: (await race([{ ...job, cpus: bench.twoCores }], bench.rounds))[0]! };
    },
  }],
};
