// Reads the MessagePack in which InfluxDB 1.x and 2.x answer. Unlike their JSON and CSV, it tells floats from
// integers and an empty string from none, and keeps every byte of a string.
//
// A value starts with a byte that gives its kind. Small integers and lengths stand in that byte, and larger
// ones follow it, big-endian. Nothing gives the length of a whole message, so `next` walks it as it arrives.

import { ByteWriter } from "../../codec/byte_writer.ts";
import { NumberPrinter, type PrintedNumbers } from "../../core/simd/number_printer.ts";

export const enum Mark {
  FixMap = 0x80,
  FixArray = 0x90,
  FixString = 0xa0,
  Nil = 0xc0,
  False = 0xc2,
  True = 0xc3,
  Float32 = 0xca,
  Float64 = 0xcb,
  Uint8 = 0xcc,
  Uint64 = 0xcf,
  Int8 = 0xd0,
  Int64 = 0xd3,
  String8 = 0xd9,
  String32 = 0xdb,
  Array16 = 0xdc,
  Array32 = 0xdd,
  Map16 = 0xde,
  Map32 = 0xdf,
  NegativeFixInt = 0xe0,
}

/** How many bytes of number or length follow each mark; -1 for the kinds that no reply holds. */
const WIDTHS = new Int8Array(256).fill(-1, Mark.Nil + 1, Mark.NegativeFixInt);
WIDTHS.set([0, 0], Mark.False);
WIDTHS.set([4, 8, 1, 2, 4, 8, 1, 2, 4, 8], Mark.Float32);
WIDTHS.set([1, 2, 4, 2, 4, 2, 4], Mark.String8);

export function isString(mark: number): boolean {
  return (mark >= Mark.FixString && mark < Mark.Nil) || (mark >= Mark.String8 && mark <= Mark.String32);
}

export function isFloat(mark: number): boolean {
  return mark === Mark.Float64 || mark === Mark.Float32;
}

/** The numbers of one kind in a message. They are printed all at once, and then taken in their order. */
class Numbers {
  words = new Int32Array(1 << 12);
  count = 0;
  taken = 0;
  printed: PrintedNumbers = { text: new Uint8Array(0), ends: new Int32Array(0) };
  readonly #printer = new NumberPrinter();

  add(high: number, low: number): void {
    if (this.count * 2 === this.words.length) {
      const words = this.words;
      (this.words = new Int32Array(words.length * 2)).set(words);
    }
    this.words[this.count * 2] = low;
    this.words[this.count++ * 2 + 1] = high;
  }

  print(kind: Float64ArrayConstructor | BigInt64ArrayConstructor): void {
    this.printed = this.#printer.print(new kind(this.words.buffer, 0, this.count));
    this.count = this.taken = 0;
  }

  write(output: ByteWriter): void {
    const { text, ends } = this.printed;
    output.copy(text, this.taken === 0 ? 0 : ends[this.taken - 1]!, ends[this.taken++]!);
  }
}

export class MalformedMessage extends Error {}

/** Takes a reply's bytes, and gives a cursor over each whole message. Each message must be read to its end. */
export class MessagePack {
  bytes: Uint8Array = new Uint8Array(0);
  at = 0;
  readonly #buffer = new ByteWriter(1 << 18);
  #view: DataView = new DataView(this.bytes.buffer);
  #start = 0;
  #walked = 0;
  #valuesLeft = 1;
  readonly #floats = new Numbers();
  readonly #integers = new Numbers();
  readonly #widened = new DataView(new ArrayBuffer(8));

  /** Whether a message has begun and not ended. */
  get isWithinMessage(): boolean {
    return this.#start < this.#buffer.length;
  }

  reset(): void {
    this.#buffer.length =
      this.#start =
      this.#walked =
      this.#floats.count =
      this.#integers.count =
        0;
    this.#valuesLeft = 1;
  }

