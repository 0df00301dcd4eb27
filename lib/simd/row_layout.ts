// How the CSV row converter's memory is laid out. TypeScript and AssemblyScript both compile this file.

/** The columns of a row that leads from a converted line back to its source. */
export const enum Source {
  /** Where the line ends in the output, after its line feed. */
  OutputEnd,
  Start,
  End,
  /** Lines between the first line of the piece and the row. */
  Line,
  Width,
}
