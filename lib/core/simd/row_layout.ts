// How the CSV row converter's memory is laid out. TypeScript and AssemblyScript both compile this file.

/** The columns of a row that leads from a converted line back to its source. */
export const enum Source {
  /** Where the line ends in the output, after its line feed. */
  OutputEnd,
  Start,
  End,
  /** Lines between the first line of the piece and the row. */
  Line,
  /** Where the series key ends and the time starts in the output. */
  KeyEnd,
  TimeStart,
  Width,
}

/** The columns of a row that says which values a line would overwrite. */
export const enum Trace {
  HashLow,
  HashHigh,
  Line,
  /** The time in units of 10^16 ns, which is about four months; or {@link Era.None}. */
  Era,
  /** From here on a bit for each field with a value, in as many words as the table needs. */
  FieldBits,
}

export const enum Era {
  /** Digits of a time in nanoseconds that lie within its era. */
  Digits = 16,
  /** No time that can be stored is in an era this far from 0. */
  None = 1000,
}

/** Byte offsets of the 32-bit words at the start of memory, which set a run up and hold its result. */
export const enum Run {
  Position = 0,
  End = 4,
  Line = 8,
  Rows = 12,
  OutputStart = 16,
  Output = 20,
  OutputEnd = 24,
  MaxLength = 28,
  /** The bytes of each row's {@link Trace}, and how many rows there is room for. */
  TraceSize = 32,
  MaxRows = 36,
  /** 1 if a line break in a cell counts as a line, and 0 where rows are counted instead. */
  CountsBreaks = 40,
  /** For JSON: a {@link Commas}. */
  Commas = 44,
}

/** Which records have a comma before them. */
export const enum Commas {
  None,
  AfterFirst,
  All,
}

/** How a table's rows are written. */
export const enum Syntax {
  Separated,
  /** Cells are parted by any number of spaces. */
  Aligned,
  JsonObjects,
  JsonArrays,
}

/** The third word of a cell. */
export const enum Quoting {
  None,
  /** Each quote in the text is doubled. */
  Doubled,
  /** A string whose text is as it stands. */
  Plain,
}

export const enum Limit {
  Rows = 4096,
  /** In one trace. */
  FieldWords = 4096,
  Cells = 4096,
  Steps = 64,
  Stretches = 512,
  /** The spellings in a list, and the bytes in each. */
  Spellings = 8,
  SpellingLength = 16,
  JoinedLength = 4000,
  /** Of the keys and the nesting of a JSON record. */
  KeyLength = 200,
  Depth = 32,
  TagSetLength = 4000,
}

/** Byte offsets of the areas of memory. */
export const enum Room {
  Stencil = 64,
  Digits = 256,
  Shifted = 384,
  Joined = 512,
  /** The counters that the row being converted adds to if it succeeds. */
  Pending = 5120,
  /** Three words for each cell: its start, its end, and its {@link Quoting}. */
  Cells = 5120 + 4200 * 4,
  Sources = 5120 + 4200 * 16,
  /** Three 64-bit numbers for each stretch of a zone: from, to and offset. */
  Stretches = 5120 + 4200 * 16 + 4096 * 24,
  Steps = 5120 + 4200 * 16 + 4096 * 24 + 512 * 24,
  /** The names of the months and then of the weekdays, in lower case, each padded to 16 bytes with NULs. */
  Names = 5120 + 4200 * 16 + 4096 * 24 + 512 * 24 + 64 * 16,
  Traces = 1 << 18,
  Program = 1 << 19,
  /** The {@link Key}s of JSON records that have been learnt. The first stands for the record itself. */
  Keys = 3 << 19,
  /** Two words for each object or array that is open: its key, and the next index or -1. */
  Nesting = 7 << 18,
  /** The length and the text of the last cell of tags that was as line protocol spells them. */
  TagSet = (7 << 18) + 1024,
  /** Strings of the record at hand that had escapes. */
  Unescaped = (7 << 18) + 8192,
  UnescapedEnd = (2 << 20) - 256,
  Input = 2 << 20,
}

