// Finds the shards among the files of data folders. A shard has two folders, ROOT/DATABASE/POLICY/ID, where
// the roots are `data` and `wal` side by side unless the server was set up otherwise.

import { DATA_FILE, SHARD_FILE, SNAPSHOT_FILE } from "../file_names.ts";
import { shardPath } from "../meta/metadata.ts";
import { openFolderShard } from "./folder_shard.ts";
import { type FoundShard, placeOf, type ShardPlace, sizeOf, tombstoneOf } from "./shard.ts";
import { baseOf, groupBy, parentOf, type StoredFile, type Tree } from "./tree.ts";

/** What one operand holds. */
export interface Listing {
  readonly tree: Tree;
  /** The path of the operand. */
  readonly top: string;
  readonly kind: "folder" | "archive" | "file";
  readonly files: readonly StoredFile[];
}

/** The shards of one server. */
export interface DataFolder {
  readonly shards: FoundShard[];
  readonly metadataFile: StoredFile | undefined;
  /** Set if it was found as a folder, and no WAL with it. */
  readonly lacksWal: boolean;
  readonly name: string;
}

/** One folder of a shard, or single files in it. */
interface Part {
  readonly listing: Listing;
  readonly folder: string;
  readonly files: readonly StoredFile[];
  readonly place: ShardPlace | undefined;
  readonly root: string;
  readonly isWal: boolean;
}

const isRoot = (path: string): boolean => /\/(data|wal)$/.test(path);

/** The folder that holds the WAL of a data folder, or of a database, policy or shard in one. */
export function walBeside(top: string, exists: (folder: string) => boolean): string | undefined {
  for (let root = top, depth = 0; depth <= 3; root = parentOf(root), depth++) {
    const wal = `${parentOf(root)}/wal`;
    if (baseOf(root) === "data" && exists(wal)) return wal + top.slice(root.length);
  }
  return undefined;
}

function partsOf(listing: Listing): Part[] {
  const { tree, top, kind } = listing;
  const files = kind === "file"
    ? listing.files
    : listing.files.filter(({ path }) =>
      SHARD_FILE.test(path) && !SNAPSHOT_FILE.test(path.slice(top.length))
    );
  return Array.from(groupBy(files, ({ path }) => parentOf(path)), ([folder, files]) => {
    const database = parentOf(parentOf(folder));
    // The folders above a shard that was copied somewhere are no database and policy.
    const isPlaced = kind === "archive"
      ? database.length > top.length
      : database.length >= top.length || isRoot(parentOf(database)) ||
        tree.list(`${database}/_series`) !== undefined;
    const place = isPlaced ? placeOf(folder) : undefined;
    const isWal = files.every(({ path }) => path.endsWith(".wal"));
    return { listing, folder, files, place, root: place ? parentOf(database) : folder, isWal };
  });
}

function filesOf({ listing: { tree, kind }, folder, files }: Part): readonly StoredFile[] | undefined {
  if (kind !== "file") return tree.list(folder)?.filter(({ path }) => SHARD_FILE.test(path));
  const beside = [
    ...files.map(({ path }) => tombstoneOf(path)),
    `${folder}/fields.idx`,
    `${folder}/fields.idxl`,
  ];
  return [...files, ...beside.flatMap((path) => tree.find(path) ?? [])];
}

/** `dataRoot` is where a flush may put a TSM file during the run, though the shard had none at its start. */
function shardOf(parts: readonly Part[], dataRoot: Part | undefined): FoundShard {
  const main = parts.find(({ isWal }) => !isWal) ?? parts[0]!;
  const name = main.listing.tree.nameOf(main.folder);
  const flushed = main.isWal && dataRoot &&
    { ...dataRoot, folder: dataRoot.root + main.folder.slice(main.root.length) };
  const list = (): StoredFile[] | undefined => {
    const lists = parts.map(filesOf);
    return lists.includes(undefined)
      ? undefined
      : [...lists, flushed && filesOf(flushed)].flatMap((files) => files || []);
  };
  const files = new Map(parts.flatMap(({ files }) => files).map((file) => [file.path, file]));
  const size = sizeOf([...files.values()].filter(({ path }) => DATA_FILE.test(path)));
  return {
    name,
    place: main.place,
    size,
    open: (resources, report) => openFolderShard(name, list, resources, report),
  };
}

function metadataBeside({ listing: { tree }, root, place }: Part): StoredFile | undefined {
  if (!place || !isRoot(root)) return undefined;
  const home = parentOf(root);
  const bolts = /^[\da-f]{16}$/.test(place.folder)
    ? [`${parentOf(home)}/influxd.bolt`, `${home}/influxd.bolt`]
    : [];
  return [...bolts, `${home}/meta/meta.db`].map((path) => tree.find(path)).find(Boolean);
}

export function findDataFolders(listings: readonly Listing[]): DataFolder[] {
  const homes = groupBy(
    listings.flatMap(partsOf),
    ({ root, place }) => place && isRoot(root) ? parentOf(root) : root,
  );
  // A WAL that lies elsewhere goes with the one data folder that has none.
  const [withoutData, withoutWal] = [true, false].map((isWal) =>
    [...homes].filter(([, parts]) => parts.every((part) => part.isWal === isWal))
  );
  if (withoutWal!.length === 1 && withoutData!.length === 1) {
    withoutWal![0]![1].push(...withoutData![0]![1]);
    homes.delete(withoutData![0]![0]);
  }
  return Array.from(homes, ([home, parts]): DataFolder => {
    const data = parts.find(({ isWal, listing }) => !isWal && listing.kind === "folder");
    const main = data ?? parts[0]!;
    const shards = groupBy(
      parts,
      ({ place }) => place ? shardPath(place.folder, place.policy, place.id) : "",
    );
    const hasWal = parts.some(({ isWal }) => isWal) || main.listing.tree.list(`${home}/wal`) !== undefined;
    return {
      name: main.listing.tree.nameOf(main.root),
      shards: Array.from(shards.values(), (parts) => shardOf(parts, data)),
      metadataFile: metadataBeside(main),
      lacksWal: data !== undefined && !hasWal,
    };
  });
}
