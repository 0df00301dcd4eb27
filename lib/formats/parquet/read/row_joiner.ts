import code from "../../../core/simd/join.json" with { type: "json" };
import { JoinArea, JoinColumn } from "../../../core/simd/join_layout.ts";
import { Machine, PADDING } from "../../../core/simd/machine.ts";
import { SourceError } from "../../../io/source.ts";

/** Rows are joined up to this length at a time, since a dictionary can give each the same long text. */
const PIECE_LENGTH = 1 << 18;

/** Addresses are signed 32-bit numbers, and the memory grows by a quarter more than it is asked for. */
const MAX_MEMORY = 1.5e9;

interface Exports {
  locateCells(columns: number, rows: number, cells: number): void;
  joinRows(columns: number, rows: number, cells: number, output: number, limit: number): number;
}

/** The keys of the rooms that no column points to. */
const enum OwnRoom {
  Output,
  Cells,
}

/** A part of the memory. One that is too small is left behind for a new one. */
interface Room {
  at: number;
  size: number;
}

/** Joins slices of columns, whose cells have been printed, into rows. */
export class RowJoiner {
  readonly #machine: Machine<Exports>;
  readonly #columnCount: number;
  /** By the address of the word that points to them. */
  readonly #rooms = new Map<number, Room>();
  #free: number;
  /** No row is longer than the text of all columns. */
  #textRoom = 0;

  constructor(columnCount: number) {
    this.#columnCount = columnCount;
    this.#free = JoinArea.Columns + columnCount * JoinColumn.Size;
    this.#machine = new Machine(code.wasm, this.#free);
  }

  /** Cell `i` is the text from `ends[i]` to `ends[i + 1]`. They stay until others are given. */
  setCells(column: number, text: Uint8Array, ends: Int32Array): void {
    const address = this.#addressOf(column, JoinColumn.Text);
    this.#textRoom -= this.#rooms.get(address)?.size ?? 0;
    this.#put(address, text);
    this.#textRoom += this.#rooms.get(address)!.size;
    this.#put(this.#addressOf(column, JoinColumn.Ends), ends);
  }

  /** Says which cell each row of the next slice has. A column that is never told has its first in every row. */
  setRows(column: number, defined: Uint8Array | undefined, indices: Int32Array | undefined): void {
    this.#put(this.#addressOf(column, JoinColumn.Defined), defined);
    this.#put(this.#addressOf(column, JoinColumn.Indices), indices);
    this.#machine.words[this.#addressOf(column, JoinColumn.Step) / 4] = 1;
  }

  /** Each piece is valid until the next is asked for. */
  *join(rowCount: number): Generator<Uint8Array> {
    const machine = this.#machine;
    const output = this.#room(OwnRoom.Output, PIECE_LENGTH + this.#textRoom + this.#columnCount);
    const cells = this.#room(OwnRoom.Cells, rowCount * this.#columnCount * 8);
    machine.exports.locateCells(this.#columnCount, rowCount, cells);
    for (machine.words[JoinArea.Row / 4] = 0; machine.words[JoinArea.Row / 4]! < rowCount;) {
      yield machine.bytes.subarray(
        output,
        machine.exports.joinRows(this.#columnCount, rowCount, cells, output, output + PIECE_LENGTH),
      );
    }
  }

  #addressOf(column: number, field: JoinColumn): number {
    return JoinArea.Columns + column * JoinColumn.Size + field;
  }

  #put(address: number, data: Uint8Array | Int32Array | undefined): void {
    const at = data ? this.#room(address, data.byteLength) : 0;
    if (data) this.#machine.bytes.set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength), at);
    this.#machine.words[address / 4] = at;
  }

  #room(key: number, length: number): number {
    const room = this.#rooms.get(key);
    if (room && room.size >= length) return room.at;
    const [at, size] = [this.#free, Math.ceil(length * 1.5 / 8) * 8];
    this.#free += size + PADDING;
    if (this.#free > MAX_MEMORY) {
      const help = "pass --ignore for its largest columns, or write it anew with smaller row groups";
      throw new SourceError(
        "expansion-limit",
        "the Parquet file's pages together take more than a gigabyte",
        help,
      );
    }
    this.#machine.reserve(this.#free);
    this.#rooms.set(key, { at, size });
    return at;
  }
}
