import { printable } from "../../codec/quote.ts";
import { compare, textOf } from "../../formats/tsm/files/keys.ts";
import { readSeriesFile, type SeriesFile } from "../../formats/tsm/index/series_file.ts";
import { binaryKeysOf, decodeSeries } from "../../formats/tsm/index/series_key.ts";
import { liveSeries, readTsiIndex } from "../../formats/tsm/index/tsi.ts";
import { liveSeriesOf } from "../../formats/tsm/shard/live_values.ts";
import { baseOf } from "../../formats/tsm/store/tree.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import { goQuote } from "../inspect/schema_file.ts";
import { type DatabaseFolder, shardFolders, withShardFolder } from "./databases.ts";
import type { StorageRun } from "./run.ts";
import { alignedLines } from "./table.ts";
import type { SeriesFolder } from "./verify_series.ts";

interface Cardinalities {
  readonly series: number;
  readonly measurements: readonly { readonly name: string; readonly series: number }[];
}

/** The largest measurements first, and only `top` of them unless that is 0. */
function countSeries(binaryKeys: Iterable<string>, top: number): Cardinalities {
  const counts = new Map<string, number>();
  let series = 0;
  for (const key of binaryKeys) {
    const { measurement } = decodeSeries(key);
    counts.set(measurement, (counts.get(measurement) ?? 0) + 1);
    series++;
  }
  const largest = [...counts].sort(([a, m], [b, n]) => n - m || compare(a, b)).slice(0, top || undefined);
  return { series, measurements: largest.map(([name, series]) => ({ name: textOf(name), series })) };
}

function linesOf({ series, measurements }: Cardinalities): string[] {
  const [header, ...rows] = alignedLines([
    ["Measurement", "Cardinality (exact)"],
    ...measurements.map((it) => [goQuote(it.name), it.series]),
  ], "\t");
  return [`Cardinality (exact): ${series}`, "", header!, "", ...rows];
}

/** A shard of the in-memory index has no index on disk. Its series are those that have values. */
async function seriesOfShard(
  database: DatabaseFolder,
  folder: string,
  file: SeriesFile,
  run: StorageRun,
): Promise<string[]> {
  const { tree } = database;
  if (tree.list(`${folder}/index`)) {
    return [...liveSeries(readTsiIndex(tree, `${folder}/index`, run.report), file).values()];
  }
  return await withShardFolder(
    database,
    folder,
    run.report,
    (files) => Array.from(liveSeriesOf(files, run.report), ({ key }) => binaryKeysOf(key)[0]!),
  );
}

export async function reportTsi(
  run: StorageRun,
  database: DatabaseFolder,
  series: SeriesFolder,
  top: number,
): Promise<object> {
  const file = readSeriesFile(series.tree, series.path, run.report);
  const all = new Set<string>();
  const shards = [];
  for (const folder of shardFolders(database)) {
    const keys = await seriesOfShard(database, folder, file, run);
    for (const key of keys) all.add(key);
    shards.push({
      id: Number(baseOf(folder)),
      path: database.tree.nameOf(folder),
      ...countSeries(keys, top),
    });
    await takeTurnIfDue();
  }
  const summary = { path: database.tree.nameOf(database.path), ...countSeries(all, top) };
  const rule = "===============";
  run.print(["Summary", `Database Path: ${printable(summary.path)}`, ...linesOf(summary), "", ""]);
  for (const shard of shards) {
    run.print([
      rule,
      `Shard ID: ${shard.id}`,
      `Path: ${printable(shard.path)}`,
      ...linesOf(shard),
      rule,
      "",
      "",
    ]);
  }
  return { ...summary, shards };
}
