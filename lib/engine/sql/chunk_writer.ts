import { type Appender, CHUNK_ROWS, type DataChunk, type DuckDb, StringCell } from "./duckdb.ts";
import { type PendingRows, SPAN_WIDTH } from "./pending_rows.ts";

const enum Column {
  Time,
  Series,
  FirstKey,
}

const CELL_WORDS = StringCell.Width / 4;
const WORD = 2 ** 32;

/** Up to four bytes of a string, padded with zeros. */
function wordOf(text: DataView, at: number, length: number): number {
  if (length <= 0) return 0;
  return length < 4 ? text.getInt32(at, true) & (1 << (length << 3)) - 1 : text.getInt32(at, true);
}

/**
 * Appends rows a chunk at a time. The whole text goes to DuckDB as one blob, and the cells are made here to
 * point into it: a native call for each string would cost more than all the rest. The appender copies them.
 */
export class ChunkWriter {
  readonly #duckdb: DuckDb;
  readonly #blob: DataChunk;
  /** Chunks by their number of keys, whose cells are text. */
  readonly #chunks = new Map<number, DataChunk>();
  readonly #cells = new Int32Array(CHUNK_ROWS * CELL_WORDS);
  readonly #validity = new Int32Array(CHUNK_ROWS / 32);
  #text: DataView = new DataView(new ArrayBuffer(0));
  #pointerLow = 0;
  #pointerHigh = 0;

  constructor(duckdb: DuckDb) {
    this.#duckdb = duckdb;
    this.#blob = duckdb.create_data_chunk([duckdb.create_logical_type(duckdb.Type.BLOB)]);
  }

  /** The text must end in a cell's width of padding, since cells are read from it by whole words. */
  setText(text: Uint8Array): void {
    const duckdb = this.#duckdb;
    duckdb.data_chunk_reset(this.#blob);
    const vector = duckdb.data_chunk_get_vector(this.#blob, 0);
    duckdb.vector_assign_string_element_len(vector, 0, text);
    const cell = new DataView(new Uint8Array(duckdb.vector_get_data(vector, StringCell.Width)).buffer);
    this.#pointerLow = cell.getUint32(StringCell.PointerOffset, true);
    this.#pointerHigh = cell.getUint32(StringCell.PointerOffset + 4, true);
    this.#text = new DataView(text.buffer, text.byteOffset, text.length);
  }

  append(appender: Appender, rows: PendingRows, columnCount: number): void {
    const duckdb = this.#duckdb;
    const chunk = this.#chunkOf(columnCount);
    const copy = (column: number, words: Int32Array, first: number, count: number): void =>
      duckdb.copy_data_to_vector(
        duckdb.data_chunk_get_vector(chunk, column),
        0,
        words.buffer as ArrayBuffer,
        first * 4,
        count * 4,
      );
    const validity = this.#validity.buffer;
    for (let first = 0; first < rows.count; first += CHUNK_ROWS) {
      const count = Math.min(CHUNK_ROWS, rows.count - first);
      duckdb.data_chunk_reset(chunk);
      copy(Column.Time, rows.times, first * 2, count * 2);
      copy(Column.Series, rows.series, first, count);
      for (let column = 0; column < columnCount; column++) {
        const nulls = this.#fill(rows.spans[column], first, count);
        if (nulls < count) copy(Column.FirstKey + column, this.#cells, 0, count * CELL_WORDS);
        if (nulls === 0) continue;
        const vector = duckdb.data_chunk_get_vector(chunk, Column.FirstKey + column);
        duckdb.vector_ensure_validity_writable(vector);
        duckdb.copy_data_to_vector_validity(vector, 0, validity, 0, validity.byteLength);
      }
      duckdb.data_chunk_set_size(chunk, count);
      duckdb.append_data_chunk(appender, chunk);
    }
  }

  #chunkOf(columnCount: number): DataChunk {
    const { create_data_chunk, create_logical_type, Type } = this.#duckdb;
    if (!this.#chunks.has(columnCount)) {
      const types = [Type.TIMESTAMP_NS, Type.INTEGER, ...Array(columnCount).fill(Type.VARCHAR)];
      this.#chunks.set(columnCount, create_data_chunk(types.map((type) => create_logical_type(type))));
    }
    return this.#chunks.get(columnCount)!;
  }

  /** Makes one column's cells and validity mask, and returns the number of nulls. */
  #fill(spans: Int32Array | undefined, first: number, count: number): number {
    const cells = this.#cells;
    const validity = this.#validity;
    const text = this.#text;
    const low = this.#pointerLow | 0;
    const high = this.#pointerHigh | 0;
    const carriesFrom = Math.min(WORD - this.#pointerLow, text.byteLength) | 0;
    validity.fill(spans ? -1 : 0);
    if (!spans) return count;
    let nulls = 0;
    for (let row = 0, span = first * SPAN_WIDTH; row < count; row++, span += SPAN_WIDTH) {
      const start = spans[span]!;
      const length = spans[span + 1]! - 1;
      const cell = row * CELL_WORDS | 0;
      if (length < 0) {
        validity[row >> 5]! &= ~(1 << (row & 31));
        nulls++;
      }
      const isInline = length <= StringCell.InlineLength;
      cells[cell] = length < 0 ? 0 : length;
      cells[cell + 1] = wordOf(text, start, length);
      cells[cell + 2] = isInline ? wordOf(text, start + 4, length - 4) : low + start | 0;
      cells[cell + 3] = isInline
        ? wordOf(text, start + 8, length - 8)
        : start < carriesFrom
        ? high
        : high + 1;
    }
    return nulls;
  }
}
