// Adds to a series file, and compacts it. ../../formats/tsm/index/series_file.ts has the format.

import { bytesOf } from "../../formats/tsm/files/keys.ts";
import { partitionOf, PARTITIONS } from "../../formats/tsm/index/partition.ts";
import {
  liveIds,
  type Partition,
  SEGMENT_HEADER,
  segmentSize,
  type SeriesEntry,
  type SeriesFile,
  SeriesFlag,
} from "../../formats/tsm/index/series_file.ts";
import { bigEndian } from "../../formats/tsm/index/series_key.ts";
import { parentOf } from "../../formats/tsm/store/tree.ts";
import { makeFolder, remove, replaceStoredFile } from "./changes.ts";

type NewEntry = Omit<SeriesEntry, "position">;

const ENTRY_HEAD = 9;

/** A compacted segment is kept one byte short, by which readers know that it may lack ids. The zeros take no room. */
function writeSegment(
  { folder }: Partition,
  number: number,
  entries: readonly NewEntry[],
  isCompacted: boolean,
): Promise<void> {
  const text = SEGMENT_HEADER +
    entries.map(({ flag, id, key }) => bigEndian(flag, 1) + bigEndian(id, 8) + key).join("");
  const size = Math.max(text.length, segmentSize(number) - Number(isCompacted));
  return replaceStoredFile(
    `${folder}/${number.toString(16).padStart(4, "0")}`,
    (write) => write(bytesOf(text)),
    size,
  );
}

/** Gives series their ids. Those that a series file has are kept, since other shards' indexes use them. */
export class SeriesWriter {
  added = 0;
  readonly #file: SeriesFile;
  readonly #ids: Map<string, number>;
  readonly #new: NewEntry[][] = Array.from({ length: PARTITIONS }, () => []);

  constructor(file: SeriesFile) {
    this.#file = file;
    this.#ids = liveIds(file);
  }

  idOf(key: string): number {
    let id = this.#ids.get(key);
    if (id === undefined) {
      const partition = partitionOf(key);
      id = this.#file.partitions[partition]!.nextId + this.#new[partition]!.length * PARTITIONS;
      this.#new[partition]!.push({ flag: SeriesFlag.Insert, id, key });
      this.#ids.set(key, id);
      this.added++;
    }
    return id;
  }

  /** Old entries keep their places, so a partition's `index` stays right. */
  async save(): Promise<void> {
    for (const [i, partition] of this.#file.partitions.entries()) {
      const last = partition.segments.at(-1);
      if (last && this.#new[i]!.length === 0) continue;
      [parentOf(partition.folder), partition.folder].forEach(makeFolder);
      let { number = 0, end = SEGMENT_HEADER.length } = last ?? {};
      let entries: NewEntry[] = [...last?.entries ?? []];
      for (const entry of this.#new[i]!) {
        if (end + ENTRY_HEAD + entry.key.length >= segmentSize(number)) {
          await writeSegment(partition, number++, entries, partition.isCompacted);
          [entries, end] = [[], SEGMENT_HEADER.length];
        }
        entries.push(entry);
        end += ENTRY_HEAD + entry.key.length;
      }
      await writeSegment(partition, number, entries, partition.isCompacted);
    }
  }
}

/**
 * Drops the entries of deleted series, and returns how many series that is. A partition's highest id stays, or
 * the server would hand it out again while old index files still call it deleted.
 */
export async function compactSeriesFile(
  { partitions, deadIds }: SeriesFile,
  isDryRun: boolean,
): Promise<number> {
  let dropped = 0;
  for (const partition of partitions) {
    const isKept = ({ id }: SeriesEntry): boolean => !deadIds.has(id) || id === partition.nextId - PARTITIONS;
    // The oldest go first, so that a crash never leaves an insert without its tombstone.
    for (const { number, entries } of partition.segments.filter(({ entries }) => !entries.every(isKept))) {
      dropped += entries.filter((entry) => entry.flag === SeriesFlag.Insert && !isKept(entry)).length;
      if (isDryRun) continue;
      // Its offsets are about to be wrong. The server makes it anew.
      remove(`${partition.folder}/index`);
      await writeSegment(partition, number, entries.filter(isKept), true);
    }
  }
  return dropped;
}
