import { Region, TsmMemory } from "../shard/memory.ts";

/** Of a series file, and of a TSI index. */
export const PARTITIONS = 8;

let scratch: { readonly memory: TsmMemory; readonly region: Region } | undefined;

/** Takes a byte string: for the series file the binary key, and for a TSI index the escaped text. */
export function partitionOf(key: string): number {
  if (!scratch) {
    const memory = new TsmMemory();
    scratch = { memory, region: new Region(memory) };
  }
  const address = scratch.region.reserve(key.length);
  scratch.memory.bytes.write(key, address, "latin1");
  return scratch.memory.exports.xxh64(address, key.length) & PARTITIONS - 1;
}
