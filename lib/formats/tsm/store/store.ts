// From what the user names to the shards that are in it, each with the names that its server knew it by.

import { list, printable, quote } from "../../../codec/quote.ts";
import { usageError } from "../../../core/report/failure.ts";
import { fileFailure } from "../../../io/system_error.ts";
import { isStorage } from "../file_names.ts";
import { type Input, namedInput } from "../../../io/inputs.ts";
import { readWhole } from "../files/byte_reader.ts";
import { type OpenFile, reasonOf, type Report } from "../files/findings.ts";
import { byteStringOf, compare } from "../files/keys.ts";
import { readBolt } from "../meta/bolt.ts";
import { type Manifest, readManifest } from "../meta/manifest.ts";
import { type Metadata, readLegacyMeta, readMetaDb, readPortableMeta, shardPath } from "../meta/metadata.ts";
import { type Backup, findBackups, shardsOfBackup } from "./backup.ts";
import { findDataFolders, type Listing } from "./data_folder.ts";
import { listOperand, listWalBeside, type Operand } from "./listing.ts";
import type { FoundShard, Shard } from "./shard.ts";
import { absolute, DiskTree, groupBy, parentOf, type StoredFile } from "./tree.ts";
import { type Resources, unpacked, withResources } from "./unpack.ts";

export interface StoreOptions {
  /** A meta.db or influxd.bolt that does not lie in its usual place. */
  readonly metadataPath?: string | undefined;
  /** The folder of the WAL, if it is not `wal` beside `data`. */
  readonly walPath?: string | undefined;
  /** Of several runs in a backup's folder, read only each shard's newest. */
  readonly takesNewestRun?: boolean | undefined;
}

export interface Store {
  /** By database, policy and time. */
  readonly shards: readonly Shard[];
  /** Those that the metadata lists, and that have no shard. */
  readonly emptyDatabases: readonly { readonly name: string; readonly folder: string }[];
  /** Every file that may be read. */
  readonly files: readonly StoredFile[];
  /** What people should know of how it was read. */
  readonly notes: readonly string[];
}

/** The shards of one server or one backup. */
interface Origin {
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

async function originOfBackup(backup: Backup, options: StoreOptions, report: Report): Promise<Origin> {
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
  const takesNewestRun = options.takesNewestRun || listed.databases.size > 0;
  return {
    name: (backup.manifests[0] ?? backup.archives[0]!).name.replace(/\/[^/]*$/, ""),
    shards: await shardsOfBackup(backup, manifests, takesNewestRun, report),
    metadata: await readOrReport(backup.metadataFiles.at(-1), parseMetadata, report) ?? listed,
  };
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

function describeShards(origin: Origin, report: Report): Shard[] {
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

function emptyDatabasesOf({ metadata }: Origin): Store["emptyDatabases"] {
  // The shards of a backup or a folder may be only some of the server's, so it takes the metadata's word.
  const { databases, groups } = metadata ?? {};
  if (!databases || !groups) return [];
  const filled = new Set([...groups].flatMap(([path, { isDeleted }]) => isDeleted ? [] : path.split("/", 1)));
  return [...databases].flatMap(([folder, { name }]) => filled.has(folder) ? [] : { name, folder });
}

function warnOfCopies(origins: readonly (readonly [Origin, readonly Shard[]])[], report: Report): void {
  const first = new Map<string, Origin>();
  for (const [origin, shards] of origins) {
    const shared = [...new Set(shards.flatMap(({ databaseName }) => databaseName ?? []))].filter((name) => {
      if (!first.has(name)) first.set(name, origin);
      return first.get(name) !== origin;
    });
    if (shared.length === 0) continue;
    report({
      file: origin.name,
      severity: "warning",
      rule: "several-copies",
      message: `${list(shared.map(quote))} is also in ${
        first.get(shared[0]!)!.name
      }, and the copies are not merged`,
      help: "name only one of the two",
    });
  }
}

/** That of a server which has stored nothing yet. */
function isNewDataFolder({ tree, top }: Listing): boolean {
  return top.endsWith("/data") && ["meta", "wal"].some((name) => tree.list(`${parentOf(top)}/${name}`));
}

function givenMetadata(path: string): StoredFile {
  const tree = new DiskTree(path);
  const file = tree.find(absolute(path)) ?? tree.find(`${absolute(path)}/meta.db`);
  if (file) return file;
  throw fileFailure("read", path, { code: "ENOENT" });
}

/** All that a store is read from, for the check that no output replaces an input. */
export function filesRead({ files }: Store, operands: readonly Operand[]): Input[] {
  return [...files.map(({ name }) => name), ...operands].map((it) =>
    typeof it === "string" ? namedInput(it) : it
  );
}

/** Finds the shards, and reads no value. Temporary files last until `resources` are released. */
export async function openStore(
  operands: readonly Operand[],
  options: StoreOptions,
  resources: Resources,
  report: Report,
): Promise<Store> {
  const listings: Listing[] = [];
  let isDamaged = false;
  for (const operand of [...operands, ...options.walPath === undefined ? [] : [options.walPath]]) {
    listings.push(...await listOperand(operand, resources, (finding) => (isDamaged = true, report(finding))));
  }
  if (options.walPath === undefined) listings.push(...listings.flatMap(listWalBeside));
  const files = [
    ...new Map(listings.flatMap(({ files }) => files).map((file) => [file.path, file])).values(),
  ];
  const origins: Origin[] = [];
  const notes: string[] = [];
  // Backups come first, so that a server's newer values overwrite theirs when the output is loaded.
  for (const backup of findBackups(files)) origins.push(await originOfBackup(backup, options, report));
  for (const { name, shards, metadataFile, lacksWal } of findDataFolders(listings)) {
    const file = options.metadataPath === undefined ? metadataFile : givenMetadata(options.metadataPath);
    origins.push({ name, shards, metadata: await readOrReport(file, parseMetadata, report) });
    if (file) files.push(file);
    if (lacksWal && options.walPath === undefined) {
      notes.push(
        `no WAL lies beside ${
          printable(name)
        }; if the server kept one elsewhere, lpkit export --waldir reads it`,
      );
    }
  }
  if (
    origins.length === 0 && !isDamaged && !isStorage(files.map(({ path }) => path)) &&
    !listings.some(isNewDataFolder)
  ) {
    const names = operands.map((it) => printable(typeof it === "string" ? it : it.name));
    throw usageError(
      `found no InfluxDB data in ${list(names)}`,
      "name a folder with .tsm or .wal files below it, such as /var/lib/influxdb, or a backup",
    );
  }
  if (origins.length === 0 && !isDamaged) {
    notes.push("found no shard; a server that has data may be set up to keep it elsewhere");
  }
  const described = origins.map((origin) => [origin, describeShards(origin, report)] as const);
  warnOfCopies(described, report);
  const nameOf = ({ databaseName = "", place }: Shard): string =>
    byteStringOf(`${databaseName}\0${place?.policy ?? ""}`);
  return {
    shards: described.flatMap(([, shards]) => shards).sort((a, b) => compare(nameOf(a), nameOf(b))),
    emptyDatabases: origins.flatMap(emptyDatabasesOf),
    files,
    notes,
  };
}
