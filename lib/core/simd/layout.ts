// How the memory is laid out in which line protocol is read. TypeScript and AssemblyScript both compile this
// file. Bun cannot count on from a member of another file's enum, so tests/core/shapes_test.ts checks the sums.

/** The 32-bit words at the start of memory, through which a run is set up and its result returned. */
export const enum Control {
  Position,
  End,
  /** The template of the record before `Position`, or 0. */
  Template,
  Records,
  Values,
  Line,
  MaxLength,
  /** The most digits in a timestamp, and the first digit from which that many could overflow. */
  TimeDigits,
  TimeFirstDigit,
  /** The addresses from which the areas of names and of templates are free. */
  NamesEnd,
  TemplatesEnd,
  /** Whether the run has stopped for want of room in the batch. */
  IsFull,
  /** How many records have found no room for a template. */
  Unhoused,
}

export const enum Capacity {
  Records = 2048,
  /** Starts and ends of values. */
  Values = 65536,
  Directory = 16384,
  /** Twice the keys that the area of names has room for. */
  Marks = 32768,
  /** The bytes of a name with escapes. */
  Unescaped = 4096,
}

/** Byte offsets of the areas of memory. */
export const enum Area {
  Unescaped = 256,
  Rows = 8192,
  Values = Rows + Capacity.Records * 32,
  /** By a hash of a key, the count of keys at its last use: it shows whether a record has it twice. */
  Marks = Values + Capacity.Values * 4,
  /** By a hash of a shape, the hash's high word, and its template or what came before it. */
  Directory = Marks + Capacity.Marks * 4,
  /** The {@link Names} of the batch's records that have no template. */
  Names = Directory + Capacity.Directory * 8,
  /** A template is the {@link Names} of a shape, and then a {@link Piece} for each column. */
  Templates = Area.Names + (256 << 10),
  /** Inspect's, laid out in tally_layout.ts. */
  Tally = 2 << 20,
  Input = 5 << 20,
}

/** The words that describe a record's names. Hashes are of names without their escapes. A {@link Key} for each column follows. */
export const enum Names {
  MeasurementLow,
  MeasurementHigh,
  /** The hash of the keys in their order, with their kinds. Xor the measurement's, it is that of the shape. */
  KeysLow,
  KeysHigh,
  /** As it is spelt. */
  MeasurementLength,
  Tags,
  Columns,
  Traits,
  /** The number that the table of shapes has for it, or 0. */
  Shape,
  /** In a template, the one that came next when it was last seen, or 0. */
  Successor,
  Width,
}

export const enum Key {
  Low,
  High,
  Kind,
  /** As it is spelt. */
  Length,
  Width,
}

/** What makes a record's names worth a closer look, as bits. */
export const enum Trait {
  /** Two tags have keys with one hash. */
  RepeatedTag = 1,
  /** Any two columns have. */
  RepeatedKey = 2,
  /** A name starts with an underscore, a key is `time`, or the measurement has a backslash that escapes nothing. */
  OddName = 4,
  Unsigned = 8,
}

/** Byte offsets in a piece: the text up to and including an `=`, and the kind of value after it. */
export const enum Piece {
  Length = 0,
  Kind = 4,
  /** The bits of the text's last 8 bytes that lie past its end. */
  SpareBits = 8,
  /** Bytes from this piece to the next. */
  Size = 12,
  Text = 16,
}
