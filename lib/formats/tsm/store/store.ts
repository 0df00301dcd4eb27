// From what the user names to the shards that are in it, each with the names that its server knew it by.

import { list, printable, quote } from "../../../codec/quote.ts";
import { usageError } from "../../../core/report/failure.ts";
import { fileFailure } from "../../../io/system_error.ts";
import { isStorage } from "../file_names.ts";
import { type Input, namedInput } from "../../../io/inputs.ts";
import type { Report } from "../files/findings.ts";
import { byteStringOf, compare } from "../files/keys.ts";
import { findBackups } from "./backup.ts";
import { findDataFolders, type Listing } from "./data_folder.ts";
import { listOperand, listWalBeside, type Operand } from "./listing.ts";
import type { Shard } from "./shard.ts";
import { absolute, DiskTree, parentOf, type StoredFile } from "./tree.ts";
import type { Resources } from "./unpack.ts";
import {
  describeShards,
  emptyDatabasesOf,
  metadataOf,
  notesOfAbsentShards,
  type Origin,
  originOfBackup,
} from "./origin.ts";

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
  for (const backup of findBackups(files)) {
    origins.push(await originOfBackup(backup, options.takesNewestRun ?? false, report));
    if (backup.manifests.length === 0) notes.push(...notesOfAbsentShards(origins.at(-1)!));
  }
  for (const { name, shards, metadataFile, lacksWal } of findDataFolders(listings)) {
    const file = options.metadataPath === undefined ? metadataFile : givenMetadata(options.metadataPath);
    origins.push({ name, shards, metadata: await metadataOf(file, report) });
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
