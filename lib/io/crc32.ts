import { builtin, bun } from "./builtins.ts";

/** The CRC-32 of IEEE 802.3, reflected. */
const POLYNOMIAL = 0xedb88320;

let native: ((bytes: Uint8Array, before: number) => number) | undefined;
let table: Int32Array | undefined;

function remainderOf(byte: number): number {
  let remainder = byte;
  for (let bit = 0; bit < 8; bit++) remainder = remainder >>> 1 ^ (remainder & 1 ? POLYNOMIAL : 0);
  return remainder;
}

/** The checksum of zip, gzip, TSM and Parquet, going on from that of the bytes before. */
export function crc32(bytes: Uint8Array, before = 0): number {
  if (bytes.length === 0) return before;
  // Bun's own spares a short run the loading of node:zlib.
  native ??= bun?.hash.crc32 ?? builtin("zlib").crc32;
  if (native) return native(bytes, before);
  // Node has the function from 20.15 on.
  table ??= Int32Array.from({ length: 256 }, (_, byte) => remainderOf(byte));
  let sum = ~before;
  for (const byte of bytes) sum = table[(sum ^ byte) & 255]! ^ sum >>> 8;
  return ~sum >>> 0;
}
