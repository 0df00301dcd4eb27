// A Parquet file is "PAR1", a chunk of pages for each column of each row group, and a footer that says where
// the chunks are and what they are called. So a column can be named, ordered or added when all rows are written.
//
// Each chunk here is a dictionary, if that pays, and one data page. They are of version 1, in snappy, with a
// checksum: what every reader takes.

import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import { writePageHeader } from "hyparquet-writer/src/datapage.js";
import { writeMetadata } from "hyparquet-writer/src/metadata.js";
import manifest from "../../../../package.json" with { type: "json" };
import { NO_BYTES, toBytes } from "../../../codec/bytes.ts";
import { snappy } from "../../../core/simd/snappy_compressor.ts";
import { crc32 } from "../../../io/crc32.ts";
import { ColumnBuffer, type ColumnType } from "./column_buffer.ts";
import { dictionaryOf } from "./dictionary.ts";
import { levelsOf, plainValuesOf, statisticsOf } from "./page_parts.ts";

// The writer has its own release of hyparquet, and so its own types.
type Metadata = Parameters<typeof writeMetadata>[1];
type SchemaElement = Metadata["schema"][number];
type RowGroup = Metadata["row_groups"][number];
type PageHeader = Parameters<typeof writePageHeader>[1];
type ColumnChunk = RowGroup["columns"][number];

const MAGIC = toBytes("PAR1");

/** About what DuckDB and InfluxDB 3 write: small enough to gather in memory, and to share among threads. */
export const ROWS_PER_GROUP = 1 << 17;

const ELEMENTS: Readonly<Record<ColumnType, Omit<SchemaElement, "name">>> = {
  float: { type: "DOUBLE" },
  integer: { type: "INT64" },
  // The library spells the width of the newer annotation as 32 bits, where Arrow's readers insist on 8.
  unsigned: { type: "INT64", converted_type: "UINT_64" },
  string: { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } },
  boolean: { type: "BOOLEAN" },
  // As InfluxDB 3 writes it. DuckDB would cut a time that is marked as UTC to microseconds.
  timestamp: { type: "INT64", logical_type: { type: "TIMESTAMP", isAdjustedToUTC: false, unit: "NANOS" } },
};

type WrittenChunk = Omit<NonNullable<ColumnChunk["meta_data"]>, "path_in_schema">;

/** A column as the footer has it. `index` is its place in the lists that were given to `writeRowGroup`. */
export interface FooterColumn {
  readonly name: string;
  readonly type: ColumnType;
  readonly index: number;
}

export class ParquetFileWriter {
  readonly #sink: { write(bytes: Uint8Array): void };
  readonly #groups: { readonly rowCount: number; readonly chunks: WrittenChunk[] }[] = [];
  #offset = 0;

  constructor(sink: { write(bytes: Uint8Array): void }) {
    this.#sink = sink;
  }

  /** Writes the columns and empties them. A column that a group lacks is null there. */
  writeRowGroup(columns: readonly ColumnBuffer[], rowCount: number): void {
    if (rowCount > 0) {
      this.#groups.push({
        rowCount,
        chunks: columns.map((column) => this.#writeChunk(column, rowCount)),
      });
    }
    for (const column of columns) column.clear();
  }

  finish(columns: readonly FooterColumn[], keys: Readonly<Record<string, string>> = {}): void {
    const groups = this.#groups.map(({ rowCount, chunks }): RowGroup => {
      const all = columns.map(({ name, type, index }) => ({
        ...chunks[index] ?? this.#writeChunk(new ColumnBuffer(type), rowCount),
        path_in_schema: [name],
      }));
      return {
        columns: all.map((chunk) => ({
          file_offset: chunk.dictionary_page_offset ?? chunk.data_page_offset,
          meta_data: chunk,
        })),
        total_byte_size: all.reduce((sum, chunk) => sum + chunk.total_uncompressed_size, 0n),
        num_rows: BigInt(rowCount),
      };
    });
    const footer = new ByteWriter();
    writeMetadata(footer, {
      version: 1,
      schema: [
        { name: "schema", num_children: columns.length },
        ...columns.map(({ name, type }): SchemaElement => ({
          name,
          repetition_type: "OPTIONAL",
          ...ELEMENTS[type],
        })),
      ],
      num_rows: groups.reduce((sum, group) => sum + group.num_rows, 0n),
      row_groups: groups,
      key_value_metadata: Object.entries(keys).map(([key, value]) => ({ key, value })),
      created_by: `lpkit version ${manifest.version}`,
      metadata_length: 0,
    });
    footer.appendBytes(MAGIC);
    this.#write(footer.getBytes());
  }

  #writeChunk(column: ColumnBuffer, rowCount: number): WrittenChunk {
    const dictionary = dictionaryOf(column);
    const start = this.#write(NO_BYTES);
    const dictionaryLength = !dictionary ? 0 : this.#writePage([dictionary.entries], {
      type: "DICTIONARY_PAGE",
      dictionary_page_header: { num_values: dictionary.entryCount, encoding: "PLAIN_DICTIONARY" },
    });
    const dataStart = this.#offset;
    const encoding = dictionary ? "PLAIN_DICTIONARY" : "PLAIN";
    const dataLength = this.#writePage([
      levelsOf(column, rowCount),
      ...dictionary?.indices ?? [plainValuesOf(column)],
    ], {
      type: "DATA_PAGE",
      data_page_header: {
        num_values: rowCount,
        encoding,
        definition_level_encoding: "RLE",
        repetition_level_encoding: "RLE",
      },
    });
    return {
      type: ELEMENTS[column.type].type!,
      encodings: [encoding, "RLE"],
      codec: "SNAPPY",
      num_values: BigInt(rowCount),
      total_uncompressed_size: BigInt(dictionaryLength + dataLength),
      total_compressed_size: BigInt(this.#offset - start),
      data_page_offset: BigInt(dataStart),
      dictionary_page_offset: dictionary && BigInt(start),
      statistics: statisticsOf(column, rowCount),
    };
  }

  /** Returns how long the page would be if it were not compressed. */
  #writePage(parts: readonly Uint8Array[], kind: Omit<PageHeader, `${string}_size`>): number {
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    const page = snappy(...parts);
    const header = new ByteWriter(64);
    writePageHeader(header, {
      ...kind,
      uncompressed_page_size: length,
      compressed_page_size: page.length,
      crc: crc32(page) | 0,
    });
    this.#write(header.getBytes());
    this.#write(page);
    return header.offset + length;
  }

  /** Returns where the bytes start in the file. */
  #write(bytes: Uint8Array): number {
    if (this.#offset === 0) {
      this.#sink.write(MAGIC);
      this.#offset = MAGIC.length;
    }
    this.#sink.write(bytes);
    return (this.#offset += bytes.length) - bytes.length;
  }
}
