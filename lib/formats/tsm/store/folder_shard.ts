// Opens a shard in a folder, which a running server may be changing. A flush moves values from the WAL into a
// new TSM file, and a compaction replaces files; both put the new file in place before they remove the old.
// So every file is opened and held, and if the listing is then still the same, they are one consistent state.

import { printable } from "../../../codec/quote.ts";
import { Failure, usageError } from "../../../core/report/failure.ts";
import { SHARD_FILE } from "../file_names.ts";
import type { Report } from "../files/findings.ts";
import { compare } from "../files/keys.ts";
import type { ShardFiles } from "../shard/series.ts";
import { tombstoneOf } from "./shard.ts";
import { baseOf, type ClosableFile, type StoredFile } from "./tree.ts";
import { Resources } from "./unpack.ts";

/** Opening takes a millisecond or so, and a server changes a shard's files seconds apart. */
const MAX_TRIES = 20;

/** Sorts by number, since a WAL's names gain a digit at _100000.wal. */
function byAge(a: StoredFile, b: StoredFile): number {
  const padded = ({ path }: StoredFile): string =>
    baseOf(path).replace(/\d+/g, (digits) => digits.padStart(20, "0"));
  return compare(padded(a), padded(b));
}

/** A delete changes a tombstone file without changing its name. */
function stateOf(files: readonly StoredFile[]): string {
  return files.map(({ path, size }) => path.endsWith(".tombstone") ? `${path} ${size}` : path).join("\n");
}

export function openShardFiles(name: string, files: readonly StoredFile[], resources: Resources): ShardFiles {
  const byPath = new Map(files.map((file) => [file.path, file]));
  const sorted = [...byPath.values()].sort(byAge);
  const open = (file: StoredFile): ClosableFile => resources.hold(file.open());
  return {
    name,
    wal: sorted.filter(({ path }) => path.endsWith(".wal")).map(open),
    // A file that was named by itself is a TSM file whatever it is called.
    tsm: sorted.filter(({ path }) => path.endsWith(".tsm") || !SHARD_FILE.test(path)).map((file) => {
      const tombstone = byPath.get(tombstoneOf(file.path));
      return { file: open(file), tombstone: tombstone && open(tombstone) };
    }),
    fieldIndex: sorted.filter(({ path }) => /\.idxl?$/.test(path)).map(open),
  };
}

/** `list` gives the shard's files as they are now, and undefined once its folder has gone. */
export function openFolderShard(
  name: string,
  list: () => readonly StoredFile[] | undefined,
  resources: Resources,
  report: Report,
): ShardFiles {
  let files = list();
  for (let tries = 0; files && tries < MAX_TRIES; tries++) {
    const held = new Resources();
    resources.hold({ close: () => held.release() });
    let outcome: ShardFiles | Failure;
    try {
      outcome = openShardFiles(name, files, held);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      outcome = error;
    }
    const before = stateOf(files);
    files = list();
    if (files && stateOf(files) === before) {
      if (outcome instanceof Failure) throw outcome;
      for (const file of files) if (file.path.endsWith(".bad")) reportSetAside(file, report);
      return outcome;
    }
    held.release();
  }
  throw usageError(
    `cannot read ${printable(name)}: ${
      files ? "its files keep changing" : "the shard was removed during the run"
    }`,
    "stop the server or export a backup, and run this again",
  );
}

function reportSetAside({ name }: StoredFile, report: Report): void {
  report({
    file: name,
    severity: "warning",
    rule: "unserved-data",
    message: "the server could not open this file and has set it aside, so it is left out",
    help: "name the file by itself to export what is readable in it",
  });
}
