// A partition of the series file may have a file `index`, which saves the server from reading the segments.
//
//   header  "SIDX", version 1, and then 8 bytes each: highest id, highest offset, count, capacity, and the
//           offset and size of each of the two maps
//   maps    for each slot, offset and id in the first map, id and offset in the second; zeros if it is free
//
// An offset is a segment's number times 2^32, plus the position of an entry in it.

import { ByteReader, readWhole } from "../files/byte_reader.ts";
import { Malformed, type OpenFile, reasonOf, type Report } from "../files/findings.ts";
import { type Partition, SeriesFlag } from "./series_file.ts";

const HEADER = "SIDX\x01";
const SLOT_SIZE = 16;

/** Checks that both maps agree with the segments, and hold every series that is alive. */
export function checkSeriesIndex(
  file: OpenFile,
  { segments }: Partition,
  deadIds: ReadonlySet<number>,
  report: Report,
): void {
  const offsets = new Map<number, number>();
  for (const { number, entries } of segments) {
    for (const { flag, id, position } of entries) {
      if (flag === SeriesFlag.Insert) offsets.set(id, number * 2 ** 32 + position);
    }
  }
  const header = new ByteReader(readWhole(file));
  try {
    if (header.byteString(HEADER.length) !== HEADER) throw new Malformed("has no signature");
    const [, highestOffset, , capacity] = [header.u64(), header.u64(), header.u64(), header.u64()];
    for (const hasIdFirst of [false, true]) {
      const [start, size] = [header.u64(), header.u64()];
      if (size !== capacity * SLOT_SIZE) throw new Malformed("has a damaged header");
      const listed = new Set<number>();
      for (const slots = new ByteReader(header.bytes, start, start + size); !slots.isDone;) {
        const [first, second] = [slots.u64(), slots.u64()];
        const [id, offset] = hasIdFirst ? [first, second] : [second, first];
        if (offset !== (id === 0 ? 0 : offsets.get(id))) {
          throw new Malformed(`has a wrong place for series ${id}`);
        }
        listed.add(id);
      }
      for (const [id, offset] of offsets) {
        if (offset <= highestOffset && !deadIds.has(id) && !listed.has(id)) {
          throw new Malformed(`lacks series ${id}`);
        }
      }
    }
  } catch (error) {
    const help = "remove this file while the server is stopped: the server makes it anew";
    report({
      file: file.name,
      rule: "damaged-index",
      message: `the index of the series file ${reasonOf(error)}`,
      help,
    });
  }
}
