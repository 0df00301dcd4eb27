// The words in which a scan is described. The SIMD matcher compiles this file too, so it holds only enums.

/** What stands after a key's `=`. */
export const enum Kind {
  Tag,
  Float,
  Integer,
  Unsigned,
  String,
  Boolean,
}

/** Well-formed spellings on which the readers of line protocol disagree, as bits. */
export const enum Quirk {
  None = 0,
  Crlf = 1,
  ByteOrderMark = 2,
  /** `\n`, `\r` or `\t` in a string. */
  LetterEscape = 4,
  /** `1.` or `.5`. */
  BareDecimalPoint = 8,
  /** A space after the last field, with no timestamp. */
  TrailingSpace = 16,
  /** `\\` in a name. */
  DoubleBackslash = 32,
  /** `\"` or `\=` in a name, where only some readers drop the backslash. */
  UnevenEscape = 64,
  ControlCharacter = 128,
  InvalidUtf8 = 256,
  InnerQuotes = 512,
  Indented = 1024,
  /** `=` in a tag value with no backslash. */
  BareEquals = 2048,
  /** A number that a float may not hold: past {@link FloatDigits.Exact}, or with a long exponent. */
  LongFloat = 4096,
}

export const enum FloatDigits {
  /** A float holds every whole number with this many digits. */
  Exact = 15,
}

/** The columns of a batch's row, which describes one record. Offsets point into the batch's bytes. */
export const enum Row {
  Start,
  /** Where the series key ends. */
  KeyEnd,
  /** Where the timestamp starts; the same as `End` if there is none. */
  Time,
  /** Where the record ends, before any trailing space and the line end. */
  End,
  /** Lines between the batch's first line and the record. */
  Line,
  /** The index, in the batch's names, of the record's list. Records with the same index have the same shape. */
  Names,
  Quirks,
  /** The index, in the batch's values, of the first value's start. A start and an end follow for each. */
  Values,
  Width,
}
