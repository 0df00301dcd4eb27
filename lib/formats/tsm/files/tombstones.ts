// X.tombstone lists what has been deleted from X.tsm. An entry is a key's length (4), the key, and the first
// and last time (8 each), big-endian. The first four bytes give the version:
//
//   00 00 15 04  any number of gzip members, which hold entries
//   00 00 15 03  one gzip member
//   00 00 15 02  entries
//   otherwise    version 1: a key on each line, deleted for all time

import { builtin } from "../../../io/builtins.ts";
import { crc32 } from "../../../io/crc32.ts";
import { ByteReader, readWhole } from "./byte_reader.ts";
import { Malformed, type OpenFile, reasonOf, type Report, RESTORE } from "./findings.ts";
import { ALL_TIME, FIELD_SEPARATOR, type TimeRange } from "./keys.ts";

export interface Tombstone extends TimeRange {
  readonly key: string;
}

const VERSION_BASE = 0x1500;

/** Signature, method and flags. The server sets no flag, so the header has no optional part. */
const GZIP_START = 0x1f8b0800;

/** The time and the rest of a header as Go writes it. No checksum covers these six bytes. */
const GZIP_REST = "\0\0\0\0\0\xff";

const EMPTY_BLOCK_LENGTH = [0, 0, 0xff, 0xff];

/** What zlib returns when it is asked for `info`. */
interface Inflated {
  readonly buffer: Uint8Array;
  readonly engine: { readonly bytesWritten: number };
}

function* entriesOf(reader: ByteReader): Generator<Tombstone> {
  while (!reader.isDone) {
    const key = reader.byteString(reader.u32());
    yield { key, minTime: reader.i64(), maxTime: reader.i64() };
  }
}

/**
 * The server ends a deflate stream with an empty stored block: a 1 bit, zeros up to the end of a byte, and its
 * length. No checksum covers those zeros. So the last bit that is set must be one without which the stream fails.
 */
function hasStrayPadding(stream: Uint8Array): boolean {
  const length = stream.length - EMPTY_BLOCK_LENGTH.length;
  if (EMPTY_BLOCK_LENGTH.some((byte, i) => stream[length + i] !== byte)) return false;
  const cleared = Uint8Array.from(stream);
  const last = cleared[length - 1] === 0 ? length - 2 : length - 1;
  cleared[last]! ^= 1 << 31 - Math.clz32(cleared[last]!);
  try {
    const { inflateRawSync } = builtin("zlib");
    return inflateRawSync(cleared).equals(inflateRawSync(stream));
  } catch {
    return false;
  }
}

/** Members are inflated one by one, so that damage to a late one leaves the earlier deletes in force. */
function inflateMember(reader: ByteReader, isStrict: boolean): Uint8Array {
  if (reader.u32() !== GZIP_START || (reader.byteString(GZIP_REST.length) !== GZIP_REST && isStrict)) {
    throw new Malformed("has a damaged gzip header");
  }
  let inflated: Inflated;
  try {
    inflated = builtin("zlib").inflateRawSync(reader.bytes.subarray(reader.at), {
      info: true,
    }) as unknown as Inflated;
  } catch {
    throw new Malformed("is cut short, or has damaged gzip data");
  }
  const { buffer, engine } = inflated;
  if (isStrict && hasStrayPadding(reader.bytes.subarray(reader.at, reader.at + engine.bytesWritten))) {
    throw new Malformed("has damaged gzip padding");
  }
  const trailer = reader.skip(engine.bytesWritten + 8) + engine.bytesWritten;
  const [checksum, length] = [reader.view.getUint32(trailer, true), reader.view.getUint32(trailer + 4, true)];
  if (checksum !== crc32(buffer) || length !== buffer.length) throw new Malformed("fails its checksum");
  return buffer;
}

function* linesOf(text: string): Generator<Tombstone> {
  const keys = text.split("\n").filter((line) => line !== "");
  // Any bytes at all would pass for version 1, and so hide a damaged header.
  if (keys.some((key) => key[0] === "\0" || !key.includes(FIELD_SEPARATOR) || key.includes("\x1f\x8b"))) {
    throw new Malformed("has a damaged header");
  }
  for (const key of keys) yield { key, ...ALL_TIME };
}

/** The entries up to any damage. `isStrict` also refuses a gzip header that the server would not have written. */
export function* readTombstones(file: OpenFile, report: Report, isStrict = false): Generator<Tombstone> {
  const reader = new ByteReader(readWhole(file));
  const version = file.size < 4 ? 1 : reader.view.getUint32(0) - VERSION_BASE;
  let offset = 0;
  try {
    if (version < 2 || version > 4) return yield* linesOf(reader.byteString(file.size));
    reader.skip(4);
    while (!reader.isDone) {
      offset = reader.at;
      yield* entriesOf(version === 2 ? reader : new ByteReader(inflateMember(reader, isStrict)));
    }
  } catch (error) {
    const message = `the tombstone file ${reasonOf(error)}, so deleted values may come back`;
    report({ file: file.name, offset, rule: "damaged-tombstone", message, help: RESTORE });
  }
}

/** The deleted times of each key. */
export type Deletions = ReadonlyMap<string, readonly TimeRange[]>;

export function readDeletions(file: OpenFile | undefined, report: Report): Deletions {
  const deletions = new Map<string, TimeRange[]>();
  for (const { key, minTime, maxTime } of file ? readTombstones(file, report) : []) {
    const ranges = deletions.get(key);
    if (ranges) ranges.push({ minTime, maxTime });
    else deletions.set(key, [{ minTime, maxTime }]);
  }
  return deletions;
}
