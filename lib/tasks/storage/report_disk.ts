import { compareUtf8 } from "../../codec/bytes.ts";
import { measurementOf, splitKey, textOf } from "../../formats/tsm/files/keys.ts";
import { TsmIndex } from "../../formats/tsm/files/tsm_index.ts";
import { sizeOf } from "../../formats/tsm/store/shard.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import { formatBytes } from "../../io/progress.ts";
import type { ReportOptions } from "./report_files.ts";
import type { StorageRun } from "./run.ts";

type Row = Record<string, string | number>;

/** As text, by the first three members. */
function sorted<Item extends Row>(rows: Iterable<Item>): Item[] {
  const keyOf = (row: Row): string => Object.values(row).slice(0, 3).join("\0");
  return [...rows].sort((a, b) => compareUtf8(keyOf(a), keyOf(b)));
}

/** JSON with one row on each line. */
function layOut(sections: Readonly<Record<string, Row | readonly Row[]>>): string {
  const line = (row: Row): string =>
    `{${Object.entries(row).map(([key, value]) => `"${key}": ${JSON.stringify(value)}`).join(", ")}}`;
  const body = (rows: Row | readonly Row[]): string =>
    Array.isArray(rows) ? `[${rows.map((row) => `\n    ${line(row)}`).join(",")}\n  ]` : line(rows as Row);
  return `{${Object.entries(sections).map(([title, rows]) => `\n  "${title}": ${body(rows)}`).join(",")}\n}`;
}

/** The sizes of TSM files by shard and, in detail, of their blocks by measurement. */
export async function reportDisk(
  run: StorageRun,
  paths: readonly string[],
  options: Omit<ReportOptions, "isExact">,
): Promise<object> {
  const { pattern = "", isDetailed } = options;
  const shards: { db: string; rp: string; shard: string; tsm_files: number; size: number }[] = [];
  const measurements = new Map<string, { db: string; rp: string; measurement: string; size: number }>();
  let walBytes = 0;
  await run.eachShard(paths, async ({ place }, { tsm, wal }) => {
    const { folder: db = "", policy: rp = "", id = "" } = place ?? {};
    const files = tsm.map(({ file }) => file).filter(({ name }) => name.includes(pattern));
    walBytes += sizeOf(wal.filter(({ name }) => name.includes(pattern)));
    if (files.length > 0) {
      shards.push({ db, rp, shard: String(id), tsm_files: files.length, size: sizeOf(files) });
    }
    for (const file of isDetailed ? files : []) {
      for (const index = new TsmIndex(file, run.report); index.next(); await takeTurnIfDue()) {
        const name = measurementOf(splitKey(index.key)[0]);
        const key = `${db}/${rp}/${name}`;
        if (!measurements.has(key)) measurements.set(key, { db, rp, measurement: textOf(name), size: 0 });
        measurements.get(key)!.size += index.blockBytes;
      }
    }
  });
  const fileCount = shards.reduce((sum, shard) => sum + shard.tsm_files, 0);
  const report = {
    Summary: { shards: shards.length, tsm_files: fileCount, total_tsm_size: sizeOf(shards) },
    Shard: sorted(shards),
    ...isDetailed && { Measurement: sorted(measurements.values()) },
  };
  run.print(layOut(report));
  if (walBytes > 0) run.reporter.say(`the WAL takes ${formatBytes(walBytes)} more`);
  return report;
}
