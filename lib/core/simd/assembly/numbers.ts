/// <reference path="./wide_intrinsics.d.ts" />
// Prints arrays of 64-bit numbers, each text right after the one before, and notes where each ends.

import { isFiniteFloat, printFloat, printSigned, printUnsigned } from "./number_text.ts";
import { printTime } from "./time_text.ts";

export function printFloats(values: i32, count: i32, ends: i32, text: i32): void {
  for (let i = 0, out = text; i < count; i++) {
    const bits = load<u64>(values + i * 8);
    if (isFiniteFloat(bits)) out = printFloat(bits, out);
    store<i32>(ends + i * 4, out - text);
  }
}

export function printIntegers(values: i32, count: i32, ends: i32, text: i32, isSigned: bool): void {
  for (let i = 0, out = text; i < count; i++) {
    const value = load<u64>(values + i * 8);
    out = isSigned ? printSigned(i64(value), out) : printUnsigned(value, out);
    store<i32>(ends + i * 4, out - text);
  }
}

/** Says whether all of the times could be printed. */
export function printTimes(values: i32, count: i32, ends: i32, text: i32, perSecond: i32, isUtc: bool): bool {
  for (let i = 0, out = text; i < count; i++) {
    out = printTime(load<i64>(values + i * 8), perSecond, out);
    if (out === 0) return false;
    store<u8>(out, 0x5a);
    out += i32(isUtc);
    store<i32>(ends + i * 4, out - text);
  }
  return true;
}
