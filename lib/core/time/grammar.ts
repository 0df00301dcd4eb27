// What a time format compiles to. TypeScript and AssemblyScript both compile this file.

/** A number in a date. The SIMD converter relies on their order. */
export const enum Part {
  Year,
  /** Two digits, of which 69 to 99 are 19xx. */
  ShortYear,
  Month,
  Day,
  DayOfYear,
  Hour,
  HourOfTwelve,
  Minute,
  Second,
  Count,
}

/** What a step reads, and what its `value`, `least` and `most` mean. */
export const enum Read {
  /** From `least` to `most` digits, as the {@link Part} in `value`. */
  Number,
  /** The character whose code is `value`. */
  Literal,
  /** From `least` to `most` spaces. */
  Spaces,
  /** A point or comma and from `least` to `most` digits; optional if `least` is 0. */
  Fraction,
  /** The same digits with no mark before them. */
  BareFraction,
  /** A sign and `least` pairs of digits, in the {@link OffsetStyle} of `value`. */
  Offset,
  Meridiem,
  /** In the {@link NameForm} of `value`. */
  MonthName,
  Weekday,
  ZoneAbbreviation,
  /** Nothing, but it gives the digits that follow their leading zeros back, up to `least` digits. */
  ClockDigits,
}

export const enum NameForm {
  Short,
  Long,
  Either,
}

export const enum OffsetStyle {
  Plain = 0,
  Colons = 1,
  OrZ = 2,
  /** Hours, with or without minutes and a colon. */
  Free = 4,
}
