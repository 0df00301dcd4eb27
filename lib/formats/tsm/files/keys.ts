// A key is a series key, `#!~#` and a field key. The series key is escaped line protocol with its tags sorted;
// the field key is not escaped. Neither need be UTF-8, so both are held as byte strings: one character for
// each byte. Those compare as InfluxDB sorts keys, and can be the keys of a Map.

import { toText } from "../../../codec/bytes.ts";
import { quote } from "../../../codec/quote.ts";
import { builtin } from "../../../io/builtins.ts";

export const FIELD_SEPARATOR = "#!~#";

/** Both ends are included. */
export interface TimeRange {
  readonly minTime: bigint;
  readonly maxTime: bigint;
}

export const ALL_TIME: TimeRange = { minTime: -(2n ** 63n), maxTime: 2n ** 63n - 1n };

/** A measurement and its tags, unescaped. */
export interface SeriesName {
  readonly measurement: string;
  readonly tags: readonly (readonly [key: string, value: string])[];
}

export function bytesOf(byteString: string): Uint8Array {
  return builtin("buffer").Buffer.from(byteString, "latin1");
}

export function textOf(byteString: string): string {
  return toText(bytesOf(byteString));
}

export function byteStringOf(text: string): string {
  return builtin("buffer").Buffer.from(text).toString("latin1");
}

export function compare<Value extends string | bigint>(a: Value, b: Value): number {
  return a < b ? -1 : Number(a > b);
}

/** The series key and the field key, split at the first separator as the server does. */
export function splitKey(key: string): [series: string, field: string] {
  const at = key.indexOf(FIELD_SEPARATOR);
  return at < 0 ? [key, ""] : [key.slice(0, at), key.slice(at + FIELD_SEPARATOR.length)];
}

export function describeKey(key: string): string {
  const [series, field] = splitKey(key);
  return `field ${quote(textOf(field))} of series ${quote(textOf(series))}`;
}

export function measurementOf(series: string): string {
  let end = series.indexOf(",");
  while (end > 0 && series[end - 1] === "\\") end = series.indexOf(",", end + 1);
  const escaped = end < 0 ? series : series.slice(0, end);
  return escaped.includes("\\") ? escaped.replace(/\\([, ])/g, "$1") : escaped;
}

/** The name under which the server's write path files a measurement: it takes off two more escapes. */
export function indexedMeasurement(measurement: string): string {
  return measurement.replace(/\\([="])/g, "$1");
}

export function parseSeries(series: string): SeriesName {
  const unescape = (name: string): string => name.replace(/\\([, =])/g, "$1");
  const tags = series.split(/(?<!\\),/).slice(1).map((pair) => {
    const at = pair.search(/(?<!\\)=|$/);
    return [unescape(pair.slice(0, at)), unescape(pair.slice(at + 1))] as const;
  });
  return { measurement: measurementOf(series), tags };
}
