// A TSM file is a header, blocks, an index and a footer. Integers are big-endian.
//
//   header  16 D1 16 D1, version 1
//   block   CRC-32 of the rest (4), type (1), times, values
//   index   by ascending key: key length (2), key, type (1), block count (2), and then for each block its
//           first and last time (8 each), offset (8) and size (4)
//   footer  offset of the index (8)
//
// The index is walked and never held, so memory does not grow with the number of keys. It has no checksum:
// what vouches for it is its order, and that its blocks fill the file.

import { plural } from "../../../codec/quote.ts";
import { BlockType } from "../../../core/simd/tsm_layout.ts";
import { isTsm } from "../file_names.ts";
import { type ByteReader, FileWindow } from "./byte_reader.ts";
import { Malformed, type OpenFile, reasonOf, type Report, RESTORE } from "./findings.ts";
import { describeKey, FIELD_SEPARATOR, type TimeRange } from "./keys.ts";

export const enum TsmSize {
  Header = 5,
  Checksum = 4,
  TypeAndCount = 3,
  BlockTimes = 16,
  BlockEntry = 28,
  Footer = 8,
  LongestKey = 0xffff,
}

export interface BlockEntry extends TimeRange {
  /** Of the block's checksum, which `size` includes. */
  readonly offset: number;
  readonly size: number;
}

/** Small, since a shard may have hundreds of files open. */
const WINDOW_STEP = 1 << 15;

/** Walks the keys of a TSM file. After damage it goes on from the next entry that it can recognise. */
export class TsmIndex {
  readonly file: OpenFile;
  key = "";
  type: BlockType = BlockType.Float;
  blockCount = 0;
  /** The bytes that the key's blocks take. */
  blockBytes = 0;
  /** Where the index starts and the blocks end. */
  start: number;

  readonly #report: Report;
  readonly #window: FileWindow;
  #end: number;
  /** Of the next entry. */
  #position: number;
  #listedBytes = 0;
  #isDamaged = false;

  constructor(file: OpenFile, report: Report) {
    this.file = file;
    this.#report = report;
    const window = this.#window = new FileWindow(file, WINDOW_STEP);
    this.start = this.#position = this.#end = file.size - TsmSize.Footer;
    if (this.#end < TsmSize.Header) {
      this.#damage(0, `the file is cut short: it has ${plural(file.size, "byte")}`);
      return;
    }
    if (!isTsm(file.read(new Uint8Array(TsmSize.Header), 0))) this.#damage(0, "the file has no TSM header");
    const start = window.open(this.#end, TsmSize.Footer).u64();
    const isEmpty = start === TsmSize.Header && start === this.#end;
    if (isEmpty || (start < this.#end && this.#isBlockList(start + 2 + window.open(start, 2).u16()))) {
      this.start = this.#position = start;
      return;
    }
    this.#end = file.size;
    this.start = this.#position = this.#findEntry(TsmSize.Header);
    const outcome = this.start < this.#end
      ? "the keys that remain are read"
      : "no key remains to name its values";
    this.#damage(
      file.size - TsmSize.Footer,
      `the file is cut short, or its footer leads to no index; ${outcome}`,
    );
  }

  /** Moves to the next key, and returns whether there is one. */
  next(): boolean {
    while (this.#position < this.#end) {
      const position = this.#position;
      try {
        this.#readEntry();
        return true;
      } catch (error) {
        const after = this.key === "" ? "" : ` after that of ${describeKey(this.key)}`;
        this.#damage(position, `the index entry${after} ${reasonOf(error)}, so its values are left out`);
        this.#position = this.#findEntry(position + 1);
      }
    }
    if (!this.#isDamaged && this.#listedBytes !== this.start - TsmSize.Header) {
      const held = this.start - TsmSize.Header;
      this.#damage(
        this.start,
        `the index lists ${this.#listedBytes} bytes of blocks, and the file holds ${held}`,
      );
    }
    return false;
  }

