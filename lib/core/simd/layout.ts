// How the record matcher's memory is laid out. TypeScript and AssemblyScript both compile this file.

/** The 32-bit words at the start of memory, through which a run is set up and its result returned. */
export const enum Control {
  Position,
  End,
  /** The template of the record before `Position`. */
  Template,
  Records,
  Values,
  Line,
  MaxLength,
  /** The most digits in a timestamp, and the first digit from which that many could overflow. */
  TimeDigits,
  TimeFirstDigit,
}

export const enum Capacity {
  Records = 2048,
  /** Starts and ends of values. */
  Values = 65536,
  Directory = 65536,
}

/** Byte offsets of the areas of memory. */
export const enum Area {
  Rows = 256,
  Values = 256 + 2048 * 32,
  /** Templates by a hash of their names. Of two with one hash, the later stands. */
  Directory = 256 + 2048 * 32 + 65536 * 4,
  Templates = 256 + 2048 * 32 + 65536 * 8,
  Input = 4 << 20,
}

/** Byte offsets in a template: the names and types of one shape of record. Its pieces follow. */
export const enum Template {
  Shape = 0,
  /** The template that came next when this one was last seen. */
  Successor = 4,
  Pieces = 8,
  Tags = 12,
  MeasurementLength = 16,
  Size = 32,
}

/** Byte offsets in a piece: the text up to and including an `=`, and the kind of value after it. */
export const enum Piece {
  Length = 0,
  Kind = 4,
  /** A bit for each byte of the text's last 16 that counts. */
  Mask = 8,
  /** Bytes from this piece to the next. */
  Size = 12,
  Text = 16,
}