/** Byte offsets in a table's program. Its operations follow, and then what they point to. */
export const enum Program {
  Separator = 0,
  Width = 4,
  Trims = 8,
  OperationsEnd = 12,
  /** The address of a list of spellings that mean no value, or 0. */
  Nulls = 16,
  /** Each counts the rows of its kind. While it is negative, such a row is left to the row converter. */
  ShortRows = 20,
  EmptyRows = 24,
  StepCount = 28,
  StretchCount = 32,
  /** The address of a byte for each length and first digit of a number that is a time, or 0. */
  EpochZeros = 36,
  EpochFractions = 40,
  /** The length of the date from which the stencil was cut, or 0. */
  StencilLength = 44,
  /** The most digits of a float with an exponent that are kept as they are. */
  ShiftedDigits = 48,
  Syntax = 52,
  /** Whether a cell's quotes say that it is a string, and whether `="text"` stands for the text. */
  IsTyped = 56,
  HasGuards = 60,
  Size = 64,
}

/** Byte offsets in a key of a JSON record. A size of 0 ends the list. */
export const enum Key {
  Size = 0,
  /** The addresses of the key that it is under, and of the one that came after it last time. */
  Parent = 4,
  Next = 8,
  /** The address of its cell's words, or a {@link Use}. */
  Cell = 12,
  /** The length of its text or, for an item of an array, -1 less its index. */
  Length = 16,
  Text = 20,
}

export const enum Use {
  /** It has only held null, an object or an array. */
  Unknown = 0,
  /** With all that is under it. */
  Ignored = -1,
}

/** Byte offsets in what the last date has left for reading the next. */
export const enum Stencil {
  /** For each digit of a date and of a fraction, the byte that it is taken from. */
  Places = 0,
  FractionPlaces = 16,
  /** The digits that stand nowhere, such as those of a month's name. */
  Fixed = 32,
  Pairs = 48,
  Text = 80,
}

/** What an operation does with its text. */
export const enum Does {
  Measurement,
  Tag,
  FieldKey,
  Float,
  Integer,
  Unsigned,
  String,
  Literal,
  /** Looks it up among the spellings that it has learnt. */
  Lookup,
  /** Writes a string, a float or a boolean, as the cell is one. */
  OwnType,
  Time,
  /** Copies it if it is the text at `Room.TagSet`. */
  TagSet,
  /** Puts it into the time just written. `Mark` is how many digits it stands for. */
  Subsecond,
}

/** What an operation does if its text is empty. */
export const enum IfEmpty {
  LeaveOut,
  GiveUp,
  Keep,
  /** Keeps a string with no text, and leaves a null out. */
  KeepString,
  /** Leaves it out and adds to `MissingCount`, unless that is negative. */
  Count,
}

/** Byte offsets in an operation. Its first piece follows at `Pieces`. */
export const enum Operation {
  Does = 0,
  IfEmpty = 4,
  /** The text that is written before the value. */
  Key = 8,
  KeyLength = 12,
  Mark = 16,
  /** The byte between groups of digits, or 0. */
  Group = 20,
  /** The index of its field. */
  Field = 24,
  MissingCount = 28,
  Spellings = 32,
  Size = 36,
  PieceCount = 40,
  /** What may follow a number. */
  Unit = 44,
  UnitLength = 48,
  Pieces = 52,
}

/** Byte offsets in a piece of a column. */
export const enum Slice {
  /** The address of its cell's three words. A piece with no cell has that of one which is always empty. */
  Cell = 0,
  Fallback = 4,
  FallbackEnd = 8,
  Size = 12,
}

/** Byte offsets in an entry of a list of spellings. A length of 0 ends the list. */
export const enum Spelt {
  Length = 0,
  Meaning = 4,
  Text = 8,
  Size = 24,
}

export const enum Meaning {
  Unknown,
  True,
  False,
  Missing,
}
