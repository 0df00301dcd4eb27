import { ByteWriter } from "../../codec/byte_writer.ts";
import { plural, printable } from "../../codec/quote.ts";
import { formatTime } from "../../codec/time.ts";
import { asFailure, type Failure } from "../../core/report/failure.ts";
import { FileWindow } from "../../formats/tsm/files/byte_reader.ts";
import type { OpenFile } from "../../formats/tsm/files/findings.ts";
import { bytesOf, measurementOf, splitKey, textOf } from "../../formats/tsm/files/keys.ts";
import { TsmIndex, TsmSize } from "../../formats/tsm/files/tsm_index.ts";
import { bigEndian } from "../../formats/tsm/index/series_key.ts";
import { seriesFilterOf } from "../../formats/tsm/selection.ts";
import { WalCache } from "../../formats/tsm/shard/wal_cache.ts";
import { walBeside } from "../../formats/tsm/store/data_folder.ts";
import { placeOf, tombstoneOf } from "../../formats/tsm/store/shard.ts";
import { DiskTree, parentOf, type StoredFile } from "../../formats/tsm/store/tree.ts";
import { withResources } from "../../formats/tsm/store/unpack.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import { lockFile } from "../../io/lock.ts";
import { readRange } from "../../io/random_access.ts";
import { refuseIfServed, remove, replaceStoredFile } from "./changes.ts";
import { filesOf, type StorageRun } from "./run.ts";
import { shown } from "./wording.ts";

export interface DeleteOptions {
  readonly measurements: readonly string[];
  /** Delete each series with a measurement or tag that is not printable UTF-8. */
  readonly sanitizes: boolean;
  readonly isDryRun: boolean;
  readonly isVerbose: boolean;
}

type KeyTest = (key: string) => boolean;

const COPY_STEP = 1 << 20;

/** What Go's unicode.IsPrint refuses, and the character that stands for bytes that are not UTF-8. */
const UNPRINTABLE = /[^\p{L}\p{M}\p{N}\p{P}\p{S} ]|\ufffd/u;

function keyTestOf({ measurements, sanitizes }: DeleteOptions): KeyTest {
  const isNamed = seriesFilterOf({ measurements }).wantsMeasurement!;
  return (key) => {
    const [series] = splitKey(key);
    return isNamed(measurementOf(series)) || (sanitizes && UNPRINTABLE.test(textOf(series)));
  };
}

/** The blocks are copied as they are, checksums and all. The index is walked twice rather than held. */
async function copyWithout(
  file: OpenFile,
  isDeleted: KeyTest,
  write: (bytes: Uint8Array) => void,
): Promise<void> {
  const [out, window] = [new ByteWriter(2 * COPY_STEP), new FileWindow(file, COPY_STEP)];
  const times = new DataView(new ArrayBuffer(TsmSize.BlockTimes));
  out.copy(readRange(file, 0, TsmSize.Header));
  let offset: number = TsmSize.Header;
  for (const part of ["blocks", "index"]) {
    for (const index = new TsmIndex(file, () => {}); index.next(); await takeTurnIfDue()) {
      const { key, type, blockCount } = index;
      if (isDeleted(key)) continue;
      if (part === "index") {
        out.copy(bytesOf(bigEndian(key.length, 2) + key + bigEndian(type, 1) + bigEndian(blockCount, 2)));
      }
      for (const block of index.blocks()) {
        if (part === "blocks") out.copy(window.open(block.offset, block.size).take(block.size));
        else {
          times.setBigInt64(0, block.minTime);
          times.setBigInt64(8, block.maxTime);
          out.copy(new Uint8Array(times.buffer));
          out.copy(bytesOf(bigEndian(offset, 8) + bigEndian(block.size, 4)));
          offset += block.size;
        }
        if (out.length >= COPY_STEP) write(out.take());
      }
    }
  }
  out.copy(bytesOf(bigEndian(offset, TsmSize.Footer)));
  write(out.take());
}

