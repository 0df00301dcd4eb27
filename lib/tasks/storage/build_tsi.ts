// Builds the TSI index of shards that lack a sound one. Each partition gets one log file that adds its series,
// which the server reads as it is and compacts in its own time.

import { ByteWriter } from "../../codec/byte_writer.ts";
import { toBytes } from "../../codec/bytes.ts";
import { plural, printable } from "../../codec/quote.ts";
import { usageError } from "../../core/report/failure.ts";
import type { Report } from "../../formats/tsm/files/findings.ts";
import { bytesOf } from "../../formats/tsm/files/keys.ts";
import { partitionOf, PARTITIONS } from "../../formats/tsm/index/partition.ts";
import { readSeriesFile, type SeriesFile } from "../../formats/tsm/index/series_file.ts";
import { bigEndian, binaryKeysOf, varint } from "../../formats/tsm/index/series_key.ts";
import { liveSeries, readTsiIndex } from "../../formats/tsm/index/tsi.ts";
import { LogFlag } from "../../formats/tsm/index/tsi_files.ts";
import { liveSeriesOf } from "../../formats/tsm/shard/live_values.ts";
import { baseOf, parentOf } from "../../formats/tsm/store/tree.ts";
import { withResources } from "../../formats/tsm/store/unpack.ts";
import { fs } from "../../io/builtins.ts";
import { crc32 } from "../../io/crc32.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import { lockFile } from "../../io/lock.ts";
import { attempt } from "../../io/system_error.ts";
import { makeFolder, refuseIfServed, remove, rename, replaceStoredFile } from "./changes.ts";
import { type DatabaseFolder, shardFolders, withShardFolder } from "./databases.ts";
import type { StorageRun } from "./run.ts";
import { compactSeriesFile, SeriesWriter } from "./series_writer.ts";

export interface BuildOptions {
  readonly walRoot?: string | undefined;
  readonly policy?: string | undefined;
  readonly shard?: string | undefined;
  /** Compact the series file, and build nothing. */
  readonly compacts: boolean;
  readonly isDryRun: boolean;
}

interface Plan {
  readonly folder: string;
  readonly outcome: "built" | "rebuilt" | "sound" | "damaged";
  readonly series: number;
  /** By partition. */
  readonly ids?: readonly (readonly number[])[];
}

/** The server's own: for each level, the bits and hashes of a bloom filter. */
const LEVELS = [{}, ...[25, 25, 26, 27, 28, 29, 30].map((power) => ({ m: 2 ** power, k: 6 }))];

function logOf(ids: readonly number[]): Uint8Array {
  const log = new ByteWriter();
  for (const id of ids) {
    const entry = bytesOf(`${bigEndian(LogFlag.AddSeries, 1)}${varint(id)}\0\0\0`);
    log.copy(entry);
    log.copy(bytesOf(bigEndian(crc32(entry), 4)));
  }
  return log.view();
}

/** Only the files that its MANIFEST lists count, so the renaming of that one turns the old partition into the new. */
async function writePartition(folder: string, ids: readonly number[]): Promise<void> {
  makeFolder(folder);
  const old = attempt("read", folder, () => fs.readdirSync(folder)).filter((name) => name !== "MANIFEST");
  const number = 1 + Math.max(0, ...old.map((name) => Number(/^L\d-(\d+)\.ts[il]$/.exec(name)?.[1] ?? 0)));
  const log = `L0-${String(number).padStart(8, "0")}.tsl`;
  const manifest = JSON.stringify({ levels: LEVELS, files: [log], version: 1 }, null, 2);
  await replaceStoredFile(`${folder}/${log}`, (write) => write(logOf(ids)));
  await replaceStoredFile(`${folder}/MANIFEST`, (write) => write(toBytes(`${manifest}\n`)));
  for (const name of old) remove(`${folder}/${name}`);
}

/** A first index appears whole, from .index, which the server ignores. A damaged one is mended where it is. */
async function writeIndex(shard: string, ids: readonly (readonly number[])[]): Promise<void> {
  const [index, draft] = [`${shard}/index`, `${shard}/.index`];
  const folder = fs.existsSync(index) ? index : draft;
  remove(draft);
  makeFolder(folder);
  for (const [partition, members] of ids.entries()) await writePartition(`${folder}/${partition}`, members);
  if (folder === draft) rename(draft, index);
}

/** Whether the shard's index can be read, and has every series that has values. */
function isSound(
  { tree }: DatabaseFolder,
  folder: string,
  file: SeriesFile,
  keys: readonly string[],
): boolean {
  let isDamaged = false;
  const indexed = new Set(
    liveSeries(readTsiIndex(tree, `${folder}/index`, () => isDamaged = true), file).values(),
  );
  return !isDamaged && keys.every((key) => binaryKeysOf(key).some((binary) => indexed.has(binary)));
}

