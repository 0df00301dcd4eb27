// The binary form of a point in Go's `models` package. Integers are big-endian.
//
//   key     length (4 bytes), the series key as line protocol
//   fields  length (4), the fields as line protocol
//   time    version (1), seconds since the year 1 (8), nanoseconds (4), minutes east of UTC or -1 for UTC (2).
//           Version 2 adds the seconds of the zone's offset (1). Go's zero time stands for no time.

import { compareUtf8, concat, NO_BYTES, toBytes } from "./bytes.ts";
import { DecodeError } from "./errors.ts";
import { floorDivide, NANOSECONDS_IN } from "./time.ts";
import { type FieldValue, formatValue, spellOutFloat } from "./values.ts";

const LENGTH_SIZE = 4;

const enum Time {
  Version = 0,
  Seconds = 1,
  Nanoseconds = 9,
  Zone = 13,
  Size = 15,
}

const UTC_ZONE = -1;
const SECONDS_BEFORE_1970 = 62_135_596_800n;

export interface BinaryParts {
  readonly key: Uint8Array;
  readonly fields: Uint8Array;
  readonly time: bigint | undefined;
}

/** The fields as `NewPoint` spells them: sorted, with quotes in keys escaped and floats without exponent. */
export function spellFieldsAsGo(fields: ReadonlyMap<string, FieldValue>): string {
  return [...fields].sort(([a], [b]) => compareUtf8(a, b)).map(([key, field]) => {
    const value = field.type === "float" ? spellOutFloat(field.value) : formatValue(field);
    return `${key.replace(/[," =]/g, "\\$&")}=${value}`;
  }).join(",");
}

function withLength(text: string): Uint8Array {
  const bytes = concat([new Uint8Array(LENGTH_SIZE), toBytes(text)]);
  new DataView(bytes.buffer).setUint32(0, bytes.length - LENGTH_SIZE);
  return bytes;
}

export function joinBinary(key: string, fields: string, time: bigint | undefined): Uint8Array {
  const view = new DataView(new ArrayBuffer(Time.Size));
  view.setUint8(Time.Version, 1);
  view.setInt16(Time.Zone, UTC_ZONE);
  if (time !== undefined) {
    const seconds = floorDivide(time, NANOSECONDS_IN.s);
    view.setBigInt64(Time.Seconds, seconds + SECONDS_BEFORE_1970);
    view.setInt32(Time.Nanoseconds, Number(time - seconds * NANOSECONDS_IN.s));
  }
  return concat([withLength(key), withLength(fields), new Uint8Array(view.buffer)]);
}

export function binaryError(at: number, message: string): DecodeError {
  return new DecodeError({ rule: "invalid-binary", line: 1, column: at + 1, message });
}

export function splitBinary(bytes: Uint8Array): BinaryParts {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = 0;
  const [key = NO_BYTES, fields = NO_BYTES] = ["series key", "fields"].map((part) => {
    const start = at + LENGTH_SIZE;
    const end = start > bytes.length ? Infinity : start + view.getUint32(at);
    if (end > bytes.length) throw binaryError(at, `the bytes end inside the ${part}`);
    return bytes.subarray(start, at = end);
  });
  const version = bytes[at + Time.Version];
  if ((version !== 1 && version !== 2) || bytes.length - at !== Time.Size + version - 1) {
    throw binaryError(at, "what follows the fields is not a time in Go's binary form");
  }
  const [seconds, nanoseconds] = [view.getBigInt64(at + Time.Seconds), view.getUint32(at + Time.Nanoseconds)];
  if (nanoseconds >= NANOSECONDS_IN.s) throw binaryError(at, "the time's nanoseconds make over a second");
  const time = (seconds - SECONDS_BEFORE_1970) * NANOSECONDS_IN.s + BigInt(nanoseconds);
  return { key, fields, time: seconds === 0n && nanoseconds === 0 ? undefined : time };
}
