// How the memory of inspect's tally is laid out. TypeScript and AssemblyScript both compile this file.

/** The 32-bit words at the start of memory. */
export const enum Control {
  /** The record to go on from, and afterwards the one that the tally cannot take. */
  Record,
  Count,
  /** What to add to a row's offsets for an address. */
  Shift,
  /** The digits of a timestamp that has ten for its seconds. */
  TimeDigits,
  BucketSeconds,
  /** How many there are in their areas. */
  Runs,
  Doubts,
}

export const enum Capacity {
  Shapes = 16384,
  Keys = 65536,
}

/** The words in which a shape's records are added up. A time is read as one 64-bit number, too. */
export const enum Sum {
  /** 0 for a shape that the tally is not to take. */
  IsOpen,
  Points,
  Untimed,
  Bytes,
  SeedLow,
  SeedHigh,
  FirstNanosecond,
  FirstSecond,
  LastNanosecond,
  LastSecond,
  Width,
}

/** The words of a record whose series key is neither among the known keys nor that of the record before. */
export const enum Doubt {
  Low,
  High,
  Record,
  Width,
}

/** Byte offsets of the areas of memory. There is a row, and room for a run and a doubt, for 2048 records. */
export const enum Area {
  Rows = 64,
  /** A second and a number of points for each. */
  Runs = 64 + 2048 * 32,
  Doubts = 64 + 2048 * 40,
  /** 64-bit hashes, each in the slot that its low bits name. */
  Keys = 1 << 17,
  Sums = (1 << 17) + 65536 * 8,
  Input = (1 << 17) + 65536 * 8 + 16384 * 40,
}
