// The AssemblyScript built-ins for 64-bit numbers and bulk memory.

/// <reference path="./intrinsics.d.ts" />

declare function clz<T>(value: T): T;
declare function bswap<T>(value: T): T;

declare namespace memory {
  function copy(to: i32, from: i32, length: i32): void;
  function fill(to: i32, byte: u8, length: i32): void;
}
