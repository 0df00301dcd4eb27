// Turns the columns of a Parquet file into rows of cells, as the reader of tables takes them.

import { ByteWriter } from "../../../codec/byte_writer.ts";
import { Byte, toBytes } from "../../../codec/bytes.ts";
import { quote } from "../../../codec/quote.ts";
import type { RandomAccess } from "../../../io/random_access.ts";
import { writeQuoted } from "../../table/quoted_cell.ts";
import { pageCodec } from "./codecs.ts";
import { ColumnCursor, SLICE_ROWS, WORD } from "./column_cursor.ts";
import type { ColumnReading } from "./column_types.ts";
import { damaged } from "./faults.ts";
import type { Footer } from "./footer.ts";
import { PageReader } from "./pages.ts";

/** Rows are joined up to this length at a time, since a dictionary can give each the same long text. */
const PIECE_LENGTH = 1 << 18;

/** The cells that a slice may have, which makes the slices of a very wide file shorter. */
const SLICE_CELLS = 1 << 18;

type Cells = Pick<ColumnCursor, "text" | "starts" | "lengths">;

function constantCells(value: string | undefined, sliceRows: number): Cells | undefined {
  if (value === undefined) return undefined;
  const [text, bytes] = [new ByteWriter(), toBytes(value)];
  writeQuoted(text, bytes, 0, bytes.length);
  return {
    text: text.reserve(WORD),
    starts: new Int32Array(sliceRows),
    lengths: new Int32Array(sliceRows).fill(text.length),
  };
}

/**
 * Copies a column's cells to the rows' `places`, each with a separator, and moves the places on. With `mayOverrun`
 * it copies whole words, and the next columns must cover what that spills.
 */
function scatter(
  cursor: Cells | undefined,
  first: number,
  end: number,
  separator: Byte,
  mayOverrun: boolean,
  places: Int32Array,
  output: Uint8Array,
): void {
  if (!cursor) {
    for (let row = first; row < end; row++) output[places[row]!++] = separator;
    return;
  }
  const { text, starts, lengths } = cursor;
  const [source, target] = [new DataView(text.buffer), new DataView(output.buffer)];
  for (let row = first; row < end; row++) {
    const start = starts[row]!;
    const length = lengths[row]!;
    const to = places[row]!;
    let i = 0;
    for (const words = mayOverrun ? length : length - WORD + 1; i < words; i += WORD) {
      target.setInt32(to + i, source.getInt32(start + i, true), true);
    }
    for (; i < length; i++) output[to + i] = text[start + i]!;
    output[to + length] = separator;
    places[row] = to + length + 1;
  }
}

function* joinSlice(
  cursors: readonly (Cells | undefined)[],
  rowCount: number,
  places: Int32Array,
  output: ByteWriter,
): Generator<Uint8Array> {
  places.fill(cursors.length, 0, rowCount);
  for (const cursor of cursors) {
    const lengths = cursor?.lengths;
    if (lengths) { for (let row = 0; row < rowCount; row++) places[row]! += lengths[row]!; }
  }
  for (let first = 0, end = 0; first < rowCount; first = end) {
    let length = 0;
    for (; end < rowCount && length < PIECE_LENGTH; end++) {
      const rowLength = places[end]!;
      places[end] = length;
      length += rowLength;
    }
    const bytes = output.reserve(length);
    for (const [column, cursor] of cursors.entries()) {
      const separatorsLeft = cursors.length - column;
      scatter(
        cursor,
        first,
        end,
        separatorsLeft > 1 ? Byte.Comma : Byte.LineFeed,
        separatorsLeft >= WORD - 1,
        places,
        bytes,
      );
    }
    yield bytes.subarray(0, length);
  }
}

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
    new ColumnCursor(columns[i]!.name, new PageReader(file, columns[i]!, maxPageLength), reading, sliceRows)
  );
  const cells = [...cursors, ...constants.map((value) => constantCells(value, sliceRows))];
  const [places, output] = [new Int32Array(sliceRows), new ByteWriter(0)];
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
      for (const cursor of cursors) cursor?.take(count);
      yield* joinSlice(cells, count, places, output);
      left -= count;
    }
    if (cursors.some((cursor) => cursor?.hasRowsInPage)) {
      throw damaged("a column has more rows than its row group");
    }
    progress(chunks.reduce((sum, chunk) => sum + Number(chunk.total_compressed_size), 0));
  }
}
