import { Byte } from "./bytes.ts";

const encoder = new TextEncoder();

/** A growing buffer that is reused from block to block. */
export class ByteWriter {
  bytes: Uint8Array;
  length = 0;

  constructor(capacity = 1024) {
    this.bytes = new Uint8Array(capacity);
  }

  /** Makes room for `extra` more bytes, and returns the buffer that holds it. */
  reserve(extra: number): Uint8Array {
    if (this.length + extra > this.bytes.length) {
      const grown = new Uint8Array(Math.max(this.length + extra, this.bytes.length * 2));
      grown.set(this.view());
      this.bytes = grown;
    }
    return this.bytes;
  }

  byte(value: number): void {
    this.reserve(1)[this.length++] = value;
  }

  copy(source: Uint8Array, start = 0, end: number = source.length): void {
    const bytes = this.reserve(end - start);
    // `subarray` allocates, which only pays for longer runs.
    if (end - start > 96) {
      bytes.set(source.subarray(start, end), this.length);
      this.length += end - start;
      return;
    }
    let length = this.length;
    for (let i = start; i < end; i++) bytes[length++] = source[i]!;
    this.length = length;
  }

  text(value: string): void {
    const bytes = this.reserve(value.length * 3);
    let i = 0;
    if (value.length <= 48) {
      while (i < value.length && value.charCodeAt(i) < 0x80) bytes[this.length++] = value.charCodeAt(i++);
    }
    if (i < value.length) {
      this.length += encoder.encodeInto(value.slice(i), bytes.subarray(this.length)).written;
    }
  }

  /** Writes a whole number from 0 to 2^53, padded with zeros to at least `width` digits. */
  digits(value: number, width = 1): void {
    // In parts of 32 bits, dividing is several times as fast.
    if (value >= 2 ** 31) {
      const low = value % 1e9;
      this.digits((value - low) / 1e9, width - 9);
      return this.digits(low, 9);
    }
    let rest = value | 0;
    let count = 1;
    for (let power = 10; power <= rest; power *= 10) count++;
    if (count < width) count = width;
    const bytes = this.reserve(count);
    const first = this.length;
    for (let i = first + count - 1; i >= first; i--) {
      const tens = rest / 10 | 0;
      bytes[i] = Byte.Zero + (rest - tens * 10);
      rest = tens;
    }
    this.length = first + count;
  }

  /** What has been written. It is valid until the next write. */
  view(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }

  /** Empties the writer and returns what it held, which is valid until the next write. */
  take(): Uint8Array {
    const written = this.view();
    this.length = 0;
    return written;
  }
}
