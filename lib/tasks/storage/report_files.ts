// `storage report`: a row for each TSM file and for each shard's WAL. Series are counted as the server counts
// them, once however many fields they have, and only if they still have a value.

import { printable } from "../../codec/quote.ts";
import { parseSeries, textOf } from "../../formats/tsm/files/keys.ts";
import { liveSeriesOf } from "../../formats/tsm/shard/live_values.ts";
import type { ShardFiles } from "../../formats/tsm/shard/series.ts";
import { baseOf } from "../../formats/tsm/store/tree.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import { DistinctCounts } from "./counts.ts";
import type { StorageRun } from "./run.ts";
import { alignedLines } from "./table.ts";
import { elapsedSince, percent, TimeSpan } from "./wording.ts";

export interface ReportOptions {
  /** A part of the paths of the files to count. */
  readonly pattern?: string | undefined;
  readonly isExact: boolean;
  readonly isDetailed: boolean;
}

/** A WAL's segments make one row, since a delete in one applies to those before. It bears the newest one's name. */
function rowsOf(files: ShardFiles, pattern: string): { name: string; isWal: boolean; files: ShardFiles }[] {
  const wal = files.wal.filter(({ name, size }) => size > 0 && name.includes(pattern));
  return [
    ...files.tsm.filter(({ file }) => file.name.includes(pattern))
      .map((tsm) => ({ name: tsm.file.name, isWal: false, files: { ...files, tsm: [tsm], wal: [] } })),
    ...wal.slice(-1).map(({ name }) => ({ name, isWal: true, files: { ...files, tsm: [], wal } })),
  ];
}

export async function reportFiles(
  run: StorageRun,
  paths: readonly string[],
  options: ReportOptions,
): Promise<object> {
  const { pattern = "", isExact, isDetailed } = options;
  const [databases, measurements, fields, tags] = [0, 1, 2, 3].map(() => new DistinctCounts(isExact)) as [
    DistinctCounts,
    DistinctCounts,
    DistinctCounts,
    DistinctCounts,
  ];
  const whole = new TimeSpan();
  const estimate = isExact ? "" : " (est)";
  const table = [[
    "DB",
    "RP",
    "Shard",
    "File",
    "Series",
    `New${estimate}`,
    "Min Time",
    "Max Time",
    "Load Time",
  ]];
  const rows: object[] = [];
  let tsmFiles = 0;
  await run.eachShard(paths, async ({ place }, shardFiles) => {
    const { folder: db = "-", policy: rp = "-", id: shard = "-" } = place ?? {};
    for (const { name, isWal, files } of rowsOf(shardFiles, pattern)) {
      const [started, before, span] = [performance.now(), databases.count(db), new TimeSpan()];
      let [series, keys] = [0, 0];
      for (const { key, measurement, fields: stored } of liveSeriesOf(files, run.report)) {
        series++;
        keys += stored.length;
        databases.add(key, db);
        for (const { sources } of stored) for (const source of sources) (span.add(source), whole.add(source));
        await takeTurnIfDue();
        if (!isDetailed) continue;
        measurements.add(`${db}/${key}`, measurement);
        for (const { name } of stored) fields.add(name, measurement);
        for (const [tagKey, value] of parseSeries(key).tags) tags.add(value, tagKey);
      }
      if (!isWal) tsmFiles++;
      const added = databases.count(db) - before;
      rows.push({
        db,
        rp,
        shard: String(shard),
        file: name,
        series,
        keys,
        new: added,
        minTime: span.first,
        maxTime: span.last,
      });
      table.push(
        [
          db,
          rp,
          shard,
          baseOf(name),
          series,
          added,
          span.first ?? "-",
          span.last ?? "-",
          elapsedSince(started),
        ].map(String),
      );
    }
  });
  const total = databases.entries().reduce((sum, [, count]) => sum + count, 0);
  const named = (counts: DistinctCounts): [string, number][] =>
    counts.entries().map(([name, count]) => [textOf(name), count]);
  const section = (title: string, counts: DistinctCounts, hasShare = false): string[] => [
    "",
    `  ${title}${estimate}:`,
    ...named(counts).map(([name, count]) =>
      `    - ${printable(name)}: ${count}${hasShare ? ` (${percent(count, total)})` : ""}`
    ),
  ];
  run.print(alignedLines(table));
  run.print([
    "",
    "Summary:",
    `  Files: ${tsmFiles}`,
    `  Time Range: ${whole.text}`,
    `  Duration: ${whole.duration}`,
  ]);
  run.print(["", "Statistics", "  Series:"]);
  run.print(
    databases.entries().map(([db, count]) =>
      `     - ${printable(db)}${estimate}: ${count} (${percent(count, total)})`
    ),
  );
  run.print(`  Total${estimate}: ${total}`);
  if (isDetailed) {
    run.print([
      ...section("Measurements", measurements, true),
      ...section("Fields", fields),
      ...section("Tags", tags),
    ]);
  }
  run.print(`Completed in ${elapsedSince(run.started)}`);
  const details = Object.entries(isDetailed ? { measurements, fields, tags } : {});
  return {
    exact: isExact,
    files: rows,
    minTime: whole.first,
    maxTime: whole.last,
    series: total,
    databases: Object.fromEntries(databases.entries()),
    ...Object.fromEntries(details.map(([title, counts]) => [title, Object.fromEntries(named(counts))])),
  };
}
