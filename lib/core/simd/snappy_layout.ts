// TypeScript and AssemblyScript both compile this file.

export const enum SnappyElement {
  Literal = 0,
  ShortCopy = 1,
  Copy = 2,
  FarCopy = 3,
  /** The first literal length that is not held in the tag. */
  LongLiteral = 60,
}

/** The compressor's memory. */
export const enum SnappyArea {
  TableBits = 14,
  Table = 1024,
  Input = Table + (4 << TableBits),
}
