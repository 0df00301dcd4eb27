// The memory that assembly/number_text.ts uses, in any module that imports it. TypeScript and AssemblyScript
// both compile this file.

/** The powers of ten by which a 64-bit float may have to be scaled. */
export const enum Power {
  Least = -292,
  Most = 324,
  /** The low and the high 64 bits of the power's first 128. */
  Size = 16,
}

export const enum NumberArea {
  Powers = 2048,
  /** The four digits of each number below 10,000. */
  Digits = 12288,
  End = 53248,
}

/** The bytes that printing one number may touch: its text, and what whole vectors write past that. */
export const enum NumberText {
  Room = 64,
}
