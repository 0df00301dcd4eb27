import type { BlockType } from "../../../core/simd/tsm_layout.ts";
import type { TimeRange } from "../files/keys.ts";
import type { Entries } from "./memory.ts";

/** Some values of one key that have not been decoded: a block, or all that the WAL holds. */
export interface ValueSource extends TimeRange {
  readonly type: BlockType;
  /** The bytes that they take on disk. For the WAL it is before compression. */
  readonly size: number;
  /** Whether tombstones delete a part of it, or may delete it all. */
  readonly isCut: boolean;
  /** Appends those that are not deleted. */
  load(entries: Entries, rank: number): void;
}

/** Walks the keys of a TSM file or of a WAL in ascending order. */
export interface KeyCursor {
  readonly key: string;
  /** Moves to the next key, and returns whether there is one. */
  next(): boolean;
  /** Adds the present key's values that may lie in the range, the oldest first. */
  collect(sources: ValueSource[], range: TimeRange): void;
}

export function overlaps(a: TimeRange, b: TimeRange): boolean {
  return a.minTime <= b.maxTime && a.maxTime >= b.minTime;
}
