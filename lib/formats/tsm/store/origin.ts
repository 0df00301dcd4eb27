// What the metadata of one server or one backup says of its shards.

import { plural, printable, quote } from "../../../codec/quote.ts";
import { readWhole } from "../files/byte_reader.ts";
import { type OpenFile, reasonOf, type Report } from "../files/findings.ts";
import { compare } from "../files/keys.ts";
import { readBolt } from "../meta/bolt.ts";
import { type Manifest, readManifest } from "../meta/manifest.ts";
import { type Metadata, readLegacyMeta, readMetaDb, readPortableMeta, shardPath } from "../meta/metadata.ts";
import { type Backup, shardsOfBackup } from "./backup.ts";
import type { FoundShard, Shard } from "./shard.ts";
import { groupBy, parentOf, type StoredFile } from "./tree.ts";
import { unpacked, withResources } from "./unpack.ts";

/** The shards of one server or one backup. */
export interface Origin {
  readonly name: string;
  readonly shards: readonly FoundShard[];
  readonly metadata: Metadata | undefined;
}

function parseMetadata(file: OpenFile): Metadata {
  if (/bolt[^/]*$/.test(file.name)) return readBolt(file);
  const read = file.name.endsWith(".meta")
    ? readPortableMeta
    : /meta\.\d+$/.test(file.name)
    ? readLegacyMeta
    : readMetaDb;
  return read(readWhole(file));
}

async function readOrReport<Result>(
  file: StoredFile | undefined,
  parse: (file: OpenFile) => Result,
  report: Report,
): Promise<Result | undefined> {
  try {
    return file && await withResources(async (resources) => parse(await unpacked(file, resources, report)));
  } catch (error) {
    const message = `the file ${reasonOf(error)}, so the shards are read without it`;
    const help = "buckets may go by their ids, and shards that were dropped may come back";
    report({ file: file!.name, rule: "damaged-metadata", message, help });
    return undefined;
  }
}

export function metadataOf(file: StoredFile | undefined, report: Report): Promise<Metadata | undefined> {
  return readOrReport(file, parseMetadata, report);
}

export async function originOfBackup(
  backup: Backup,
  wantsNewestRun: boolean,
  report: Report,
): Promise<Origin> {
  const manifests = new Map<StoredFile, Manifest>();
  for (const file of backup.manifests) {
    const manifest = await readOrReport(file, (opened) => readManifest(readWhole(opened)), report);
    if (manifest) manifests.set(file, manifest);
  }
  const groups = [...manifests.values()].flatMap(({ groups }) => groups ?? []);
  const listed: Metadata = {
    databases: new Map([...manifests.values()].flatMap(({ databases }) => [...databases])),
    groups: groups.length === backup.manifests.length && groups.length > 0
      ? new Map(groups.flatMap((it) => [...it]))
      : undefined,
  };
  // Every run of 2.x is a whole one.
  const takesNewestRun = wantsNewestRun || listed.databases.size > 0;
  return {
    name: (backup.manifests[0] ?? backup.archives[0]!).name.replace(/\/[^/]*$/, ""),
    shards: await shardsOfBackup(backup, manifests, takesNewestRun, report),
    metadata: await metadataOf(backup.metadataFiles.at(-1), report) ?? listed,
  };
}

/** Without a manifest, a lost archive looks like a shard that was not chosen, or that never had a point. */
export function notesOfAbsentShards({ name, shards, metadata }: Origin): string[] {
  const present = new Set(shards.map(({ place }) => shardPath(place!.folder, place!.policy, place!.id)));
  const policies = new Set([...present].map(parentOf));
  const absent = [...metadata?.groups ?? []]
    .filter(([path, { isDeleted }]) => !isDeleted && !present.has(path) && policies.has(parentOf(path)));
  if (absent.length === 0) return [];
  return [
    `${printable(name)} has no data of ${plural(absent.length, "shard")} that its metadata lists, such as ` +
    `${quote(absent[0]![0])}; that is right only for a shard that is empty or was not backed up`,
  ];
}

/** Bucket names are unique only within an organisation, and a CONTEXT line cannot hold every name. */
function outputNames({ name: file, shards, metadata }: Origin, report: Report): Map<string, string> {
  const folders = new Set(shards.flatMap(({ place }) => place?.folder ?? []));
  const names = new Map<string, string>();
  for (
    const [name, sharing] of groupBy(folders, (folder) => metadata?.databases.get(folder)?.name ?? folder)
  ) {
    for (const folder of sharing) {
      const owner = metadata?.databases.get(folder)?.organization ?? folder;
      const output = printable(sharing.length > 1 ? `${name}@${owner}` : name);
      names.set(folder, output);
      if (output === name || /^_(tasks|monitoring)$/.test(name)) continue;
      const reason = sharing.length > 1
        ? "several organisations have a bucket of that name"
        : "it holds a control character";
      report({
        file,
        severity: "warning",
        rule: "renamed-database",
        message: `${quote(name)} is called ${quote(output)}, as ${reason}`,
      });
    }
  }
  return names;
}

export function describeShards(origin: Origin, report: Report): Shard[] {
  const { databases, groups } = origin.metadata ?? {};
  const names = outputNames(origin, report);
  return origin.shards.map((shard) => {
    const { place } = shard;
    const group = place && groups?.get(shardPath(place.folder, place.policy, place.id));
    const unserved = group?.isDeleted
      ? "has been deleted"
      : place && groups && !group
      ? "is not in the metadata"
      : undefined;
    const described = {
      ...shard,
      databaseName: place && names.get(place.folder),
      database: place && databases?.get(place.folder),
      unserved,
    };
    return { described, start: group?.start ?? 2n ** 63n };
  }).sort((a, b) => compare(a.start, b.start) || (a.described.place?.id ?? 0) - (b.described.place?.id ?? 0))
    .map(({ described }) => described);
}

export function emptyDatabasesOf({ metadata }: Origin): { name: string; folder: string }[] {
  // The shards of a backup or a folder may be only some of the server's, so it takes the metadata's word.
  const { databases, groups } = metadata ?? {};
  if (!databases || !groups) return [];
  const filled = new Set([...groups].flatMap(([path, { isDeleted }]) => isDeleted ? [] : path.split("/", 1)));
  return [...databases].flatMap(([folder, { name }]) => filled.has(folder) ? [] : { name, folder });
}