  push(chunk: Uint8Array): void {
    const buffer = this.#buffer;
    if (this.#start > 0) {
      buffer.bytes.copyWithin(0, this.#start, buffer.length);
      buffer.length -= this.#start;
      this.#walked -= this.#start;
      this.#start = 0;
    }
    buffer.copy(chunk);
    if (this.bytes !== buffer.bytes) this.#view = new DataView((this.bytes = buffer.bytes).buffer);
  }

  /** Puts the cursor on the next message, if it is all there. */
  next(): boolean {
    const bytes = this.bytes;
    const end = this.#buffer.length;
    let at = this.#walked;
    let left = this.#valuesLeft;
    while (left > 0 && at < end) {
      const mark = bytes[at]!;
      const width = WIDTHS[mark]!;
      if (width < 0) throw new MalformedMessage();
      let next = at + 1 + width;
      if (next > end) break;
      if (isString(mark)) {
        if ((next += this.#lengthAt(at)) > end) break;
      } else if (mark < Mark.FixMap || mark >= Mark.NegativeFixInt) {
        this.#integers.add(mark << 24 >> 31, mark << 24 >> 24);
      } else if (mark < Mark.FixArray || mark >= Mark.Map16) left += 2 * this.#lengthAt(at);
      else if (mark < Mark.FixString || mark >= Mark.Array16) left += this.#lengthAt(at);
      else if (width > 0) this.#gather(mark, at + 1);
      at = next;
      left--;
    }
    this.#walked = at;
    this.#valuesLeft = left || 1;
    if (left > 0) return false;
    this.at = this.#start;
    this.#start = at;
    this.#floats.print(Float64Array);
    this.#integers.print(BigInt64Array);
    return true;
  }

  /** Steps into a map, an array or a string, and gives its length. */
  enter(): number {
    const length = this.#lengthAt(this.at);
    this.at += 1 + WIDTHS[this.bytes[this.at]!]!;
    return length;
  }

  /** A string with one character for each byte, so that bytes which are not UTF-8 stay as they are. */
  binaryString(): string {
    let text = "";
    for (let left = this.enter(); left > 0; left--) text += String.fromCharCode(this.bytes[this.at++]!);
    return text;
  }

  writeNumber(output: ByteWriter): void {
    const mark = this.bytes[this.at]!;
    if (isFloat(mark)) this.#floats.write(output);
    else if (mark === Mark.Uint64 && this.bytes[this.at + 1]! >= 0x80) {
      this.#integers.taken++;
      output.text(String(this.#view.getBigUint64(this.at + 1)));
    } else this.#integers.write(output);
    this.at += 1 + WIDTHS[mark]!;
  }

  skip(): void {
    for (let left = 1; left > 0; left--) {
      const mark = this.bytes[this.at]!;
      const length = this.enter();
      if (isString(mark)) this.at += length;
      else if (isFloat(mark)) this.#floats.taken++;
      else if (
        mark < Mark.FixMap || mark >= Mark.NegativeFixInt || (mark >= Mark.Uint8 && mark <= Mark.Int64)
      ) {
        this.#integers.taken++;
      } else if (mark < Mark.FixArray || mark >= Mark.Map16) left += 2 * length;
      else if (mark < Mark.FixString || mark >= Mark.Array16) left += length;
    }
  }

  #lengthAt(at: number): number {
    const mark = this.bytes[at]!;
    if (mark < Mark.Nil) return mark & (mark < Mark.FixString ? 15 : 31);
    return mark < Mark.String8 ? 0 : this.#unsigned(at + 1, WIDTHS[mark]!);
  }

  #unsigned(at: number, width: number): number {
    const view = this.#view;
    return width === 4
      ? view.getUint32(at)
      : width === 2
      ? view.getUint16(at)
      : width
      ? view.getUint8(at)
      : 0;
  }

  #gather(mark: number, at: number): void {
    const view = this.#view;
    const width = WIDTHS[mark]!;
    if (width === 8) {
      (mark === Mark.Float64 ? this.#floats : this.#integers).add(view.getInt32(at), view.getInt32(at + 4));
    } else if (mark === Mark.Float32) {
      this.#widened.setFloat64(0, view.getFloat32(at));
      this.#floats.add(this.#widened.getInt32(0), this.#widened.getInt32(4));
    } else {
      const shift = 32 - width * 8;
      const value = this.#unsigned(at, width) << shift >> shift;
      if (mark >= Mark.Int8) this.#integers.add(value >> 31, value);
      else this.#integers.add(0, this.#unsigned(at, width));
    }
  }
}
