// A column's chunk is a dictionary page, if it has one, and data pages. Each has a header and a compressed body.
// A body starts with a level for each row, which says whether it has a value; in version 2 they are not compressed.

import type { ColumnMetaData, Encoding, PageHeader } from "hyparquet";
import { parquetHeader } from "hyparquet/src/column.js";
import { ByteWriter } from "../../../codec/byte_writer.ts";
import { groupDigits, quote } from "../../../codec/quote.ts";
import { crc32 } from "../../../io/crc32.ts";
import type { RandomAccess } from "../../../io/random_access.ts";
import { SourceError } from "../../../io/source.ts";
import type { PageCodec } from "./codecs.ts";
import { decodeRuns, decodeValues, readerOf, type Values } from "./encodings.ts";
import { damaged, decoding, unsupported } from "./faults.ts";
import type { FileColumn } from "./footer.ts";

/** Enough for most headers. One that holds long statistics is read again with more. */
const HEADER_GUESS = 512;

export interface Page {
  readonly rowCount: number;
  /** 1 for each row that has a value. Undefined if all have. */
  readonly defined: Uint8Array | undefined;
  /** If set, `values` is the chunk's dictionary, and these point into it. */
  readonly indices: Int32Array | undefined;
  readonly values: Values;
}

export function countDefined(defined: Uint8Array): number {
  let count = 0;
  for (let row = 0; row < defined.length; row++) if (defined[row] !== 0) count++;
  return count;
}

/** Reads the pages of one column, chunk after chunk. A page is valid until the next is read. */
export class PageReader {
  readonly #file: RandomAccess;
  readonly #column: FileColumn;
  readonly #maxLength: number;
  readonly #packed = new ByteWriter(0);
  readonly #expanded = new ByteWriter(0);
  readonly #levels = new ByteWriter(0);
  readonly #indices = new ByteWriter(0);
  #codec: PageCodec = (page) => page;
  #position = 0;
  #dictionary: Values | undefined;

  constructor(file: RandomAccess, column: FileColumn, maxLength: number) {
    this.#file = file;
    this.#column = column;
    this.#maxLength = maxLength;
  }

  start(
    { data_page_offset: data, dictionary_page_offset: dictionary }: ColumnMetaData,
    codec: PageCodec,
  ): void {
    // Some writers give 0 for a page that the chunk does not have.
    this.#position = Number(dictionary && (dictionary < data || data === 0n) ? dictionary : data);
    this.#codec = codec;
    this.#dictionary = undefined;
  }

  next(): Page {
    for (;;) {
      const position = this.#position;
      const what = (): string => `the page of column ${quote(this.#column.name)} at offset ${position}`;
      const page = decoding(what, () => this.#readPage(what));
      if (page && page.rowCount > 0) return page;
    }
  }

  readonly #admit = (length: number): void => {
    if (!(length >= 0)) throw new RangeError("a length is negative or missing");
    if (length <= this.#maxLength) return;
    const message = `the Parquet file has a page of ${groupDigits(length)} bytes in column ${
      quote(this.#column.name)
    }`;
    throw new SourceError("expansion-limit", message, "if you trust the file, raise --max-block-size");
  };

  #read(length: number): Uint8Array {
    this.#admit(length);
    if (this.#position + length > this.#file.size) throw new RangeError("the page runs past the end");
    return this.#file.read(this.#packed.reserve(length).subarray(0, length), this.#position);
  }

  #readHeader(): PageHeader {
    const most = Math.min(this.#file.size - this.#position, this.#maxLength);
    for (let length = HEADER_GUESS;; length *= 16) {
      const reader = readerOf(this.#read(Math.min(length, most)));
      try {
        const header = parquetHeader(reader);
        this.#position += reader.offset;
        return header;
      } catch (error) {
        if (length >= most || /unhandled/.test(`${error}`)) throw error;
      }
    }
  }

  #expand(body: Uint8Array, length: number): Uint8Array {
    this.#admit(length);
    const expanded = length === 0 ? body.subarray(0, 0) : this.#codec(body, length, this.#expanded);
    if (expanded.length !== length) throw new RangeError("the page has another length than it states");
    return expanded;
  }

  #readPage(what: () => string): Page | undefined {
    const header = this.#readHeader();
    const body = this.#read(header.compressed_page_size);
    this.#position += body.length;
    if (header.crc !== undefined && header.crc >>> 0 !== crc32(body)) {
      throw damaged(`${what()} fails its checksum`);
    }
    const { element } = this.#column;
    const isOptional = element.repetition_type === "OPTIONAL";
    const length = header.uncompressed_page_size;
    if (header.type === "DICTIONARY_PAGE") {
      const bytes = new Uint8Array(this.#expand(body, length));
      this.#dictionary = decodeValues(
        bytes,
        header.dictionary_page_header!.num_values,
        "PLAIN",
        element,
        this.#admit,
      );
    } else if (header.type === "DATA_PAGE") {
      const { num_values: rowCount, encoding, definition_level_encoding: levelEncoding } = header
        .data_page_header!;
      const bytes = this.#expand(body, length);
      if (!isOptional) return this.#decode(rowCount, undefined, bytes, encoding);
      if (levelEncoding !== "RLE") {
        throw unsupported("has levels in an encoding that went out of use in 2013");
      }
      const end = 4 + readerOf(bytes).view.getUint32(0, true);
      return this.#decode(rowCount, bytes.subarray(4, end), bytes.subarray(end), encoding);
    } else if (header.type === "DATA_PAGE_V2") {
      const own = header.data_page_header_v2!;
      const end = own.repetition_levels_byte_length + own.definition_levels_byte_length;
      const bytes = own.is_compressed === false
        ? body.subarray(end)
        : this.#expand(body.subarray(end), length - end);
      const levels = isOptional ? body.subarray(own.repetition_levels_byte_length, end) : undefined;
      return this.#decode(own.num_values, levels, bytes, own.encoding);
    } else if (header.type !== "INDEX_PAGE") throw new RangeError("the page is of no known type");
    return undefined;
  }

  #decode(rowCount: number, levels: Uint8Array | undefined, bytes: Uint8Array, encoding: Encoding): Page {
    this.#admit(rowCount * Int32Array.BYTES_PER_ELEMENT);
    let defined = levels && this.#levels.reserve(rowCount).subarray(0, rowCount);
    let count = rowCount;
    if (defined) {
      decodeRuns(levels!, 1, defined);
      if (!defined.includes(0)) defined = undefined;
      else count = countDefined(defined);
    }
    if (count === 0 || (encoding !== "RLE_DICTIONARY" && encoding !== "PLAIN_DICTIONARY")) {
      const values = decodeValues(bytes, count, encoding, this.#column.element, this.#admit);
      return { rowCount, defined, indices: undefined, values };
    }
    const values = this.#dictionary!;
    const indices = new Int32Array(
      this.#indices.reserve(count * Int32Array.BYTES_PER_ELEMENT).buffer,
      0,
      count,
    );
    decodeRuns(bytes.subarray(1), bytes[0]!, indices);
    for (let i = 0; i < count; i++) {
      if (indices[i]! >>> 0 >= values.count) throw new RangeError("an index is past the dictionary");
    }
    return { rowCount, defined, indices, values };
  }
}
