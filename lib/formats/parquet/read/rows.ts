// Turns the columns of a Parquet file into rows of cells, as the reader of tables takes them.

import { ByteWriter } from "../../../codec/byte_writer.ts";
import { toBytes } from "../../../codec/bytes.ts";
import { quote } from "../../../codec/quote.ts";
import type { RandomAccess } from "../../../io/random_access.ts";
import { writeQuoted } from "../../table/quoted_cell.ts";
import { pageCodec } from "./codecs.ts";
import { ColumnCursor } from "./column_cursor.ts";
import type { ColumnReading } from "./column_types.ts";
import { damaged } from "./faults.ts";
import type { Footer } from "./footer.ts";
import { PageReader } from "./pages.ts";
import { RowJoiner } from "./row_joiner.ts";

/** So many rows are printed at a time: enough to make a loop worth its start, and few enough for the cache. */
const SLICE_ROWS = 2048;

/** The cells that a slice may have, which makes the slices of a very wide file shorter. */
const SLICE_CELLS = 1 << 18;

/**
 * Each piece is whole rows, and is valid until the next is asked for. A column with no reading gets empty cells, and
 * the `constants` are further columns.
 */
export async function* rowsOf(
  file: RandomAccess,
  { columns, groups }: Footer,
  readings: readonly (ColumnReading | undefined)[],
  constants: readonly (string | undefined)[],
  maxPageLength: number,
  progress: (bytes: number) => void,
): AsyncGenerator<Uint8Array> {
  const sliceRows = Math.min(SLICE_ROWS, Math.ceil(SLICE_CELLS / columns.length));
  const cursors = readings.map((reading, i) =>
    reading &&
    new ColumnCursor(i, columns[i]!.name, new PageReader(file, columns[i]!, maxPageLength), reading)
  );
  const joiner = new RowJoiner(columns.length + constants.length);
  const target = { joiner, text: new ByteWriter(), ends: new Int32Array(0) };
  for (const [i, value] of [...columns.map(() => undefined), ...constants].entries()) {
    const bytes = toBytes(value ?? "");
    if (value !== undefined) writeQuoted(target.text, bytes, 0, bytes.length);
    const text = target.text.take();
    joiner.setCells(i, text, Int32Array.of(0, text.length));
  }
  for (const { rowCount, chunks } of groups) {
    for (const [i, { name, element, chunk: place }] of columns.entries()) {
      if (!cursors[i]) continue;
      const chunk = chunks[place!];
      if (!chunk || chunk.type !== element.type || Number(chunk.num_values) !== rowCount) {
        throw damaged(`a row group does not agree with column ${quote(name)}`);
      }
      cursors[i].pages.start(chunk, await pageCodec(chunk.codec));
    }
    for (let left = rowCount; left > 0;) {
      const count = cursors.reduce(
        (least, cursor) => Math.min(least, cursor?.rowsAtHand() ?? least),
        Math.min(left, sliceRows),
      );
      for (const cursor of cursors) cursor?.take(count, target);
      yield* joiner.join(count);
      left -= count;
    }
    if (cursors.some((cursor) => cursor?.hasRowsInPage)) {
      throw damaged("a column has more rows than its row group");
    }
    progress(chunks.reduce((sum, chunk) => sum + Number(chunk.total_compressed_size), 0));
  }
}
