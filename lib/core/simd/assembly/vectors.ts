/// <reference path="./intrinsics.d.ts" />

export function byteAt(address: i32): i32 {
  return i32(load<u8>(address));
}

/** All bits set in each lane that holds the byte. */
export function lanesOf(bytes: v128, byte: i32): v128 {
  return i8x16.eq(bytes, i8x16.splat(byte as i8));
}

/** All bits set in each lane from 0 to `last`. Adding 128 turns the signed comparison into an unsigned one. */
export function lanesUpTo(bytes: v128, last: i32): v128 {
  return i8x16.lt_s(i8x16.add(bytes, i8x16.splat(-128)), i8x16.splat((last - 127) as i8));
}

/** A bit for each of the 16 bytes at the address that is not a digit. */
export function nonDigits(address: i32): i32 {
  return i8x16.bitmask(i8x16.gt_s(i8x16.add(load<v128>(address), i8x16.splat(80)), i8x16.splat(-119)));
}

/** The same for 32 bytes. */
export function wideNonDigits(address: i32): i32 {
  return nonDigits(address) | (nonDigits(address + 16) << 16);
}

/** Whether 19 digits are surely within a signed 64-bit integer, judging by the first three. */
export function isBelowInt64Limit(address: i32): bool {
  return ((byteAt(address) << 16) | (byteAt(address + 1) << 8) | byteAt(address + 2)) < 0x393232;
}

function above(bytes: v128, limit: i32): v128 {
  return i8x16.sub_sat_u(bytes, i8x16.splat(limit as i8));
}

/** Non-zero lanes wherever the 16 bytes at the address break the rules of UTF-8, given the three before. */
function utf8Faults(address: i32): v128 {
  const bytes = load<v128>(address);
  const before = load<v128>(address - 1);
  const afterLead = v128.or(
    above(before, 0xbf),
    v128.or(above(load<v128>(address - 2), 0xdf), above(load<v128>(address - 3), 0xef)),
  );
  // As signed bytes, continuations are those below -64, and 0xa0 and 0x90 are -96 and -112.
  const misplaced = i8x16.eq(lanesOf(afterLead, 0), i8x16.lt_s(bytes, i8x16.splat(-64)));
  const never = v128.or(above(bytes, 0xf4), lanesOf(v128.and(bytes, i8x16.splat(-2)), 0xc0));
  const overlong = v128.or(
    v128.and(lanesOf(before, 0xe0), i8x16.lt_s(bytes, i8x16.splat(-96))),
    v128.and(lanesOf(before, 0xf0), i8x16.lt_s(bytes, i8x16.splat(-112))),
  );
  const tooHigh = v128.or(
    v128.and(lanesOf(before, 0xed), i8x16.gt_s(bytes, i8x16.splat(-97))),
    v128.and(lanesOf(before, 0xf4), i8x16.gt_s(bytes, i8x16.splat(-113))),
  );
  return v128.or(v128.or(misplaced, never), v128.or(overlong, tooHigh));
}

/** Whether the bytes are UTF-8. ASCII must stand in the 16 bytes before them and the 128 after. */
export function isUtf8(start: i32, end: i32): bool {
  for (let at = start; at <= end; at += 64) {
    const first = v128.or(load<v128>(at - 3), v128.or(load<v128>(at), load<v128>(at, 16)));
    if (i8x16.bitmask(v128.or(first, v128.or(load<v128>(at, 32), load<v128>(at, 48)))) === 0) continue;
    let faults = i8x16.splat(0);
    for (let part = at; part < at + 64; part += 16) faults = v128.or(faults, utf8Faults(part));
    if (v128.any_true(faults)) return false;
  }
  return true;
}
