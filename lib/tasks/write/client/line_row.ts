/** The columns of a write batch's row, which describes one record. Offsets point into the batch's body. */
export const enum Line {
  /** The space after the series key. */
  KeyEnd,
  /** The timestamp's first byte, or the line feed if there is none. */
  Time,
  /** After the line feed, where the next record starts. */
  End,
  /** A bit for each field key. Keys may share a bit, so only different bits prove different keys. */
  Fields,
  Width,
}