  /** The blocks of the present key, by their first times. */
  blocks(): BlockEntry[] {
    const length = this.blockCount * TsmSize.BlockEntry;
    const blocks: BlockEntry[] = [];
    for (const reader = this.#window.open(this.#position - length, length); !reader.isDone;) {
      blocks.push({ minTime: reader.i64(), maxTime: reader.i64(), offset: reader.u64(), size: reader.u32() });
    }
    return blocks;
  }

  #readEntry(): void {
    const position = this.#position;
    const keyLength = this.#open(position, 2).u16();
    const head = this.#open(position + 2, keyLength + TsmSize.TypeAndCount);
    const key = head.byteString(keyLength);
    const type = head.u8();
    const count = head.u16();
    if (type > BlockType.Unsigned || count === 0 || !key.includes(FIELD_SEPARATOR)) {
      throw new Malformed("is damaged");
    }
    const list = position + 2 + keyLength + TsmSize.TypeAndCount;
    let bytes = 0;
    for (const reader = this.#open(list, count * TsmSize.BlockEntry); !reader.isDone;) {
      const size = this.#blockSize(reader, this.start);
      if (size === 0) throw new Malformed("points to no block");
      bytes += size;
    }
    if (key <= this.key) this.#damage(position, `the index has ${describeKey(key)} out of order`);
    this.key = key;
    this.type = type;
    this.blockCount = count;
    this.blockBytes = bytes;
    this.#listedBytes += bytes;
    this.#position = list + count * TsmSize.BlockEntry;
  }

  #open(position: number, length: number): ByteReader {
    if (position + length > this.#end) throw new Malformed("is cut short");
    return this.#window.open(position, length);
  }

  /** Reads a block's entry. Returns 0 if the block would not lie between the header and `limit`. */
  #blockSize(reader: ByteReader, limit: number): number {
    reader.skip(TsmSize.BlockTimes);
    const offset = reader.u64();
    const size = reader.u32();
    return offset >= TsmSize.Header && size > TsmSize.Checksum && offset + size <= limit ? size : 0;
  }

  /** Whether a type, a count and a first block could stand there. */
  #isBlockList(position: number): boolean {
    const length = TsmSize.TypeAndCount + TsmSize.BlockEntry;
    if (position + length > this.#end) return false;
    const reader = this.#window.open(position, length);
    return reader.u8() <= BlockType.Unsigned && reader.u16() > 0 && this.#blockSize(reader, position) > 0;
  }

  /** A whole file may have to be searched, so most places are ruled out by the zero that starts every offset. */
  *#blockListsFrom(from: number): Generator<number> {
    const window = new FileWindow(this.file, 0);
    const toOffset = TsmSize.TypeAndCount + TsmSize.BlockTimes;
    for (let start = from + toOffset; start < this.#end; start += WINDOW_STEP) {
      const { bytes, at, end } = window.open(start, Math.min(WINDOW_STEP, this.#end - start));
      for (let i = at; i < end; i++) {
        if (bytes[i] === 0 && this.#isBlockList(start + i - at - toOffset)) yield start + i - at - toOffset;
      }
    }
  }

  /** Looks for a list of blocks, and then back from it for the length of its key. */
  #findEntry(from: number): number {
    const keys = new FileWindow(this.file, 0);
    for (const list of this.#blockListsFrom(from)) {
      const before = Math.min(list - from, TsmSize.LongestKey + 2);
      const reader = keys.open(list - before, before);
      for (let length = 1; length + 2 <= before && reader.bytes[reader.end - length] !== 0; length++) {
        if (reader.view.getUint16(reader.end - length - 2) !== length) continue;
        const key = reader.bytes.subarray(reader.end - length, reader.end);
        if (key.includes(FIELD_SEPARATOR)) return list - length - 2;
      }
    }
    return this.#end;
  }

  #damage(offset: number, message: string): void {
    this.#isDamaged = true;
    this.#report({ file: this.file.name, offset, rule: "damaged-tsm", message, help: RESTORE });
  }
}
