// A series as the series file holds it: the size of the rest as a varint, the measurement, the number of tags
// as a varint, and each tag's key and value. A name is its length (2, big-endian) and its bytes, unescaped.

import { escapeName } from "../../../codec/escape.ts";
import { ByteReader } from "../files/byte_reader.ts";
import { Malformed } from "../files/findings.ts";
import { bytesOf, compare, indexedMeasurement, parseSeries, type SeriesName } from "../files/keys.ts";

/** As a byte string, like all that is encoded here. */
export function varint(value: number): string {
  return value < 128
    ? String.fromCharCode(value)
    : String.fromCharCode(value % 128 + 128) + varint(Math.floor(value / 128));
}

export function bigEndian(value: number, size: number): string {
  return size === 0 ? "" : bigEndian(Math.floor(value / 256), size - 1) + String.fromCharCode(value % 256);
}

export function encodeSeries({ measurement, tags }: SeriesName): string {
  const counted = (name: string): string => bigEndian(name.length, 2) + name;
  const body = counted(measurement) + varint(tags.length) +
    tags.map(([key, value]) => counted(key) + counted(value)).join("");
  return varint(body.length) + body;
}

export function decodeSeries(binaryKey: string): SeriesName {
  const reader = new ByteReader(bytesOf(binaryKey));
  const name = (): string => reader.byteString(reader.u16());
  reader.varint();
  const measurement = name();
  const tags: [string, string][] = [];
  for (let left = reader.varint(); left > 0; left--) tags.push([name(), name()]);
  if (!reader.isDone) throw new Malformed("has a damaged key");
  return { measurement, tags };
}

/** The series key as line protocol has it. */
export function formatSeries({ measurement, tags }: SeriesName): string {
  const pairs = tags.map(([key, value]) =>
    `,${escapeName(key, "tag key")}=${escapeName(value, "tag value")}`
  );
  return escapeName(measurement, "measurement") + pairs.join("");
}

/** The binary keys that a server may have made for a stored series. The first is the one that finds its data. */
export function binaryKeysOf(seriesKey: string): string[] {
  const name = parseSeries(seriesKey);
  if (!seriesKey.includes("\\")) return [encodeSeries(name)];
  const sorted = [...name.tags].sort(([a], [b]) => compare(a, b));
  return [name.measurement, indexedMeasurement(name.measurement)].flatMap((measurement) =>
    [name.tags, sorted].map((tags) => encodeSeries({ measurement, tags }))
  );
}
