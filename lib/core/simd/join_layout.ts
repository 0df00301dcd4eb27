// The memory of assembly/join.ts. TypeScript and AssemblyScript both compile this file.

/** The byte offsets in what describes a slice of one column. All but `Step` are addresses. */
export const enum JoinColumn {
  /** Cell `i` is the text from `Ends[i]` to `Ends[i + 1]`. */
  Text = 0,
  Ends = 4,
  /** The cell for each row that has one, or 0 if they come in order. */
  Indices = 8,
  /** A byte for each row, which is 0 for null; or 0 if no row is. */
  Defined = 12,
  /** How far each row moves on through the cells: 1, or 0 for a column of one cell. */
  Step = 16,
  Size = 20,
}

export const enum JoinArea {
  /** The first row that has not been joined. */
  Row = 16,
  Columns = 1024,
}