async function deleteFrom(
  run: StorageRun,
  stored: StoredFile,
  isDeleted: KeyTest,
  options: DeleteOptions,
): Promise<object> {
  const { path, name } = stored;
  const counts = { keys: 0, blocks: 0, bytes: 0 };
  const outcome = await withResources(async (resources) => {
    if (!options.isDryRun) resources.hold({ close: (await lockFile(path, "the TSM file")).release });
    const [file, errors] = [resources.hold(stored.open()), run.errors];
    let kept = 0;
    for (const index = new TsmIndex(file, run.report); index.next(); await takeTurnIfDue()) {
      if (!isDeleted(index.key)) {
        kept++;
        continue;
      }
      counts.keys++;
      counts.blocks += index.blockCount;
      counts.bytes += index.blockBytes;
      for (const { minTime, maxTime, size } of options.isVerbose ? index.blocks() : []) {
        run.print(
          `deleting block: ${shown(index.key)} (${formatTime(minTime)}-${formatTime(maxTime)}) sz=${size}`,
        );
      }
    }
    // A copy would lose for good what a damaged index fails to list.
    if (run.errors > errors) return "damaged";
    if (counts.keys === 0) return "unchanged";
    if (options.isDryRun) return kept === 0 ? "removed" : "rewritten";
    if (kept > 0) await replaceStoredFile(path, (write) => copyWithout(file, isDeleted, write));
    else [path, tombstoneOf(path)].forEach(remove);
    return kept === 0 ? "removed" : "rewritten";
  });
  const deleted = `${options.isDryRun ? "would delete" : "deleted"} ${plural(counts.keys, "key")} in ${
    plural(counts.blocks, "block")
  }`;
  const words = {
    damaged: "damaged, so left as it is",
    unchanged: "nothing to delete",
    rewritten: deleted,
    removed: `${deleted}, and so the whole file`,
  };
  run.print(`${printable(name)}: ${words[outcome]}`);
  run.flush();
  return { file: name, outcome, ...counts };
}

/** Values in the WAL are not deleted, and the server would go on serving them. */
function noteWal(run: StorageRun, folder: string, isDeleted: KeyTest): Promise<void> {
  const tree = new DiskTree(folder);
  const wal = walBeside(folder, (it) => tree.list(it) !== undefined);
  const segments = (wal && tree.list(wal) || []).filter(({ path }) => path.endsWith(".wal"));
  return withResources((resources) => {
    const cache = new WalCache(segments.map((file) => resources.hold(file.open())), () => {});
    let keys = 0;
    while (cache.next()) if (isDeleted(cache.key)) keys++;
    if (keys > 0) {
      run.reporter.say(
        `${printable(wal!)} still holds ${
          plural(keys, "such key")
        }; run this again once the server has flushed it`,
      );
    }
    return Promise.resolve();
  });
}

/** Goes on past a path that cannot be read or written, and fails for it at the end. */
export async function deleteFromTsm(
  run: StorageRun,
  paths: readonly string[],
  options: DeleteOptions,
): Promise<object> {
  const isDeleted = keyTestOf(options);
  const failures: Failure[] = [];
  const attempted = async <Result>(work: () => Result[] | Promise<Result[]>): Promise<Result[]> => {
    try {
      return await work();
    } catch (error) {
      return (failures.push(asFailure(error)), []);
    }
  };
  const stored: StoredFile[] = [];
  for (const path of paths) stored.push(...await attempted(() => filesOf([path], /\.tsm$/)));
  if (stored.length === 0 && failures.length === 0) {
    run.reporter.say("found no TSM file; those in a backup or an archive are not changed");
  }
  const folders = new Map(stored.map(({ path, name }) => [parentOf(path), name]));
  // A server holds a database's series file even when it has no file of this shard open.
  for (const [folder, name] of options.isDryRun ? [] : folders) {
    refuseIfServed(placeOf(folder) ? parentOf(parentOf(folder)) : folder, name);
  }
  const files: object[] = [];
  for (const file of stored) {
    files.push(...await attempted(async () => [await deleteFrom(run, file, isDeleted, options)]));
  }
  for (const folder of folders.keys()) await noteWal(run, folder, isDeleted);
  for (const failure of failures.slice(0, -1)) run.terminal.err.write(failure.text);
  if (failures.length > 0) throw failures.at(-1);
  return { dryRun: options.isDryRun, files };
}
