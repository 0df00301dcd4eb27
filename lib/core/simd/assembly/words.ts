/// <reference path="./intrinsics.d.ts" />
// Searches of eight bytes at a time, in a 64-bit word.
//
// The executable's optimising compiler passes over any function that has a vector in it, and most cells are
// shorter than a word anyway. A mask has the top bit set in the first byte that is found; what it has in later
// bytes means nothing.

function repeated(byte: i32): u64 {
  return ((u64(0x01010101) << 32) | u64(0x01010101)) * u64(byte);
}

export function bytesBelow(word: u64, limit: i32): u64 {
  return (word - repeated(limit)) & ~word & repeated(0x80);
}

export function bytesOf(word: u64, byte: i32): u64 {
  return bytesBelow(word ^ repeated(byte), 1);
}

/** The index of the first byte of a mask, or 8. */
export function firstOf(mask: u64): i32 {
  return i32(ctz<u64>(mask)) >> 3;
}

export function afterDigits(from: i32): i32 {
  let at = from;
  let count = 8;
  while (count === 8) {
    const values = load<u64>(at) ^ repeated(0x30);
    count = firstOf(((values + repeated(0x80 - 10)) | values) & repeated(0x80));
    at += count;
  }
  return at;
}

export function writeZeros(from: i32, count: i32): i32 {
  for (let done = 0; done < count; done += 8) store<u64>(from + done, repeated(0x30));
  return from + count;
}
