import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, concat, toBytes, toText } from "../../codec/bytes.ts";
import { CsvCells } from "../../formats/wide/csv_cells.ts";
import type { Query } from "./query.ts";
import { countFormulas, csvLines, textCells } from "./row_formats.ts";
import { TextTable } from "./text_table.ts";

/** Each piece is valid until the next. */
export type Pieces = AsyncIterable<Uint8Array>;

export async function* asTable(query: Query): Pieces {
  const table = new TextTable(query.columns);
  for await (const bytes of query.text(textCells)) {
    yield toBytes(table.lines(toText(bytes).trimEnd().split("\n").map((line) => JSON.parse(line))));
  }
  if (table.rowCount === 0) yield toBytes(table.lines([]));
}

/** With `onGuarded`, text that a spreadsheet would run gets an apostrophe, and that is told if there is any. */
export async function* asCsv(query: Query, onGuarded?: (count: number) => void): Pieces {
  const names = new CsvCells(undefined, onGuarded ? "guarded" : "plain");
  let header = toBytes(`${query.columns.map(({ name }) => toText(names.spell(name))).join(",")}\n`);
  const report = (count: number): void =>
    void (count + names.guarded > 0 && onGuarded!(count + names.guarded));
  // The header waits for the first rows, so that a query that fails prints nothing.
  for await (
    const piece of query.text(
      csvLines(onGuarded !== undefined),
      onGuarded && { count: countFormulas, report },
    )
  ) {
    yield header.length > 0 ? concat([header, piece]) : piece;
    header = header.subarray(0, 0);
  }
  yield header;
}

/** Turns lines of JSON into an array. */
export async function* asJsonArray(values: Pieces): Pieces {
  let before = "[";
  for await (const piece of values) {
    for (let at = 0; (at = piece.indexOf(Byte.LineFeed, at)) >= 0;) piece[at] = Byte.Comma;
    yield toBytes(before);
    yield piece.subarray(0, -1);
    before = ",";
  }
  yield toBytes(before === "[" ? "[]" : "]");
}

/** All of the pieces in one, or undefined if they are longer than `limit` bytes. */
export async function gather(pieces: Pieces, limit: number): Promise<Uint8Array | undefined> {
  const whole = new ByteWriter();
  for await (const piece of pieces) {
    if (whole.length + piece.length > limit) return undefined;
    whole.copy(piece);
  }
  return whole.view();
}
