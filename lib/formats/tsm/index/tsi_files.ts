// The two kinds of file in a TSI index. Integers are big-endian, and a span is an offset (8) and a size (8).
//
// A log, .tsl, is only entries: a flag, the series id as a varint, three names that each follow their length
// (measurement, tag key, tag value), and a CRC-32.
//
// An index file, .tsi, starts with "TSI1" and is read from its end. Each trailer ends with a version (2).
//
//   file trailer         spans of the measurement block, the ids, the tombstoned ids and two sketches
//   measurement trailer  spans in the block: its data, a hash index, two sketches
//   measurement          flag, span of its tag block in the file, name, series count, ids
//   tag trailer          spans in the block: values, keys, a hash index; and the block's size
//   tag key              flag, spans in the block of its values and their hash index, name
//   tag value            flag, name, series count, ids

import { crc32 } from "../../../io/crc32.ts";
import { ByteReader } from "../files/byte_reader.ts";
import { Malformed } from "../files/findings.ts";
import { readRoaring } from "./roaring.ts";

/** A measurement, tag key or tag value that a file names. */
export interface IndexedName {
  /** From the measurement down, as byte strings. */
  readonly path: readonly string[];
  readonly isDeleted: boolean;
  /** How many series the file lists for it, and in how many bytes. */
  readonly seriesCount: number;
  readonly idBytes: number;
}

export interface TsiFile {
  readonly ids: Set<number>;
  readonly deadIds: Set<number>;
  readonly names: IndexedName[];
}

export const enum LogFlag {
  AddSeries = 0,
  DeleteSeries = 1,
  DeleteMeasurement = 2,
  DeleteTagKey = 4,
  DeleteTagValue = 8,
}

const enum TrailerSize {
  File = 82,
  Measurements = 66,
  Tags = 58,
}

const DELETED = 1;

/** Fills `file` as it goes, so that what came before any damage is kept. */
export function readLog(reader: ByteReader, file: TsiFile): void {
  while (!reader.isDone) {
    const start = reader.at;
    const [flag, id] = [reader.u8(), reader.varint()];
    const path = [0, 1, 2].map(() => reader.byteString(reader.varint())).filter(Boolean);
    if (crc32(reader.bytes.subarray(start, reader.at)) !== reader.u32()) {
      throw new Malformed("has an entry that fails its checksum");
    }
    if (flag > LogFlag.DeleteSeries) file.names.push({ path, isDeleted: true, seriesCount: 0, idBytes: 0 });
    else {
      const [to, from] = flag === LogFlag.AddSeries ? [file.ids, file.deadIds] : [file.deadIds, file.ids];
      to.add(id);
      from.delete(id);
    }
  }
}

/** Reads a span, and returns a reader of what it covers in `block`. */
function span(reader: ByteReader, block: Uint8Array): ByteReader {
  const start = reader.u64();
  return new ByteReader(new ByteReader(block, start).take(reader.u64()));
}

function trailer(block: Uint8Array, size: TrailerSize): ByteReader {
  return new ByteReader(block, block.length - size);
}

function readName(reader: ByteReader, flag: number, above: readonly string[], hasIds: boolean): IndexedName {
  const path = [...above, reader.byteString(reader.varint())];
  const [seriesCount, idBytes] = hasIds ? [reader.varint(), reader.take(reader.varint()).length] : [0, 0];
  return { path, isDeleted: (flag & DELETED) !== 0, seriesCount, idBytes };
}

function readTagBlock(block: Uint8Array, measurement: readonly string[], names: IndexedName[]): void {
  const spans = trailer(block, TrailerSize.Tags);
  span(spans, block);
  for (const keys = span(spans, block); !keys.isDone;) {
    const [flag, values] = [keys.u8(), span(keys, block), span(keys, block)];
    const key = readName(keys, flag, measurement, false);
    names.push(key);
    while (!values.isDone) names.push(readName(values, values.u8(), key.path, true));
  }
}

export function readIndexFile(reader: ByteReader, file: TsiFile): void {
  if (reader.byteString(4) !== "TSI1") throw new Malformed("has no signature");
  const { bytes } = reader;
  const spans = trailer(bytes, TrailerSize.File);
  const block = span(spans, bytes).bytes;
  for (const set of [file.ids, file.deadIds]) for (const id of readRoaring(span(spans, bytes))) set.add(id);
  const measurements = span(trailer(block, TrailerSize.Measurements), block);
  for (measurements.skip(1); !measurements.isDone;) {
    const [flag, tags] = [measurements.u8(), span(measurements, bytes).bytes];
    const measurement = readName(measurements, flag, [], true);
    file.names.push(measurement);
    if (tags.length > 0) readTagBlock(tags, measurement.path, file.names);
  }
}
