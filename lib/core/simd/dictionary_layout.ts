// The memory of assembly/dictionary.ts. TypeScript and AssemblyScript both compile this file.

export const enum DictionaryArea {
  /** An index then fits 16 bits, and the table stays at most half full. */
  MaxEntries = 1 << 15,
  SlotBits = 16,
  /** Where the dictionary ends, once it is built. */
  End = 16,
  /** For each slot, the index of its entry plus one, in 16 bits. */
  Slots = 1024,
  /** The address of each entry. */
  Entries = Slots + (2 << SlotBits),
  Values = Entries + MaxEntries * 4,
}
