// Prints the numbers of a page, each with the digits that it was stored with.

import { ByteWriter } from "../../../codec/byte_writer.ts";
import { Byte } from "../../../codec/bytes.ts";
import { POWERS_OF_TEN } from "../../../core/number_parsing.ts";
import { NumberPrinter, type PrintedNumbers } from "../../../core/simd/number_printer.ts";
import { readerOf, type Values } from "./encodings.ts";

/** Appends the cells of the values from `first` up to `end`, and notes where each ends from `ends[1]` on. */
export type CellPrinter = (
  values: Values,
  first: number,
  end: number,
  text: ByteWriter,
  ends: Int32Array,
) => void;

let printer: NumberPrinter | undefined;
const aligned = new ByteWriter(0);

function wideBuffer(count: number): ArrayBufferLike {
  return aligned.reserve(count * 8).buffer;
}

/** Makes a printer of a function that writes one value, which lies from `at` to `end` in the view. */
export function eachValue(
  write: (text: ByteWriter, view: DataView, at: number, end: number, bytes: Uint8Array) => void,
): CellPrinter {
  return ({ bytes, width, spans }, first, end, text, ends) => {
    const { view } = readerOf(bytes);
    for (let i = first; i < end; i++) {
      if (width > 0) write(text, view, i * width, (i + 1) * width, bytes);
      else write(text, view, spans![i * 2]!, spans![i * 2 + 1]!, bytes);
      ends[i - first + 1] = text.length;
    }
  };
}

function printIntegers(
  { bytes, width }: Values,
  first: number,
  end: number,
  isSigned: boolean,
): PrintedNumbers {
  const count = end - first;
  const buffer = wideBuffer(count);
  if (width === 8) aligned.bytes.set(bytes.subarray(first * 8, end * 8));
  else {
    const [{ view }, words] = [readerOf(bytes), new Int32Array(buffer, 0, count * 2)];
    for (let i = 0; i < count; i++) {
      const value = words[i * 2] = view.getInt32((first + i) * 4, true);
      words[i * 2 + 1] = isSigned ? value >> 31 : 0;
    }
  }
  return (printer ??= new NumberPrinter()).print(
    isSigned ? new BigInt64Array(buffer, 0, count) : new BigUint64Array(buffer, 0, count),
  );
}

export function integerCells(isSigned: boolean): CellPrinter {
  return (values, first, end, text, ends) => {
    const printed = printIntegers(values, first, end, isSigned);
    text.copy(printed.text);
    ends.set(printed.ends, 1);
  };
}

/** Prints 64-bit times in bulk, and leaves a slice with any other to `printRare`. */
export function timeCells(perSecond: number, isUtc: boolean, printRare: CellPrinter): CellPrinter {
  return (values, first, end, text, ends) => {
    if (values.width !== 8) return printRare(values, first, end, text, ends);
    const ticks = new BigInt64Array(wideBuffer(end - first), 0, end - first);
    aligned.bytes.set(values.bytes.subarray(first * 8, end * 8));
    const printed = (printer ??= new NumberPrinter()).printTimes(ticks, perSecond, isUtc);
    if (!printed) return printRare(values, first, end, text, ends);
    text.copy(printed.text);
    ends.set(printed.ends, 1);
  };
}

function printFloats(floats: Float64Array, text: ByteWriter, ends: Int32Array): void {
  const printed = (printer ??= new NumberPrinter()).print(floats);
  let finite = 0;
  while (finite < floats.length && Number.isFinite(floats[finite])) finite++;
  if (finite === floats.length) {
    text.copy(printed.text);
    return ends.set(printed.ends, 1);
  }
  for (let i = 0, start = 0; i < floats.length; start = printed.ends[i++]!) {
    const value = floats[i]!;
    if (Number.isFinite(value)) text.copy(printed.text, start, printed.ends[i]);
    else text.text(Number.isNaN(value) ? "NaN" : value < 0 ? "-inf" : "inf");
    ends[i + 1] = text.length;
  }
}

export const doubleCells: CellPrinter = ({ bytes }, first, end, text, ends) => {
  const floats = new Float64Array(wideBuffer(end - first), 0, end - first);
  aligned.bytes.set(bytes.subarray(first * 8, end * 8));
  printFloats(floats, text, ends);
};

