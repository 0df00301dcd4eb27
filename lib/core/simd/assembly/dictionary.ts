/// <reference path="./wide_intrinsics.d.ts" />
// Finds the distinct values of a Parquet column, which are in its PLAIN encoding: eight bytes each, or a 32-bit
// length and a text. Words are read up to seven bytes past a value.

import { DictionaryArea } from "../dictionary_layout.ts";

/** The first word at the address, without what lies past `length` bytes. */
function wordAt(address: i32, length: i32): u64 {
  return length >= 8 ? load<u64>(address) : load<u64>(address) << u64(64 - length * 8);
}

function slotOf(value: i32, length: i32): i32 {
  let hash: u64 = 0;
  for (let at = 0; at < length; at += 8) {
    hash = (rotl<u64>(hash, 29) ^ wordAt(value + at, length - at)) * 0x9e3779b97f4a7c15;
  }
  // A round number has zeros in its low bits, which a product alone would not mix.
  return i32(((hash ^ (hash >> 32)) * 0x9e3779b97f4a7c15) >> (64 - DictionaryArea.SlotBits));
}

/** A text's length comes first, so one of another length differs before its end. */
function isSame(value: i32, other: i32, length: i32): bool {
  for (let at = 0; at < length; at += 8) {
    if (wordAt(value + at, length - at) !== wordAt(other + at, length - at)) return false;
  }
  return true;
}

/**
 * Writes the distinct values at `dictionary`, and a 16-bit index for each value at `indices`. Returns how many
 * are distinct, or 0 if that is more than `most`.
 */
export function buildDictionary(end: i32, isText: bool, most: i32, indices: i32, dictionary: i32): i32 {
  memory.fill(DictionaryArea.Slots, 0, DictionaryArea.Entries - DictionaryArea.Slots);
  let count = 0;
  let free = dictionary;
  for (let value: i32 = DictionaryArea.Values, out = indices; value < end; out += 2) {
    const length = isText ? 4 + load<i32>(value) : 8;
    let slot = slotOf(value, length);
    let found = i32(load<u16>(DictionaryArea.Slots + slot * 2));
    while (found !== 0 && !isSame(value, load<i32>(DictionaryArea.Entries - 4 + found * 4), length)) {
      slot = (slot + 1) & ((1 << DictionaryArea.SlotBits) - 1);
      found = i32(load<u16>(DictionaryArea.Slots + slot * 2));
    }
    if (found === 0) {
      if (count === most) return 0;
      store<i32>(DictionaryArea.Entries + count * 4, free);
      store<u16>(DictionaryArea.Slots + slot * 2, found = ++count);
      memory.copy(free, value, length);
      free += length;
    }
    store<u16>(out, found - 1);
    value += length;
  }
  store<i32>(DictionaryArea.End, free);
  return count;
}

/** Packs 16-bit indices in their own place, `width` bits each, from the low bit up. */
export function packIndices(indices: i32, count: i32, width: i32): void {
  let held: u64 = 0;
  let bits = 0;
  let out = indices;
  for (let i = 0; i < count; i++) {
    held |= u64(load<u16>(indices + i * 2)) << u64(bits);
    bits += width;
    if (bits < 32) continue;
    store<u32>(out, u32(held));
    out += 4;
    held >>= 32;
    bits -= 32;
  }
  store<u32>(out, u32(held));
  memory.fill(out + 4, 0, 16);
}
