// The AssemblyScript built-ins that this folder uses. AssemblyScript's own declarations replace the standard
// library, so they cannot be checked together with the rest of the source.

type bool = boolean;
type i8 = number;
type u8 = number;
type u16 = number;
type i32 = number;
type u32 = number;
type i64 = number;
type u64 = number;
type f64 = number;
type v128 = { readonly lanes: unique symbol };

declare function load<T>(address: i32, offset?: i32): T;
declare function store<T>(address: i32, value: T, offset?: i32): void;
declare function ctz<T>(value: T): T;
declare function min<T>(first: T, second: T): T;
declare function rotl<T>(value: T, bits: T): T;
declare function i32(value: number | bool): i32;
declare function u32(value: number): u32;
declare function i64(value: number): i64;
declare function u64(value: number): u64;
declare function f64(value: number): f64;

declare namespace v128 {
  function and(a: v128, b: v128): v128;
  function or(a: v128, b: v128): v128;
  function xor(a: v128, b: v128): v128;
  function bitselect(ones: v128, zeros: v128, mask: v128): v128;
  function any_true(a: v128): bool;
}

declare namespace i8x16 {
  function splat(value: i8): v128;
  function eq(a: v128, b: v128): v128;
  function lt_s(a: v128, b: v128): v128;
  function gt_s(a: v128, b: v128): v128;
  function add(a: v128, b: v128): v128;
  function sub_sat_u(a: v128, b: v128): v128;
  function min_u(a: v128, b: v128): v128;
  function swizzle(table: v128, indices: v128): v128;
  function bitmask(a: v128): i32;
}

declare namespace i16x8 {
  function splat(value: i32): v128;
  function add(a: v128, b: v128): v128;
  function mul(a: v128, b: v128): v128;
  function shr_u(a: v128, bits: i32): v128;
}
