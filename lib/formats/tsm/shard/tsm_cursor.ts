import { MAX_TIME, MIN_TIME } from "../../../codec/time.ts";
import type { BlockType } from "../../../core/simd/tsm_layout.ts";
import type { OpenFile, Report } from "../files/findings.ts";
import type { TimeRange } from "../files/keys.ts";
import { type Deletions, readDeletions } from "../files/tombstones.ts";
import { type BlockEntry, TsmIndex } from "../files/tsm_index.ts";
import { BlockReader } from "./block_reader.ts";
import type { Entries } from "./memory.ts";
import { type KeyCursor, overlaps, type ValueSource } from "./source.ts";

export interface TsmFile {
  readonly file: OpenFile;
  readonly tombstone: OpenFile | undefined;
}

const NO_RANGES: readonly TimeRange[] = [];

class Block implements ValueSource {
  readonly minTime: bigint;
  readonly maxTime: bigint;
  readonly type: BlockType;
  readonly size: number;
  readonly #reader: BlockReader;
  readonly #key: string;
  readonly #entry: BlockEntry;
  readonly #deleted: readonly TimeRange[];

  constructor(
    reader: BlockReader,
    { key, type }: TsmIndex,
    entry: BlockEntry,
    deleted: readonly TimeRange[],
  ) {
    this.minTime = entry.minTime;
    this.maxTime = entry.maxTime;
    this.type = type;
    this.size = entry.size;
    this.#reader = reader;
    this.#key = key;
    this.#entry = entry;
    this.#deleted = deleted;
  }

  get isCut(): boolean {
    return this.#deleted.some((range) => overlaps(range, this));
  }

  load(entries: Entries, rank: number): void {
    const held = entries.length;
    const isSound = this.#reader.read(this.#key, this.type, this.#entry, entries, rank);
    for (const range of this.#deleted) {
      if (!isSound || overlaps(range, this)) entries.delete(entries.start + held, range);
    }
  }
}

/** The keys of a TSM file, less what its tombstones delete. */
export class TsmCursor implements KeyCursor {
  key = "";
  /** The bytes of the blocks of the keys so far. */
  passedBytes = 0;
  readonly #index: TsmIndex;
  readonly #reader: BlockReader;
  readonly #deletions: Deletions;

  constructor({ file, tombstone }: TsmFile, report: Report) {
    this.#index = new TsmIndex(file, report);
    this.#reader = new BlockReader(file, report);
    this.#deletions = readDeletions(tombstone, report);
  }

  next(): boolean {
    if (!this.#index.next()) return false;
    this.key = this.#index.key;
    this.passedBytes += this.#index.blockBytes;
    return true;
  }

  collect(sources: ValueSource[], range: TimeRange): void {
    const deleted = (this.#deletions.size > 0 && this.#deletions.get(this.key)) || NO_RANGES;
    // A block under a narrower delete is decoded all the same, since no checksum vouches for its times in the index.
    if (deleted.some(({ minTime, maxTime }) => minTime <= MIN_TIME && maxTime >= MAX_TIME)) return;
    for (const entry of this.#index.blocks()) {
      // An entry whose times are the wrong way round is damaged, and reading its block will say so.
      if (!overlaps(entry, range) && entry.minTime <= entry.maxTime) continue;
      sources.push(new Block(this.#reader, this.#index, entry, deleted));
    }
  }
}
