// A database's _series folder gives each series an id. It has partitions 00 to 07, and each of those has
// segments 0000, 0001 and so on. A segment is "SSEG", the version 1, entries, and zeros up to its full size.
//
//   entry  flag (1: insert, 2: tombstone), id (8, big-endian), and for an insert the binary key
//
// A series lies in the partition p of its key's hash, where the ids are p + 1, p + 9 and so on. There is no
// checksum, so those rules are all that shows damage.

import { ByteReader, readWhole } from "../files/byte_reader.ts";
import { Malformed, reasonOf, type Report } from "../files/findings.ts";
import { baseOf, type StoredFile, type Tree, withFile } from "../store/tree.ts";
import { partitionOf, PARTITIONS } from "./partition.ts";
import { decodeSeries } from "./series_key.ts";

export const SEGMENT_HEADER = "SSEG\x01";

export const enum SeriesFlag {
  Insert = 1,
  Tombstone = 2,
}

export const REBUILD =
  "stop the server, remove the database's _series folder, and run lpkit storage buildtsi";

export interface SeriesEntry {
  readonly flag: SeriesFlag;
  readonly id: number;
  /** The binary key; empty for a tombstone. */
  readonly key: string;
  /** Where the entry starts in its segment. */
  readonly position: number;
}

export interface Segment {
  readonly file: StoredFile;
  readonly number: number;
  readonly entries: readonly SeriesEntry[];
  /** Where the entries end. */
  readonly end: number;
}

export interface Partition {
  readonly folder: string;
  readonly segments: readonly Segment[];
  /** Whether a compaction has cut a segment short, and so may have left gaps among the ids. */
  readonly isCompacted: boolean;
  readonly nextId: number;
}

export interface SeriesFile {
  readonly partitions: readonly Partition[];
  /** The binary key of every id, dead or alive. */
  readonly keys: ReadonlyMap<number, string>;
  readonly deadIds: ReadonlySet<number>;
}

/** From 4 MiB, each is twice as large as the one before, up to 256 MiB. */
export function segmentSize(number: number): number {
  return 2 ** Math.min(22 + number, 28);
}

function readEntry(reader: ByteReader): SeriesEntry {
  const position = reader.at;
  const flag = reader.u8();
  if (flag !== SeriesFlag.Insert && flag !== SeriesFlag.Tombstone) throw new Malformed("has an unknown flag");
  const id = reader.u64();
  const start = reader.at;
  if (flag === SeriesFlag.Insert) reader.skip(reader.varint());
  return { flag, id, key: reader.bytes.toString("latin1", start, reader.at), position };
}

function firstNonZero({ bytes, at }: ByteReader): number {
  const zeros = new Uint8Array(1 << 16);
  for (let start = at; start < bytes.length; start += zeros.length) {
    const part = bytes.subarray(start, start + zeros.length);
    if (!part.equals(zeros.subarray(0, part.length))) return start + part.findIndex((byte) => byte !== 0);
  }
  return -1;
}

/** `check` throws {@link Malformed} for an entry that cannot be right. The entries before it are kept. */
function readSegment(file: StoredFile, check: (entry: SeriesEntry) => void, report: Report): Segment {
  const reader = new ByteReader(withFile(file, readWhole));
  const entries: SeriesEntry[] = [];
  let end = 0;
  const damage = (offset: number, message: string): void =>
    report({ file: file.name, offset, rule: "damaged-index", message, help: REBUILD });
  try {
    if (reader.byteString(SEGMENT_HEADER.length) !== SEGMENT_HEADER) throw new Malformed("is damaged");
    for (end = reader.at; !reader.isDone && reader.bytes[end] !== 0; end = reader.at) {
      const entry = readEntry(reader);
      check(entry);
      entries.push(entry);
    }
    const stray = firstNonZero(reader);
    if (stray >= 0) {
      damage(stray, `the series segment has bytes after the end of its entries, at offset ${end}`);
    }
  } catch (error) {
    damage(end, `the series segment's ${end === 0 ? "header" : "entry"} ${reasonOf(error)}`);
  }
  return { file, number: parseInt(baseOf(file.path), 16), entries, end };
}

/** A folder that is not there holds no series. */
export function readSeriesFile(tree: Tree, top: string, report: Report): SeriesFile {
  const keys = new Map<number, string>();
  const deadIds = new Set<number>();
  const partitions = Array.from({ length: PARTITIONS }, (_, partition): Partition => {
    const folder = `${top}/0${partition}`;
    const files = tree.list(folder)?.filter(({ path }) => /\/[\da-f]{4}$/.test(path)) ?? [];
    const isCompacted = files.some(({ path, size }) => size < segmentSize(parseInt(baseOf(path), 16)));
    let nextId = partition + 1;
    let isDamaged = false;
    const check = ({ flag, id, key }: SeriesEntry): void => {
      const mayLackIds = isCompacted || isDamaged;
      const isInPlace = flag === SeriesFlag.Tombstone
        ? id < nextId || mayLackIds
        : id === nextId || (id > nextId && mayLackIds);
      if (!isInPlace || (id - 1) % PARTITIONS !== partition) {
        throw new Malformed(`has the id ${id}, which is out of order`);
      }
      if (flag === SeriesFlag.Tombstone) return void deadIds.add(id);
      decodeSeries(key);
      if (partitionOf(key) !== partition) throw new Malformed("has a key that belongs in another partition");
      keys.set(id, key);
      nextId = id + PARTITIONS;
    };
    const segments = files.map((file) =>
      readSegment(file, check, (finding) => (isDamaged = true, report(finding)))
    );
    return { folder, segments, isCompacted, nextId };
  });
  return { partitions, keys, deadIds };
}

/** The ids of the series that are alive, by their binary keys. */
export function liveIds({ keys, deadIds }: SeriesFile): Map<string, number> {
  const ids = new Map<string, number>();
  for (const [id, key] of keys) if (!deadIds.has(id)) ids.set(key, id);
  return ids;
}
