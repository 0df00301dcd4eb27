import { Byte, compareUtf8, toBytes } from "../../codec/bytes.ts";
import { escapeName } from "../../codec/escape.ts";
import type { Cursor } from "./cursor.ts";
import type { Column, Draft } from "./draft.ts";

const BACKSLASH = Uint8Array.of(Byte.Backslash);

/** 64-bit FNV-1a, as `Point.hash` has it, in two halves so that no BigInt is made. */
export class Fnv {
  high = 0xcbf29ce4 | 0;
  low = 0x84222325 | 0;

  add(bytes: Uint8Array, start = 0, end: number = bytes.length): this {
    let { high, low } = this;
    for (let i = start; i < end; i++) {
      // The prime is 2^40 + 0x1b3.
      low ^= bytes[i]!;
      const carry = ((low >>> 16) * 0x1b3 + ((low & 0xffff) * 0x1b3 >>> 16)) >>> 16;
      high = Math.imul(high, 0x1b3) + (low << 8) + carry | 0;
      low = Math.imul(low, 0x1b3);
    }
    this.high = high;
    this.low = low;
    return this;
  }
}

export function sortedTags(draft: Draft): Column[] {
  return draft.tags.toSorted((a, b) => compareUtf8(a.key, b.key));
}

/** A function that hashes `prefix` and a record's series key. It returns the same object each time. */
export function seriesHasher(draft: Draft, prefix = ""): (cursor: Cursor) => Fnv {
  const { high, low } = new Fnv().add(toBytes(prefix + escapeName(draft.measurement, "measurement")));
  const tags = sortedTags(draft).map(({ key, value }) => ({
    name: toBytes(`,${escapeName(key, "tag key")}=`),
    value,
  }));
  const hash = new Fnv();
  return (cursor) => {
    hash.high = high;
    hash.low = low;
    for (let i = 0; i < tags.length; i++) {
      hash.add(tags[i]!.name);
      cursor.locate(tags[i]!.value);
      if (cursor.bytes[cursor.start] === Byte.Equals) hash.add(BACKSLASH);
      hash.add(cursor.bytes, cursor.start, cursor.end);
    }
    return hash;
  };
}
