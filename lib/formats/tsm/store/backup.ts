// A backup is a folder with a tar archive for each shard, which holds DATABASE/POLICY/ID/ and the shard's TSM
// and tombstone files. A folder can hold several runs, and nothing says whether a run of 1.x was a whole one.

import { plural } from "../../../codec/quote.ts";
import { LEGACY_ARCHIVE, MANIFEST, METADATA_FILE, SHARD_ARCHIVE } from "../file_names.ts";
import type { Report } from "../files/findings.ts";
import { compare } from "../files/keys.ts";
import type { Manifest } from "../meta/manifest.ts";
import type { ShardFiles } from "../shard/series.ts";
import { type FoundShard, placeOf, type ShardPlace, sizeOf, tombstoneOf } from "./shard.ts";
import { baseOf, groupBy, parentOf, type StoredFile } from "./tree.ts";
import { membersOf, reportDamage, type Resources, unpack } from "./unpack.ts";

export interface Backup {
  /** Each list has the oldest first. */
  readonly archives: readonly StoredFile[];
  readonly manifests: readonly StoredFile[];
  readonly metadataFiles: readonly StoredFile[];
}

function partsOfName({ path }: StoredFile): Record<string, string> | undefined {
  return (SHARD_ARCHIVE.exec(path) ?? LEGACY_ARCHIVE.exec(path))?.groups;
}

function byRun(a: StoredFile, b: StoredFile): number {
  const runOf = (file: StoredFile): string =>
    partsOfName(file)?.run?.padStart(4, "0") ??
      baseOf(file.path).replace(/\d+$/, (run) => run.padStart(4, "0"));
  return compare(runOf(a), runOf(b));
}

export function findBackups(files: readonly StoredFile[]): Backup[] {
  return Array.from(groupBy(files, ({ path }) => parentOf(path)).values(), (files) => ({
    archives: files.filter(partsOfName).sort(byRun),
    manifests: files.filter(({ path }) => MANIFEST.test(path)).sort(byRun),
    metadataFiles: files.filter(({ path }) => METADATA_FILE.test(path)).sort(byRun),
  })).filter(({ archives, manifests }) => archives.length + manifests.length > 0);
}

/** Names may hold dots, so only the paths in an archive say for sure whose it is. An empty one has none. */
async function placeInside(archive: StoredFile, report: Report): Promise<ShardPlace | undefined> {
  const file = archive.open();
  try {
    for await (const { name } of membersOf(file, true)) return placeOf(parentOf(name));
  } catch (error) {
    reportDamage(archive.name, error, report);
  } finally {
    file.close();
  }
  return undefined;
}

const generationOf = (file: StoredFile): string => baseOf(file.path).split("-")[0]!;

/**
 * Lays each run's files over those of the runs before. A file stays unless a later run has it too, or has its
 * generation compacted. One of the same name and another size stays, as -start and -end cut files.
 */
function overlay(runs: readonly (readonly StoredFile[])[]): { file: StoredFile; run: number }[] {
  return runs.flatMap((files, run) => files.map((file) => ({ file, run })))
    .filter(({ file, run }) =>
      file.path.endsWith(".tsm") &&
      !runs.slice(run + 1).flat().some((later) =>
        later.path.endsWith(".tsm") && generationOf(later) === generationOf(file) &&
        (baseOf(later.path) !== baseOf(file.path) || later.size === file.size)
      )
    )
    .sort((a, b) => compare(baseOf(a.file.path), baseOf(b.file.path)));
}

async function openArchives(
  archives: readonly StoredFile[],
  resources: Resources,
  report: Report,
): Promise<ShardFiles> {
  const runs: StoredFile[][] = [];
  for (const archive of archives) {
    const members = membersOf(resources.hold(archive.open()), true);
    runs.push(await unpack(archive, members, (name) => /\.(tsm|tombstone)$/.test(name), resources, report));
  }
  const { name } = archives.at(-1)!;
  const kept = overlay(runs);
  const older = kept.filter(({ run }) => run < runs.length - 1).length;
  if (older > 0) {
    report({
      file: name,
      severity: "warning",
      rule: "several-copies",
      message: `the newest run is taken as incremental, and ${
        plural(older, "TSM file")
      } from earlier runs added to it`,
      help: "if it was a whole backup, those may hold values that were deleted since: pass --newest-run",
    });
  }
  const byName = new Map(runs.flat().map((file) => [baseOf(file.path), file]));
  const tsm = kept.map(({ file }) => ({
    file: file.open(),
    tombstone: byName.get(tombstoneOf(baseOf(file.path)))?.open(),
  }));
  return { name, tsm, wal: [], fieldIndex: [] };
}

function missingShard(manifest: StoredFile, fileName: string, place: ShardPlace): FoundShard {
  const open = (_: Resources, report: Report): ShardFiles => {
    const message =
      `the manifest lists ${fileName}, which is not there, so the values of that shard are missing`;
    report({
      file: manifest.name,
      rule: "damaged-backup",
      message,
      help: "copy the whole folder of the backup again",
    });
    return { name: manifest.name, tsm: [], wal: [], fieldIndex: [] };
  };
  return { name: manifest.name, place, size: 0, open };
}

/** With `takesNewestRun`, each shard is read from its newest archive alone. */
export async function shardsOfBackup(
  { archives }: Backup,
  manifests: ReadonlyMap<StoredFile, Manifest>,
  takesNewestRun: boolean,
  report: Report,
): Promise<FoundShard[]> {
  const shards: FoundShard[] = [];
  for (const all of groupBy(archives, (file) => Number(partsOfName(file)!.id)).values()) {
    const runs = takesNewestRun ? all.slice(-1) : all;
    const faults: Parameters<Report>[0][] = [];
    let place: ShardPlace | undefined;
    for (const archive of runs) place ??= await placeInside(archive, (finding) => faults.push(finding));
    const open: FoundShard["open"] = (...args) => openArchives(runs, ...args);
    if (place) shards.push({ name: runs.at(-1)!.name, place, size: sizeOf(runs), open });
    else faults.forEach(report);
  }
  const present = new Map(archives.map((file) => [baseOf(file.path), file]));
  for (const [file, manifest] of [...manifests].slice(takesNewestRun ? -1 : 0)) {
    for (const [fileName, place] of manifest.archives) {
      const id = Number(SHARD_ARCHIVE.exec(fileName)?.groups?.id);
      const archive = present.get(fileName);
      // Gzip gives even an empty archive some bytes.
      if (!archive || (archive.size === 0 && fileName.endsWith(".gz"))) {
        shards.push(missingShard(file, fileName, { ...place, id }));
      }
    }
  }
  return shards;
}
