import type { Buffer } from "node:buffer";
import { usageError } from "../../../core/report/failure.ts";
import { Machine } from "../../../core/simd/machine.ts";
import { loadNumberTables } from "../../../core/simd/number_printer.ts";
import code from "../../../core/simd/tsm.json" with { type: "json" };
import { type BlockType, Entry, type Result, TsmArea } from "../../../core/simd/tsm_layout.ts";
import { asBuffer } from "../files/byte_reader.ts";
import type { TimeRange } from "../files/keys.ts";

/** core/simd/assembly/tsm.ts leads to what these do. */
interface Exports {
  countValues(block: number, end: number): number;
  decodeTimes(block: number, first: number, last: number, rank: number): number;
  decodeValues(type: BlockType, start: number, end: number, first: number, last: number): number;
  mergeEntries(first: number, last: number, spare: number): number;
  deleteEntries(first: number, last: number, minTime: bigint, maxTime: bigint): number;
  findEntry(first: number, last: number, time: bigint): number;
  printLines(
    columns: number,
    columnsEnd: number,
    series: number,
    seriesLength: number,
    limit: number,
  ): number;
  printedUtf8(start: number): number;
  xxh64(start: number, length: number): number;
}

/** The module reads whole words and vectors, and so a little past the end of what it is given. */
const OVERREAD = 32;

/** Addresses are signed 32-bit numbers, and the memory grows by a quarter more than is asked. */
const MOST_BYTES = 1.5 * 2 ** 30;

/** The WebAssembly module and its memory, which is handed out in powers of two and reused. */
export class TsmMemory {
  readonly exports: Exports;
  /** These are replaced when the memory grows, so none may be kept over a call that allocates. */
  bytes: Buffer;
  view: DataView;

  readonly #machine = new Machine<Exports>(code.wasm, TsmArea.Heap);
  readonly #freeByPower: number[][] = Array.from({ length: 32 }, () => []);
  #buffer = this.#machine.bytes.buffer;
  #top: number = TsmArea.Heap;

  constructor() {
    this.exports = this.#machine.exports;
    this.bytes = asBuffer(this.#machine.bytes);
    this.view = new DataView(this.bytes.buffer);
    loadNumberTables(this.bytes);
  }

  allocate(size: number): number {
    const power = powerFor(size);
    const reused = this.#freeByPower[power]?.pop();
    if (reused !== undefined) return reused;
    if (this.#top + 2 ** power > MOST_BYTES) {
      throw usageError(
        "one series needs more than 1.5 GB to merge",
        "choose a part of it with --start and --end",
      );
    }
    this.#top += 2 ** power;
    this.#machine.reserve(this.#top);
    if (this.bytes.length !== this.#machine.bytes.length) {
      this.bytes = asBuffer(this.#machine.bytes);
      this.view = new DataView(this.#buffer = this.bytes.buffer);
    }
    return this.#top - 2 ** power;
  }

  free(address: number, size: number): void {
    this.#freeByPower[powerFor(size)]!.push(address);
  }

  /** Several times as quick as a Buffer's `subarray`. */
  slice(address: number, length: number): Uint8Array {
    return new Uint8Array(this.#buffer, address, length);
  }

  word(address: number): number {
    return this.#machine.words[address >> 2]!;
  }

  setWord(address: number, value: number): void {
    this.#machine.words[address >> 2] = value;
  }

  result(name: Result): number {
    return this.word(TsmArea.Results + name);
  }

  timeAt(address: number): bigint {
    return this.view.getBigInt64(address, true);
  }
}

function powerFor(size: number): number {
  return size > MOST_BYTES ? 32 : 32 - Math.clz32(size + OVERREAD);
}

/** A stretch of the memory that can be made larger. */
export class Region {
  start = 0;
  readonly #memory: TsmMemory;
  #size = 0;

  constructor(memory: TsmMemory) {
    this.#memory = memory;
  }

  /** Makes it at least so large, with its first `kept` bytes as they were, and returns its start. */
  reserve(size: number, kept = 0): number {
    if (size <= this.#size) return this.start;
    const start = this.#memory.allocate(size);
    if (kept > 0) this.#memory.bytes.copyWithin(start, this.start, this.start + kept);
    this.release();
    this.#size = (1 << powerFor(size)) - OVERREAD - 1;
    return this.start = start;
  }

  release(): void {
    if (this.#size > 0) this.#memory.free(this.start, this.#size);
    this.#size = 0;
  }
}

/** The decoded values of one field, and the strings that they point to. */
export class Entries {
  readonly memory: TsmMemory;
  /** In bytes. */
  length = 0;
  longestString = 0;
  /** False once entries may be out of order, or hold a time twice. */
  isSorted = true;

  readonly #region: Region;
  #strings: { readonly address: number; readonly size: number; readonly maxTime: bigint }[] = [];

  constructor(memory: TsmMemory) {
    this.memory = memory;
    this.#region = new Region(memory);
  }

  get start(): number {
    return this.#region.start;
  }

  get end(): number {
    return this.#region.start + this.length;
  }

  /** Makes room after the end, and returns the end. */
  reserve(count: number): number {
    return this.#region.reserve(this.length + count * Entry.Size, this.length) + this.length;
  }

  /** Allocates room for strings, which is freed once the entries up to `maxTime` are dropped. */
  allocateStrings(size: number, maxTime: bigint): number {
    const address = this.memory.allocate(size);
    this.#strings.push({ address, size, maxTime });
    return address;
  }

  /** Deletes a range of times among the entries from an address on. */
  delete(from: number, { minTime, maxTime }: TimeRange): void {
    this.length = this.memory.exports.deleteEntries(from, this.end, minTime, maxTime) - this.start;
  }

  sort(): void {
    if (this.isSorted) return;
    const { memory, length } = this;
    const spare = memory.allocate(length);
    this.length = memory.exports.mergeEntries(this.start, this.end, spare) - this.start;
    memory.free(spare, length);
    this.isSorted = true;
  }

  /** Drops the sorted entries before an address. */
  dropUpTo(address: number): void {
    const { memory, start, end } = this;
    if (address < end) memory.bytes.copyWithin(start, address, end);
    this.length = end - address;
    if (this.#strings.length === 0) return;
    this.#strings = this.#strings.filter(({ address, size, maxTime }) => {
      const isInUse = this.length > 0 && maxTime >= memory.timeAt(start);
      if (!isInUse) memory.free(address, size);
      return isInUse;
    });
  }

  release(): void {
    this.dropUpTo(this.end);
    this.#region.release();
    this.longestString = 0;
    this.isSorted = true;
  }
}