async function buildDatabase(
  run: StorageRun,
  database: DatabaseFolder,
  folders: readonly string[],
  file: SeriesFile,
  options: BuildOptions,
): Promise<object> {
  const { tree } = database;
  const writer = new SeriesWriter(file);
  const plans: Plan[] = [];
  // The server drops a torn tail too, so the index is right without it.
  const report: Report = (finding) =>
    run.report(finding.rule === "damaged-wal" ? { ...finding, severity: "warning" } : finding);
  for (const folder of folders) {
    const errors = run.errors;
    const keys = await withShardFolder(
      database,
      folder,
      report,
      (files) => Array.from(liveSeriesOf(files, report), ({ key }) => key),
      options.walRoot,
    );
    const hasIndex = tree.list(`${folder}/index`) !== undefined;
    const series = keys.length;
    if (run.errors > errors) plans.push({ folder, series, outcome: "damaged" });
    else if (hasIndex && isSound(database, folder, file, keys)) {
      plans.push({ folder, series, outcome: "sound" });
    } else {
      const ids = Array.from({ length: PARTITIONS }, (): number[] => []);
      for (const key of keys) ids[partitionOf(key)]!.push(writer.idOf(binaryKeysOf(key)[0]!));
      plans.push({ folder, series, outcome: hasIndex ? "rebuilt" : "built", ids });
    }
    await takeTurnIfDue();
  }
  // An id must be in the series file before any index names it.
  if (!options.isDryRun && plans.some(({ ids }) => ids)) await writer.save();
  for (const { folder, outcome, series, ids } of plans) {
    if (ids && !options.isDryRun) await writeIndex(folder, ids);
    const index = `${options.isDryRun ? "would build" : "built"} an index of ${
      plural(series, "series", "series")
    }`;
    const words = {
      built: index,
      rebuilt: `${index}, in place of one that was damaged or lacked some`,
      sound: "has a sound index",
      damaged: "left as it is, since an index would hide what cannot be read",
    };
    run.print(`${printable(tree.nameOf(folder))}: ${words[outcome]}`);
    run.flush();
    await takeTurnIfDue();
  }
  return {
    newSeries: writer.added,
    shards: plans.map(({ folder, outcome, series }) => ({ path: tree.nameOf(folder), outcome, series })),
  };
}

async function compactDatabase(
  run: StorageRun,
  name: string,
  file: SeriesFile,
  isDryRun: boolean,
): Promise<object> {
  const dropped = await compactSeriesFile(file, isDryRun);
  run.print(
    `${printable(name)}: ${isDryRun ? "would drop" : "dropped"} ${
      plural(dropped, "deleted series", "deleted series")
    } from the series file`,
  );
  return { dropped };
}

export async function buildTsi(
  run: StorageRun,
  databases: readonly DatabaseFolder[],
  options: BuildOptions,
): Promise<object> {
  const { policy, shard, compacts, isDryRun } = options;
  const isChosen = (folder: string): boolean =>
    baseOf(parentOf(folder)) === (policy ?? baseOf(parentOf(folder))) &&
    baseOf(folder) === (shard ?? baseOf(folder));
  if ((policy ?? shard) !== undefined && !databases.flatMap(shardFolders).some(isChosen)) {
    throw usageError("no shard fits --retention and --shard");
  }
  // A server holds nothing of a database that it has not opened, so its whole data folder is looked at.
  for (const root of new Set(isDryRun ? [] : databases.map(({ path }) => parentOf(path)))) {
    refuseIfServed(root, databases[0]!.tree.nameOf(root));
  }
  const results = [];
  for (const database of databases) {
    const { tree, path } = database;
    const [name, folders] = [tree.nameOf(path), shardFolders(database).filter(isChosen)];
    if (compacts ? !tree.list(`${path}/_series`) : folders.length === 0) continue;
    const result = await withResources(async (resources) => {
      if (!isDryRun) {
        // Anywhere else, a lock that kill -9 left behind would pass for a database or a policy.
        makeFolder(`${path}/_series`);
        resources.hold({ close: (await lockFile(`${path}/_series/segments`, "the series file")).release });
      }
      const errors = run.errors;
      const file = readSeriesFile(tree, `${path}/_series`, run.report);
      if (run.errors > errors) {
        return (run.print(`${printable(name)}: left as it is, since its series file is damaged`), {});
      }
      return compacts
        ? compactDatabase(run, name, file, isDryRun)
        : buildDatabase(run, database, folders, file, options);
    });
    results.push({ path: name, ...result });
  }
  return { dryRun: isDryRun, databases: results };
}
