/// <reference path="./intrinsics.d.ts" />

export function mix(hash: u64, word: u64): u64 {
  const product = (hash ^ word) * ((u64(0x9e3779b9) << 32) | 0x7f4a7c15);
  return product ^ (product >> 29);
}

export function hashOf(start: i32, end: i32, seed: u64): u64 {
  let hash = seed;
  let at = start;
  for (; end - at >= 8; at += 8) hash = mix(hash, load<u64>(at));
  return mix(hash, (load<u64>(at) << u64(63 - (end - at) * 8)) << 1);
}
