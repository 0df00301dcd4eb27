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

/**
 * A byte in every lane, for use in a loop. The executable's compiler would make a constant anew at each use, so
 * this hides it behind an address, which is never negative.
 */
export function hoisted(byte: i32, address: i32): v128 {
  return i8x16.splat((byte + (address >> 31)) as i8);
}

/** Whether the bytes are UTF-8. ASCII must stand in the 16 bytes before them and the 128 after. */
export function isUtf8(start: i32, end: i32): bool {
  const zero = hoisted(0, start);
  const evenBits = hoisted(0xfe, start);
  const x8f = hoisted(0x8f, start);
  const x9f = hoisted(0x9f, start);
  const xbf = hoisted(0xbf, start);
  const xc0 = hoisted(0xc0, start);
  const xdf = hoisted(0xdf, start);
  const xe0 = hoisted(0xe0, start);
  const xed = hoisted(0xed, start);
  const xef = hoisted(0xef, start);
  const xf0 = hoisted(0xf0, start);
  const xf4 = hoisted(0xf4, start);
  for (let at = start; at <= end; at += 64) {
    const first = v128.or(load<v128>(at - 3), v128.or(load<v128>(at), load<v128>(at, 16)));
    if (i8x16.bitmask(v128.or(first, v128.or(load<v128>(at, 32), load<v128>(at, 48)))) === 0) continue;
    let faults = zero;
    for (let part = at - 3; part < at + 61; part += 16) {
      const bytes = load<v128>(part, 3);
      const before = load<v128>(part, 2);
      const afterLead = v128.or(
        i8x16.sub_sat_u(before, xbf),
        v128.or(i8x16.sub_sat_u(load<v128>(part, 1), xdf), i8x16.sub_sat_u(load<v128>(part), xef)),
      );
      // As signed bytes, continuations are those below 0xc0.
      const misplaced = i8x16.eq(i8x16.eq(afterLead, zero), i8x16.gt_s(xc0, bytes));
      const never = v128.or(i8x16.sub_sat_u(bytes, xf4), i8x16.eq(v128.and(bytes, evenBits), xc0));
      // Four leads take only a half of the continuations: the rest would be too long, a surrogate or too high.
      const ofThree = v128.bitselect(i8x16.eq(before, xed), i8x16.eq(before, xe0), i8x16.gt_s(bytes, x9f));
      const ofFour = v128.bitselect(i8x16.eq(before, xf4), i8x16.eq(before, xf0), i8x16.gt_s(bytes, x8f));
      faults = v128.or(v128.or(faults, misplaced), v128.or(never, v128.or(ofThree, ofFour)));
    }
    if (v128.any_true(faults)) return false;
  }
  return true;
}
