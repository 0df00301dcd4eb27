import type { Buffer } from "node:buffer";
import { builtin } from "../../../io/builtins.ts";
import { type RandomAccess, readRange } from "../../../io/random_access.ts";
import { Malformed } from "./findings.ts";

/** The same bytes, with Buffer's ways to read them. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return builtin("buffer").Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function readWhole(file: RandomAccess): Uint8Array {
  return readRange(file, 0, file.size);
}

/** Reads big-endian numbers and counted bytes in turn. It throws {@link Malformed} rather than pass its end. */
export class ByteReader {
  readonly bytes: Buffer;
  readonly view: DataView;
  at: number;
  end: number;

  constructor(bytes: Uint8Array, start = 0, end: number = bytes.length) {
    if (start < 0 || start > end || end > bytes.length) throw new Malformed("points outside the file");
    this.bytes = asBuffer(bytes);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.at = start;
    this.end = end;
  }

  get isDone(): boolean {
    return this.at >= this.end;
  }

  /** Moves past so many bytes, and returns where they start. */
  skip(length: number): number {
    if (!(length >= 0 && length <= this.end - this.at)) throw new Malformed("is cut short");
    return (this.at += length) - length;
  }

  u8(): number {
    return this.bytes[this.skip(1)]!;
  }

  u16(): number {
    return this.view.getUint16(this.skip(2));
  }

  u32(): number {
    return this.view.getUint32(this.skip(4));
  }

  /** For offsets, sizes and ids, which are far below 2^53 unless they are damaged. */
  u64(): number {
    return this.u32() * 2 ** 32 + this.u32();
  }

  i64(): bigint {
    return this.view.getBigInt64(this.skip(8));
  }

  varint(): number {
    for (let value = 0, scale = 1; scale < 2 ** 70; scale *= 128) {
      const byte = this.u8();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new Malformed("has a number of more than 64 bits");
  }

  take(length: number): Uint8Array {
    return this.bytes.subarray(this.skip(length), this.at);
  }

  /** The bytes as a byte string: see keys.ts. */
  byteString(length: number): string {
    return this.bytes.toString("latin1", this.skip(length), this.at);
  }
}

/** Reads a file by small neighbouring ranges, with few calls to the system. */
export class FileWindow {
  readonly #file: RandomAccess;
  readonly #step: number;
  #reader = new ByteReader(new Uint8Array(0));
  #start = 0;
  #end = 0;

  constructor(file: RandomAccess, step: number) {
    this.#file = file;
    this.#step = step;
  }

  /** A reader of just that range, valid until the next call. */
  open(position: number, length: number): ByteReader {
    if (position + length > this.#file.size) throw new Malformed("is cut short");
    if (position < this.#start || position + length > this.#end) {
      const size = Math.min(Math.max(length, this.#step), this.#file.size - position);
      if (size > this.#reader.bytes.length) this.#reader = new ByteReader(new Uint8Array(size));
      this.#file.read(this.#reader.bytes.subarray(0, size), position);
      this.#start = position;
      this.#end = position + size;
    }
    this.#reader.at = position - this.#start;
    this.#reader.end = this.#reader.at + length;
    return this.#reader;
  }
}
