import { Byte, compareUtf8, toBytes } from "../../codec/bytes.ts";
import { escapeName } from "../../codec/escape.ts";
import type { Cursor } from "./cursor.ts";
import type { Column, Draft } from "./draft.ts";

const BACKSLASH = Uint8Array.of(Byte.Backslash);

/** 64-bit FNV-1a, as `Point.hash` has it, in two halves so that no BigInt is made. */
export class Fnv {
  high = 0;
  low = 0;

  start(): void {
    this.high = 0xcbf29ce4 | 0;
    this.low = 0x84222325 | 0;
  }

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

/** In plain ASCII, a measurement has only one spelling. */
function addOwnMeasurement(hash: Fnv, cursor: Cursor): void {
  const names = cursor.names();
  const start = cursor.batch.start(cursor.record);
  const end = start + names.measurementLength;
  let at = start;
  while (at < end && names.bytes[at] !== Byte.Backslash && names.bytes[at]! < 0x80) at++;
  if (at === end) hash.add(names.bytes, start, end);
  else hash.add(toBytes(escapeName(names.measurement(), "measurement")));
}

export function sortedTags(draft: Draft): Column[] {
  return draft.tags.toSorted((a, b) => compareUtf8(a.key, b.key));
}

/** A function that hashes a record's series key. It returns the same object each time. */
export function seriesHasher(draft: Draft): (cursor: Cursor) => Fnv {
  const measurement = toBytes(escapeName(draft.measurement, "measurement"));
  const tags = sortedTags(draft).map(({ key, value }) => ({
    name: toBytes(`,${escapeName(key, "tag key")}=`),
    value,
  }));
  const hash = new Fnv();
  return (cursor) => {
    hash.start();
    if (measurement.length > 0) hash.add(measurement);
    else addOwnMeasurement(hash, cursor);
    for (let i = 0; i < tags.length; i++) {
      hash.add(tags[i]!.name);
      cursor.locate(tags[i]!.value);
      if (cursor.bytes[cursor.start] === Byte.Equals) hash.add(BACKSLASH);
      hash.add(cursor.bytes, cursor.start, cursor.end);
    }
    return hash;
  };
}
