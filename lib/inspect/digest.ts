// What is left of a block's records once they are boiled down. It refers to no earlier block, and all its
// records have one context. Every hash in it is seeded by that of the context.

import { Span } from "./span.ts";

/**
 * The records of one shape: a {@link Span}, and then these cells. Bun cannot count on from a member of another
 * file's enum, so each is spelt out.
 */
export const enum Group {
  /** Where the first of them stands. */
  Line = Span.Width,
  /** Where the measurement's {@link Name} starts. One for each column follows, tags first. */
  Names = Span.Width + 1,
  Tags = Span.Width + 2,
  Columns = Span.Width + 3,
  Width = Span.Width + 4,
}

export const enum Name {
  Low,
  High,
  /** Of a column. */
  Kind,
  /** Offsets into the digest's text. */
  Start,
  End,
  Width,
}

/** A record whose series may be new. A {@link TagValue} follows for each of `Tags`. */
export const enum Series {
  /** Where its group starts. */
  Group,
  /** Counted from the group's line. */
  Line,
  /** The hash of the series key as it is spelt, and of the shape. */
  KeyLow,
  KeyHigh,
  /** The hash of the series, which is the same for any order of its tags. */
  Low,
  High,
  Tags,
  Width,
}

/** A tag value that may be new. */
export const enum TagValue {
  /** Where its key's name starts. */
  Name,
  Low,
  High,
  Width,
}

/** Neighbouring points that fall into one bucket of the timeline. */
export const enum Run {
  Second,
  Points,
  Width,
}

export interface Digest {
  /** In the order of their first records. */
  readonly groups: Float64Array;
  readonly names: Int32Array;
  /** The names, unescaped. */
  readonly text: Uint8Array;
  readonly series: Int32Array;
  readonly runs: Float64Array;
}
