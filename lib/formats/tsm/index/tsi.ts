// A shard's TSI index says which of the database's series the shard has. Its folder has partitions 0 to 7, and
// in each a MANIFEST lists the files that count, the newest first.

import { ByteReader, readWhole } from "../files/byte_reader.ts";
import { reasonOf, type Report } from "../files/findings.ts";
import { JsonObject } from "../meta/json.ts";
import { type StoredFile, type Tree, withFile } from "../store/tree.ts";
import { PARTITIONS } from "./partition.ts";
import type { SeriesFile } from "./series_file.ts";
import { readIndexFile, readLog, type TsiFile } from "./tsi_files.ts";

export interface NamedTsiFile extends TsiFile {
  readonly file: StoredFile;
}

/** The files of one partition, the newest first. */
export type TsiPartition = readonly NamedTsiFile[];

function damage(file: string, message: string, report: Report, offset?: number): void {
  report({
    file,
    offset,
    rule: "damaged-index",
    message,
    help: "stop the server, and run lpkit storage buildtsi",
  });
}

export function readTsiFile(file: StoredFile, report: Report): NamedTsiFile {
  const read: NamedTsiFile = { file, ids: new Set(), deadIds: new Set(), names: [] };
  const reader = new ByteReader(withFile(file, readWhole));
  const isLog = file.path.endsWith(".tsl");
  try {
    (isLog ? readLog : readIndexFile)(reader, read);
  } catch (error) {
    damage(file.name, `the index file ${reasonOf(error)}`, report, isLog ? reader.at : undefined);
  }
  return read;
}

export function readTsiPartition(tree: Tree, folder: string, report: Report): TsiPartition {
  const manifest = tree.find(`${folder}/MANIFEST`);
  if (!manifest) {
    return (damage(tree.nameOf(folder), "the partition of the index has no MANIFEST", report), []);
  }
  try {
    return JsonObject.parse(withFile(manifest, readWhole)).texts("files").flatMap((name) => {
      const file = name.includes("/") ? undefined : tree.find(`${folder}/${name}`);
      if (!file) damage(manifest.name, `the manifest lists ${name}, which is not there`, report);
      return file ? readTsiFile(file, report) : [];
    });
  } catch (error) {
    return (damage(manifest.name, `the manifest ${reasonOf(error)}`, report), []);
  }
}

export function readTsiIndex(tree: Tree, folder: string, report: Report): TsiPartition[] {
  return Array.from(
    { length: PARTITIONS },
    (_, partition) => readTsiPartition(tree, `${folder}/${partition}`, report),
  );
}

/** The binary key of each series that is alive in the partitions, by ascending id. */
export function liveSeries(
  partitions: readonly TsiPartition[],
  { keys, deadIds }: SeriesFile,
): Map<number, string> {
  const all = partitions.flatMap((files) => {
    const ids = new Set<number>();
    for (const file of [...files].reverse()) {
      for (const id of file.deadIds) ids.delete(id);
      for (const id of file.ids) ids.add(id);
    }
    return [...ids].filter((id) => keys.has(id) && !deadIds.has(id));
  });
  return new Map(all.sort((a, b) => a - b).map((id) => [id, keys.get(id)!]));
}
