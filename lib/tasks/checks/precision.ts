import { Byte, toText } from "../../codec/bytes.ts";
import {
  formatTime,
  likelierPrecision,
  type Precision,
  type ReadPrecision,
  toNanoseconds,
  UNIT_NAMES,
} from "../../codec/time.ts";
import type { Batch } from "../../core/batch/batch.ts";

/** How many digits a timestamp from 2001 on has. Minutes and hours change theirs too often to go by. */
const USUAL_DIGITS: Readonly<Record<ReadPrecision, number>> = {
  ns: 19,
  us: 16,
  ms: 13,
  s: 10,
  m: -1,
  h: -1,
  auto: 19,
};

export function usualDigits(precision: ReadPrecision): number {
  return USUAL_DIGITS[precision];
}

/** A quick test that clears nearly every timestamp: it is absent, or from 2001 to 2128. */
export function isUsualTime(bytes: Uint8Array, start: number, end: number, digits: number): boolean {
  return end === start || (end - start === digits && (bytes[start]! - (Byte.Zero + 1)) >>> 0 < 4);
}

export function hasUsualTime(batch: Batch, record: number, digits: number): boolean {
  return isUsualTime(batch.bytes, batch.timeStart(record), batch.end(record), digits);
}

/** The unit that a record's timestamp was more likely written in. CSV and JSON readers judge their own. */
export function likelierUnit(batch: Batch, record: number): Precision | undefined {
  if (!batch.origin.isVerbatim || !batch.hasTime(record)) return undefined;
  const { bytes } = batch;
  const [start, end] = [batch.timeStart(record), batch.end(record)];
  if (bytes[start] === Byte.Minus) return undefined;
  let timestamp = 0;
  for (let i = start; i < end; i++) timestamp = timestamp * 10 + (bytes[i]! - Byte.Zero);
  return likelierPrecision(timestamp, batch.precision);
}

export function precisionWords(
  timestamp: string,
  stated: ReadPrecision,
  unit: Precision,
): readonly [string, string] {
  const day = (precision: ReadPrecision): string =>
    formatTime(toNanoseconds(BigInt(timestamp), precision)).slice(0, 10);
  return [
    `timestamp ${timestamp} is read as ${day(stated)}, but looks like ${UNIT_NAMES[unit]} for ${day(unit)}`,
    `if it counts ${UNIT_NAMES[unit]}, pass --precision ${unit}`,
  ];
}

export function recordPrecisionWords(
  batch: Batch,
  record: number,
  unit: Precision,
): readonly [string, string] {
  return precisionWords(
    toText(batch.bytes, batch.timeStart(record), batch.end(record)),
    batch.precision,
    unit,
  );
}
