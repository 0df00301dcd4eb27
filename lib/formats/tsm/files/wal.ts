// A WAL segment is only entries: a kind (1), a length (4), and a snappy block. Integers are big-endian.
//
//   1 write         repeated: type (1), key length (2), key, count (4), and so many of time (8) and value
//   2 delete        keys, with line feeds between them
//   3 delete range  first and last time (8 each), and then repeated: key length (4), key
//
// There is no checksum. As the server does, the reader drops a segment from its first bad entry on.

import { plural, quote } from "../../../codec/quote.ts";
import { BlockType } from "../../../core/simd/tsm_layout.ts";
import { SnappyError, unsnappy } from "../../../core/snappy.ts";
import { ByteReader, FileWindow } from "./byte_reader.ts";
import { Malformed, type OpenFile, reasonOf, type Report } from "./findings.ts";
import { ALL_TIME, textOf, type TimeRange } from "./keys.ts";

export const enum WalKind {
  Write = 1,
  Delete = 2,
  DeleteRange = 3,
}

/** The values of one key in a write. */
export interface WalValues {
  readonly key: string;
  readonly type: BlockType;
  readonly count: number;
  /** Where the first time stands in the entry's `content`. */
  readonly start: number;
}

export interface WalEntry {
  readonly kind: WalKind;
  /** Out of its snappy block. It is valid until the next entry is read. */
  readonly content: ByteReader;
  readonly writes: readonly WalValues[];
  readonly deletes: TimeRange & { readonly keys: readonly string[] };
}

export interface WalFile extends OpenFile {
  /** Whether a running server has added to it since it was opened, so that its last entry may be half there. */
  readonly hasGrown?: () => boolean;
}

const ENTRY_HEAD = 5;
const WINDOW_STEP = 1 << 18;
const NO_DELETES = { ...ALL_TIME, keys: [] };

/** The WAL numbers its types from 1, in the order of a TSM file. */
const FIRST_TYPE = 1;

/** Reads the length of the value that follows a time. */
export function valueLength(reader: ByteReader, type: BlockType): number {
  return type === BlockType.String ? reader.u32() : type === BlockType.Boolean ? 1 : 8;
}

function writesOf(reader: ByteReader): WalValues[] {
  const writes: WalValues[] = [];
  while (!reader.isDone) {
    const type = reader.u8() - FIRST_TYPE;
    const key = reader.byteString(reader.u16());
    const count = reader.u32();
    if (type < BlockType.Float || type > BlockType.Unsigned || count === 0) throw new Malformed("is damaged");
    writes.push({ key, type, count, start: reader.at });
    for (let i = 0; i < count; i++) {
      reader.skip(8);
      reader.skip(valueLength(reader, type));
    }
  }
  return writes;
}

function deletesOf(reader: ByteReader, kind: WalKind): WalEntry["deletes"] {
  if (kind === WalKind.Delete) return { ...ALL_TIME, keys: reader.byteString(reader.end).split("\n") };
  const deletes = { minTime: reader.i64(), maxTime: reader.i64(), keys: [] as string[] };
  while (!reader.isDone) deletes.keys.push(reader.byteString(reader.u32()));
  return deletes;
}

/** Snappy leaves the start of a block as it is, so even a torn write tends to show its first series. */
function firstSeries(window: FileWindow, position: number, left: number): string {
  const length = Math.min(left, 256);
  // deno-lint-ignore no-control-regex
  const series = /[\x01-\x05]\0.([^\0-\x1f]+?)#!~#/s.exec(window.open(position, length).byteString(length))
    ?.[1];
  return series === undefined ? "" : `, which starts with series ${quote(textOf(series))},`;
}

export function* readWal(file: WalFile, report: Report): Generator<WalEntry> {
  const window = new FileWindow(file, WINDOW_STEP);
  let spare: Uint8Array | undefined;
  let offset = 0;
  try {
    while (offset < file.size) {
      const head = window.open(offset, ENTRY_HEAD);
      const [kind, length] = [head.u8(), head.u32()];
      if (kind < WalKind.Write || kind > WalKind.DeleteRange) throw new Malformed("is of no known kind");
      const { bytes, at, end } = window.open(offset + ENTRY_HEAD, length);
      const content = new ByteReader(unsnappy(bytes, at, end, spare));
      if (content.end > (spare?.length ?? 0)) spare = content.bytes;
      yield kind === WalKind.Write
        ? { kind, content, writes: writesOf(content), deletes: NO_DELETES }
        : { kind, content, writes: [], deletes: deletesOf(content, kind) };
      offset += ENTRY_HEAD + length;
    }
  } catch (error) {
    const reason = error instanceof SnappyError ? "is damaged" : reasonOf(error);
    if (reason === "is cut short" && file.hasGrown?.()) return;
    const left = file.size - offset;
    report({
      file: file.name,
      offset,
      rule: "damaged-wal",
      message:
        `the WAL entry${firstSeries(window, offset, left)} ${reason}, so the segment is read without ` +
        `its last ${plural(left, "byte")}`,
      help: "a crash leaves such a tail, and the server drops it too",
    });
  }
}
