// The folders of databases on disk, for the commands that work on a series file and its indexes.

import { list, printable, quote } from "../../codec/quote.ts";
import { usageError } from "../../core/report/failure.ts";
import { SHARD_FILE } from "../../formats/tsm/file_names.ts";
import type { Report } from "../../formats/tsm/files/findings.ts";
import type { ShardFiles } from "../../formats/tsm/shard/series.ts";
import { walBeside } from "../../formats/tsm/store/data_folder.ts";
import { openFolderShard } from "../../formats/tsm/store/folder_shard.ts";
import { absolute, baseOf, type DiskTree, parentOf, type StoredFile } from "../../formats/tsm/store/tree.ts";
import { withResources } from "../../formats/tsm/store/unpack.ts";
import { openPath } from "./run.ts";

export interface DatabaseFolder {
  readonly tree: DiskTree;
  readonly path: string;
}

/** Its folders POLICY/ID, by id. */
export function shardFolders({ tree, path }: DatabaseFolder): string[] {
  return tree.folders(path).filter((folder) => baseOf(folder) !== "_series").flatMap((policy) =>
    tree.folders(policy)
  )
    .filter((folder) => /\/\d+$/.test(folder)).sort((a, b) => Number(baseOf(a)) - Number(baseOf(b)));
}

function isDatabase(folder: DatabaseFolder): boolean {
  return folder.tree.list(`${folder.path}/_series`) !== undefined || shardFolders(folder).length > 0;
}

/** The databases of a home, engine or data folder, or the one that the path itself is. */
export function databasesIn(operand: string, name?: string): DatabaseFolder[] {
  const { tree, top } = openPath(operand);
  const inside = (root: string): DatabaseFolder[] =>
    tree.folders(root).map((path) => ({ tree, path })).filter(isDatabase);
  const own = tree.list(`${top}/_series`) ? [{ tree, path: top }] : [];
  const all = [
    own,
    inside(`${top}/engine/data`),
    inside(`${top}/data`),
    inside(top),
    [{ tree, path: top }].filter(isDatabase),
  ]
    .find(({ length }) => length > 0) ?? [];
  const named = all.filter(({ path }) => name === undefined || baseOf(path) === name);
  if (named.length > 0 || (name === undefined && baseOf(top) === "data")) return named;
  throw usageError(
    `found no database ${name === undefined ? "" : `${quote(name)} `}in ${printable(operand)}`,
    all.length > 0
      ? `it has ${list(all.map(({ path }) => quote(baseOf(path))))}`
      : "name the folder that holds the databases, such as /var/lib/influxdb/data",
  );
}

/** Opens one shard of a database with its WAL, which lies beside the data folder unless `walRoot` is given. */
export function withShardFolder<Result>(
  { tree, path }: DatabaseFolder,
  folder: string,
  report: Report,
  use: (files: ShardFiles) => Result,
  walRoot?: string,
): Promise<Result> {
  const wal = walRoot === undefined
    ? walBeside(folder, (it) => tree.list(it) !== undefined)
    : absolute(walRoot) + folder.slice(parentOf(path).length);
  const files = (): StoredFile[] | undefined =>
    tree.list(folder)?.concat(wal && tree.list(wal) || []).filter(({ path }) => SHARD_FILE.test(path));
  return withResources((resources) =>
    Promise.resolve(use(openFolderShard(tree.nameOf(folder), files, resources, report)))
  );
}
