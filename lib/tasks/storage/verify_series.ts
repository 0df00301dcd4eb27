import { plural, printable, quote } from "../../codec/quote.ts";
import { usageError } from "../../core/report/failure.ts";
import { textOf } from "../../formats/tsm/files/keys.ts";
import { partitionOf } from "../../formats/tsm/index/partition.ts";
import { liveIds, readSeriesFile, REBUILD, type SeriesFile } from "../../formats/tsm/index/series_file.ts";
import { checkSeriesIndex } from "../../formats/tsm/index/series_index.ts";
import { binaryKeysOf } from "../../formats/tsm/index/series_key.ts";
import { liveSeriesOf } from "../../formats/tsm/shard/live_values.ts";
import { baseOf, type DiskTree, groupBy, parentOf, withFile } from "../../formats/tsm/store/tree.ts";
import { databasesIn, shardFolders } from "./databases.ts";
import { openPath, type StorageRun } from "./run.ts";

export interface SeriesFolder {
  readonly tree: DiskTree;
  readonly path: string;
}

export function seriesFolderAt(operand: string): SeriesFolder {
  const { tree, top } = openPath(operand);
  if (tree.list(`${top}/00`)) return { tree, path: top };
  throw usageError(
    `${printable(operand)} is no series file`,
    "name a database's folder _series, which holds 00 to 07",
  );
}

export function seriesFoldersIn(operand: string, database: string | undefined): SeriesFolder[] {
  return databasesIn(operand, database).map(({ tree, path }) => ({ tree, path: `${path}/_series` }));
}

/** A changed byte in a name breaks no rule of the format. It shows only as a series with values and no id. */
async function checkAgainstShards(
  { tree, path }: SeriesFolder,
  file: SeriesFile,
  run: StorageRun,
): Promise<void> {
  if (baseOf(path) !== "_series" || shardFolders({ tree, path: parentOf(path) }).length === 0) return;
  const missing = new Set<string>();
  const known = liveIds(file);
  const isMissing = (key: string, ids: ReadonlyMap<string, number>): boolean =>
    !binaryKeysOf(key).some((it) => ids.has(it));
  await run.eachShard([tree.nameOf(parentOf(path))], (shard, files) => {
    if (shard.unserved !== undefined) return;
    // Damage to the shards is for the other checks to report.
    for (const { key } of liveSeriesOf(files, () => {})) if (isMissing(key, known)) missing.add(key);
  });
  if (missing.size === 0) return;
  // A running server may have added them meanwhile.
  const knownNow = liveIds(readSeriesFile(tree, path, () => {}));
  const lacking = [...missing].filter((key) => isMissing(key, knownNow));
  for (const [partition, keys] of groupBy(lacking, (key) => partitionOf(binaryKeysOf(key)[0]!))) {
    const { folder, segments } = file.partitions[partition]!;
    const message = `the series file lacks ${plural(keys.length, "series", "series")} with values, ` +
      `such as ${quote(textOf(keys[0]!))}; a name has changed in it, or in the index of a TSM file`;
    const name = segments.length === 1 ? segments[0]!.file.name : tree.nameOf(folder);
    run.report({ file: name, rule: "damaged-index", message, help: REBUILD });
  }
}

export async function verifySeriesFiles(run: StorageRun, folders: readonly SeriesFolder[]): Promise<object> {
  const files = [];
  for (const folder of folders) {
    const { tree, path } = folder;
    const [name, errors] = [tree.nameOf(path), run.errors];
    if (!tree.list(path)) {
      run.print(`${printable(name)}: not there; the server makes it when it starts`);
      continue;
    }
    const file = readSeriesFile(tree, path, run.report);
    if (run.errors === errors) {
      for (const partition of file.partitions) {
        const index = tree.find(`${partition.folder}/index`);
        if (index) withFile(index, (opened) => checkSeriesIndex(opened, partition, file.deadIds, run.report));
      }
      await checkAgainstShards(folder, file, run);
    }
    const deleted = [...file.deadIds].filter((id) => file.keys.has(id)).length;
    const result = { file: name, healthy: run.errors === errors, series: file.keys.size - deleted, deleted };
    files.push(result);
    run.print(
      `${printable(name)}: ${
        result.healthy ? `healthy, ${result.series} series and ${deleted} deleted` : "damaged"
      }`,
    );
    run.flush();
  }
  return { files };
}