/** The first of `value`'s spellings, from the shortest up, that `isSame` takes for it. */
function shortest(value: number, isSame: (decimal: number) => boolean): number {
  for (let digits = 1;; digits++) {
    const decimal = Number(value.toPrecision(digits));
    if (isSame(decimal)) return decimal;
  }
}

/** Any decimal of up to 6 digits survives a 32-bit float, and 9 tell all such floats apart. */
const SAFE_FLOAT32_DIGITS = 6;

/** The 64-bit float that has the shortest spelling of a 32-bit one: 0.1, and not 0.10000000149. */
export function widenFloat32(value: number): number {
  if (value === 0 || !Number.isFinite(value)) return value;
  const places = Math.max(0, SAFE_FLOAT32_DIGITS - 1 - Math.floor(Math.log10(Math.abs(value))));
  // Within these bounds the scaled value is exact, so it rounds as its digits do.
  if (Math.abs(value) < 2 ** 24 && places <= 9) {
    for (let scale = POWERS_OF_TEN[places]!, tries = 0; tries < 4; tries++, scale *= 10) {
      const scaled = Math.abs(value) * scale;
      const whole = Math.round(scaled);
      const decimal = Math.sign(value) * (whole - scaled === 0.5 ? whole - whole % 2 : whole) / scale;
      if (Math.fround(decimal) === value) return decimal;
    }
  }
  return shortest(value, (decimal) => Math.fround(decimal) === value);
}

function widenFloat16(bits: number): number {
  const [exponent, fraction, sign] = [bits >> 10 & 31, bits & 1023, bits >> 15 ? -1 : 1];
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  const step = 2 ** (Math.max(exponent, 1) - 25);
  const value = (exponent ? fraction + 1024 : fraction) * step;
  // Below a power of two, the floats lie twice as close.
  const below = fraction === 0 && exponent > 1 ? step / 4 : step / 2;
  const [low, high] = [value - below, value + step / 2];
  const isSame = (decimal: number): boolean =>
    (decimal > low && decimal < high) || (fraction % 2 === 0 && (decimal === low || decimal === high));
  return sign * shortest(value, isSame);
}

export const narrowFloatCells: CellPrinter = ({ bytes, width }, first, end, text, ends) => {
  const { view } = readerOf(bytes);
  const floats = new Float64Array(wideBuffer(end - first), 0, end - first);
  for (let i = 0, at = first * width; i < floats.length; i++, at += width) {
    floats[i] = width === 4
      ? widenFloat32(view.getFloat32(at, true))
      : widenFloat16(view.getUint16(at, true));
  }
  printFloats(floats, text, ends);
};

/** Writes a whole number's digits with the last `scale` of them after a point. */
function writeScaled(text: ByteWriter, digits: Uint8Array, start: number, end: number, scale: number): void {
  if (digits[start] === Byte.Minus) text.byte(digits[start++]!);
  const point = Math.max(start, end - scale);
  if (point === start) text.byte(Byte.Zero);
  text.copy(digits, start, point);
  if (scale === 0) return;
  text.byte(Byte.Dot);
  for (let zeros = scale - (end - point); zeros > 0; zeros--) text.byte(Byte.Zero);
  text.copy(digits, point, end);
}

/** A decimal is a whole number, stored as an integer or as big-endian bytes, and a scale. */
export function decimalCells(isInteger: boolean, scale: number): CellPrinter {
  if (isInteger) {
    return (values, first, end, text, ends) => {
      const printed = printIntegers(values, first, end, true);
      for (let i = 0, start = 0; i < end - first; start = printed.ends[i++]!) {
        writeScaled(text, printed.text, start, printed.ends[i]!, scale);
        ends[i + 1] = text.length;
      }
    };
  }
  const digits = new ByteWriter();
  return eachValue((text, view, start, end, bytes) => {
    let whole = start < end ? view.getInt8(start) : 0;
    for (let at = start + 1; at < end; at++) whole = whole * 256 + bytes[at]!;
    // The margin is for a negative number, whose last step comes from further out.
    if (Math.abs(whole) < 2 ** 52) {
      if (whole < 0) digits.byte(Byte.Minus);
      digits.digits(Math.abs(whole));
    } else {
      digits.text(
        String(
          bytes.subarray(start + 1, end).reduce(
            (sum, byte) => sum << 8n | BigInt(byte),
            BigInt(view.getInt8(start)),
          ),
        ),
      );
    }
    writeScaled(text, digits.bytes, 0, digits.length, scale);
    digits.length = 0;
  });
}
