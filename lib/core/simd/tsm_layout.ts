// How the memory of the TSM module is laid out. TypeScript and AssemblyScript both compile this file.

/** The types of values, numbered as in a TSM file. */
export const enum BlockType {
  Float,
  Integer,
  Boolean,
  String,
  Unsigned,
}

/** Byte offsets of the areas of memory. Those of number_layout.ts come first. */
export const enum TsmArea {
  Results = 53248,
  Heap = 53312,
}

/** Byte offsets in `TsmArea.Results`, through which a call gives more than one number. */
export const enum Result {
  /** Where the last block's values start, after its times. */
  ValuesStart = 0,
  LongestString = 4,
  OutputEnd = 8,
  /** These two only grow, until they are reset. */
  Lines = 12,
  Values = 16,
}

/** Byte offsets in a decoded value. */
export const enum Entry {
  Time = 0,
  /** 64 bits. For a string, its address and then its length. */
  Value = 8,
  Type = 16,
  /** Of two entries with one time, the higher rank wins, and then the later entry. */
  Rank = 20,
  Size = 24,
}

/** Byte offsets in what the printer knows of one field of a series. */
export const enum Column {
  /** The entries that are ready to print. */
  Next = 0,
  End = 4,
  /** 1 if more entries will follow those. */
  HasMore = 8,
  /** A comma, the escaped field key and `=`. */
  Label = 12,
  LabelLength = 16,
  /** A bit for each type that was printed. */
  Types = 20,
  /** How many values were left out as NaN or infinite, and the time of the first. */
  NonFinite = 24,
  NonFiniteTime = 32,
  /** The entries up to here are printed in slots, and this is the slot of `Next`. */
  PrintedEnd = 40,
  Slot = 44,
  Slots = 64,
  /** `Slot.Count` slots, and the room that printing may touch after the last. */
  Size = 1152,
}

/** The text of one value, and its length. */
export const enum Slot {
  Length = 31,
  Size = 32,
  Count = 32,
  /** Lengths that stand for no text. */
  LeftOut = 0,
  String = 255,
}

/** Why the printer stopped. Any other result is the address of a column that needs more entries. */
export const enum Printed {
  All = 0,
  OutputFull = 1,
}

export const enum BlockLimit {
  /** A server puts 1,000 values in a block unless it is told otherwise. A run could claim any number. */
  Values = 1 << 20,
}
