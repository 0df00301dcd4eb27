import { formatTime } from "../../../codec/time.ts";
import { BlockType, Entry, Result } from "../../../core/simd/tsm_layout.ts";
import { SnappyError, snappyLength, unsnappy } from "../../../core/snappy.ts";
import { crc32 } from "../../../io/crc32.ts";
import { FileWindow } from "../files/byte_reader.ts";
import { Malformed, type OpenFile, reasonOf, type Report, RESTORE } from "../files/findings.ts";
import { ALL_TIME, describeKey } from "../files/keys.ts";
import { type BlockEntry, TsmSize } from "../files/tsm_index.ts";
import type { Entries, TsmMemory } from "./memory.ts";

/** Blocks up to this size are read many at a time: a file of many short series would cost a call for each. */
const SMALL_BLOCK = 1 << 10;
const WINDOW_STEP = 1 << 14;

/** The first byte of a section of strings: encoding 1, snappy. */
const SNAPPY_STRINGS = 0x10;

/** Unpacks a section of strings into memory that `entries` owns, and returns its start and end. */
function unpackStrings(entries: Entries, start: number, end: number, maxTime: bigint): [number, number] {
  const { memory } = entries;
  try {
    if (memory.bytes[start] !== SNAPPY_STRINGS) throw new SnappyError();
    const size = snappyLength(memory.bytes, start + 1, end);
    const address = entries.allocateStrings(size, maxTime);
    unsnappy(memory.bytes, start + 1, end, memory.slice(address, size));
    return [address, address + size];
  } catch (error) {
    throw error instanceof SnappyError ? new Malformed("has strings that cannot be decoded") : error;
  }
}

/** Checks the blocks of one TSM file, and decodes them. */
export class BlockReader {
  readonly #file: OpenFile;
  readonly #report: Report;
  readonly #window: FileWindow;

  constructor(file: OpenFile, report: Report) {
    this.#file = file;
    this.#report = report;
    this.#window = new FileWindow(file, WINDOW_STEP);
  }

  /** Appends a block's values, and returns whether it is sound. A block that cannot be trusted adds none. */
  read(key: string, type: BlockType, block: BlockEntry, entries: Entries, rank = 0): boolean {
    const { memory } = entries;
    const address = memory.allocate(block.size);
    try {
      this.#load(block, memory, address);
      const first = this.#decode(entries, address + TsmSize.Checksum, address + block.size, rank);
      const agrees = memory.word(first + Entry.Type) === type && memory.timeAt(first) === block.minTime &&
        memory.timeAt(entries.end - Entry.Size) === block.maxTime;
      if (agrees) return true;
      entries.isSorted = false;
      this.#damage(key, block, "is sound, but the index gives it another type or other times");
    } catch (error) {
      const times = `${formatTime(block.minTime)} to ${formatTime(block.maxTime)}`;
      this.#damage(key, block, `${reasonOf(error)}, so its values from ${times} cannot be read`);
    } finally {
      memory.free(address, block.size);
    }
    return false;
  }

  #load({ offset, size }: BlockEntry, memory: TsmMemory, address: number): void {
    if (size > SMALL_BLOCK) return void this.#file.read(memory.slice(address, size), offset);
    const { bytes, at, end } = this.#window.open(offset, size);
    bytes.copy(memory.bytes, address, at, end);
  }

  /** Returns the address of the first entry that it adds. */
  #decode(entries: Entries, block: number, end: number, rank: number): number {
    const { memory } = entries;
    if (memory.view.getUint32(block - TsmSize.Checksum) !== crc32(memory.slice(block, end - block))) {
      throw new Malformed("fails its checksum");
    }
    const count = memory.exports.countValues(block, end);
    if (count === 0) throw new Malformed("has times that cannot be decoded");
    const first = entries.reserve(count);
    const last = first + count * Entry.Size;
    const ascends = memory.exports.decodeTimes(block, first, last, rank) !== 0;
    const type = memory.bytes[block]!;
    let values = memory.result(Result.ValuesStart);
    let valuesEnd = end;
    if (type === BlockType.String) {
      const maxTime = ascends ? memory.timeAt(last - Entry.Size) : ALL_TIME.maxTime;
      [values, valuesEnd] = unpackStrings(entries, values, end, maxTime);
    }
    if (!memory.exports.decodeValues(type, values, valuesEnd, first, last)) {
      throw new Malformed("has values that cannot be decoded");
    }
    if (type === BlockType.String) {
      entries.longestString = Math.max(entries.longestString, memory.result(Result.LongestString));
    }
    if (!ascends || entries.length > 0) entries.isSorted = false;
    entries.length += count * Entry.Size;
    return first;
  }

  #damage(key: string, { offset }: BlockEntry, reason: string): void {
    const message = `a block of ${describeKey(key)} ${reason}`;
    this.#report({ file: this.#file.name, offset, rule: "damaged-tsm", message, help: RESTORE });
  }
}
