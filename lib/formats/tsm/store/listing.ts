import { printable } from "../../../codec/quote.ts";
import { usageError } from "../../../core/report/failure.ts";
import { fs } from "../../../io/builtins.ts";
import { withoutCompressionSuffix } from "../../../io/compression/index.ts";
import { ifThere } from "../../../io/folder_listing.ts";
import type { Input } from "../../../io/inputs.ts";
import { openRandomAccess, readRange } from "../../../io/random_access.ts";
import { seekable } from "../../../io/seekable.ts";
import { attempt } from "../../../io/system_error.ts";
import {
  BACKUP_FILE,
  COMPANION_FILE,
  DATA_FILE,
  isTsm,
  LEGACY_ARCHIVE,
  MACOS_ATTRIBUTES,
  MANIFEST,
  mayBeWal,
  METADATA_FILE,
  SHARD_ARCHIVE,
  SHARD_FILE,
} from "../file_names.ts";
import type { Report } from "../files/findings.ts";
import { TsmSize } from "../files/tsm_index.ts";
import { type Listing, walBeside } from "./data_folder.ts";
import { absolute, archiveTree, DiskTree, parentOf, type StoredFile, storedFile, withFile } from "./tree.ts";
import { type Member, type Members, membersOf, type Resources, unpack } from "./unpack.ts";

/** A path on disk, or an input such as a pipe, a download or an archive that has been opened. */
export type Operand = string | Input;

/** An archive's series files, which are mostly zeros, and its indexes are never unpacked. */
function isNeeded(name: string): boolean {
  const patterns = [SHARD_FILE, SHARD_ARCHIVE, LEGACY_ARCHIVE, MANIFEST, METADATA_FILE];
  return name === "" || (!MACOS_ATTRIBUTES.test(name) && patterns.some((pattern) => pattern.test(name)));
}

/** A TSM file or WAL segment that stands by itself, under a path that says which. `.bad` would set it aside. */
function asDataFile(file: StoredFile): StoredFile | undefined {
  const path = file.path.replace(/\.bad$/, "");
  if (DATA_FILE.test(file.path)) return file;
  const head = withFile(file, (opened) => readRange(opened, 0, Math.min(opened.size, TsmSize.Header)));
  if (isTsm(head)) return { ...file, path };
  return mayBeWal(head) ? { ...file, path: path.replace(/(\.wal)?$/, ".wal") } : undefined;
}

async function listArchive(
  archive: Pick<StoredFile, "path" | "name">,
  members: Members,
  resources: Resources,
  report: Report,
): Promise<Listing> {
  const { path: top, name } = archive;
  const files = await unpack(archive, members, isNeeded, resources, report);
  const tree = archiveTree(top, name, files);
  if (files[0]?.path !== top) return { tree, top, kind: "archive", files };
  return {
    tree,
    top,
    kind: "file",
    files: files.flatMap((file) => asDataFile({ ...file, path: withoutCompressionSuffix(top) }) ?? []),
  };
}

async function listPath(operand: string, resources: Resources, report: Report): Promise<Listing[]> {
  const [tree, top] = [new DiskTree(operand), absolute(operand)];
  const file = tree.find(top);
  if (!file) return [{ tree, top, kind: "folder", files: tree.filesUnder(top) }];
  // A shell's * brings these along, and they are found again beside the data.
  if (COMPANION_FILE.test(top)) return [];
  const data = asDataFile(file);
  if (data) return [{ tree, top, kind: "file", files: [data] }];
  if (SHARD_FILE.test(top)) return [];
  // A backup's manifest stands for all the files of its run.
  const run = MANIFEST.test(top)
    ? tree.list(parentOf(top))!.filter(({ path }) => path.startsWith(top.slice(0, -"manifest".length)))
    : [file];
  if (BACKUP_FILE.test(top) || LEGACY_ARCHIVE.test(top)) return [{ tree, top, kind: "archive", files: run }];
  const listing = await listArchive(file, membersOf(resources.hold(file.open())), resources, report);
  if (listing.kind === "archive" || listing.files.length > 0) return [listing];
  throw usageError(
    `${printable(operand)} is no TSM file, WAL segment or archive`,
    "name the folder that holds InfluxDB's data or backup; lpkit convert reads other files",
  );
}

/** The WAL that belongs to a data folder, or to a database, policy or shard in one. */
export function listWalBeside({ tree, top, kind }: Listing): Listing[] {
  if (kind !== "folder" || !(tree instanceof DiskTree)) return [];
  const wal = walBeside(top, (folder) => tree.list(folder) !== undefined);
  return wal === undefined ? [] : [{ tree, top: wal, kind, files: tree.filesUnder(wal) }];
}

export async function listOperand(
  operand: Operand,
  resources: Resources,
  report: Report,
): Promise<Listing[]> {
  if (typeof operand === "string") {
    attempt("read", operand, () => fs.accessSync(operand, fs.constants.R_OK));
    return listPath(operand, resources, report);
  }
  const { name } = operand;
  // The name of an archive's member goes on from that of a file.
  const stat = /^\w+:\/\//.test(name) ? undefined : ifThere(name, () => fs.statSync(name));
  if (stat?.isDirectory() || (stat?.isFile() && (operand.entries || operand.path === name))) {
    return listPath(name, resources, report);
  }
  const path = `/${name}`;
  if (operand.entries) {
    const members = operand.entries().map((entry): Member => ({
      name: entry.innerPath,
      open: async () => resources.hold(await entry.open()).source,
    }));
    return [await listArchive({ path, name }, members, resources, report)];
  }
  const copy = await seekable(operand);
  resources.hold({ close: copy.release });
  const access = resources.hold(openRandomAccess(copy.path));
  const file = storedFile(path, name, access);
  const data = asDataFile(file);
  if (!data) return [await listArchive(file, membersOf(access), resources, report)];
  return [{ tree: archiveTree(path, name, []), top: path, kind: "file", files: [data] }];
}
