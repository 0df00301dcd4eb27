// How inspect's tally lays out `Area.Tally` of the memory in which line protocol is read. TypeScript and
// AssemblyScript both compile this file.

/** The 32-bit words at `Part.Control`. */
export const enum Setting {
  ScopeLow,
  ScopeHigh,
  /** The record to go on from, and afterwards the one that the tally cannot take. */
  Record,
  Count,
  /** The digits of a timestamp that has ten for its seconds. */
  TimeDigits,
  BucketSeconds,
  /** The addresses at which the three lists end. */
  SumsEnd,
  RunsEnd,
  DoubtsEnd,
  /** Keeps the compiler from dropping the reads that prefetch. */
  Prefetched,
}

/** Slots of 64-bit hashes, which are powers of two. Two neighbours make a bucket, the later hash first. */
export const enum Known {
  Records = 131072,
  Items = 65536,
}

/** The words in which records of one shape are added up. A time is read as one 64-bit number, too. */
export const enum Sum {
  FirstNanosecond,
  FirstSecond,
  LastNanosecond,
  LastSecond,
  /** The first of the records, and its list of names. */
  Record,
  Names,
  Points,
  Untimed,
  Bytes,
  /** Whether that record had a doubt. If not, its tags have been seen. */
  IsDoubted,
  Width,
}

/** The words of an item that may be new: a series, a series with one of its fields, or a tag's value. */
export const enum Doubt {
  Low,
  High,
  Record,
  /** Or a {@link Whole}. */
  Column,
  Width,
}

export const enum Whole {
  Series = -1,
  /** It follows a record's doubts, with the hash by which the record is known once they all are. */
  Record = -2,
}

/** Byte offsets. The lists have room for a batch's 2,048 records and 32,768 columns. */
export const enum Part {
  Control = 2 << 20,
  /** By a hash of a list of names, the address of its sum. */
  SumIndex = Control + 64,
  Sums = SumIndex + 4096 * 4,
  /** A second and a number of points for each. */
  Runs = Sums + 2048 * Sum.Width * 4,
  /** The hash of each record. */
  Hashes = Runs + 2048 * 8,
  Doubts = Hashes + 2048 * 8,
  /** Hashes of a shape with a series key as it is spelt, all of whose items are known. */
  KnownRecords = 3 << 20,
  /** Hashes of items that have been counted. */
  KnownItems = KnownRecords + Known.Records * 8,
  End = KnownItems + Known.Items * 8,
}
