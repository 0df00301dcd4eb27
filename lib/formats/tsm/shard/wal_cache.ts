// The WAL is replayed as the server does it, into a cache: a later write wins, and a delete removes only what
// is in the cache at that moment. It never touches a TSM file, for which the same delete wrote tombstones.
//
// The cache is one buffer of records, so that no value is an object. Each key's records are chained from the
// newest back: the offset of the one before (4), the type (1), and then the time and value as the WAL has them.

import { ByteWriter } from "../../../codec/byte_writer.ts";
import { collectGarbageSparingly } from "../../../core/garbage.ts";
import { BlockType, Entry } from "../../../core/simd/tsm_layout.ts";
import { ByteReader } from "../files/byte_reader.ts";
import type { Report } from "../files/findings.ts";
import type { TimeRange } from "../files/keys.ts";
import { readWal, valueLength, type WalFile, type WalValues } from "../files/wal.ts";
import type { Entries } from "./memory.ts";
import { type KeyCursor, overlaps, type ValueSource } from "./source.ts";

const enum Cached {
  Previous = 0,
  Type = 4,
  Time = 5,
  Value = 13,
  /** After a string's length. */
  Text = 17,
}

const NO_RECORD = 2 ** 32 - 1;

/** Each key of each write leaves some 150 bytes of garbage. */
const KEYS_BETWEEN_COLLECTIONS = 100_000;

export class WalCache implements KeyCursor {
  key = "";
  readonly #records = new ByteWriter();
  #reader = new ByteReader(this.#records.bytes);
  readonly #newest = new Map<string, number>();
  /** Those that are still to come, the last first. */
  readonly #keys: string[];

  constructor(segments: readonly WalFile[], report: Report) {
    let keysRead = 0;
    for (const segment of segments) {
      for (const { content, writes, deletes } of readWal(segment, report)) {
        for (const values of writes) this.#write(content, values);
        for (const key of deletes.keys) this.#delete(key, deletes);
        if ((keysRead += writes.length) < KEYS_BETWEEN_COLLECTIONS) continue;
        keysRead = 0;
        collectGarbageSparingly();
      }
    }
    this.#keys = [...this.#newest.keys()].sort().reverse();
  }

  next(): boolean {
    const key = this.#keys.pop();
    this.key = key ?? "";
    return key !== undefined;
  }

  collect(sources: ValueSource[], range: TimeRange): void {
    const { view } = this.#reader;
    const newest = this.#newest.get(this.key)!;
    let minTime = view.getBigInt64(newest + Cached.Time);
    let maxTime = minTime;
    let count = 0;
    let size = 0;
    for (let at = newest; at !== NO_RECORD; at = view.getUint32(at + Cached.Previous)) {
      const time = view.getBigInt64(at + Cached.Time);
      if (time < minTime) minTime = time;
      if (time > maxTime) maxTime = time;
      count++;
      size += Cached.Text - Cached.Time +
        (view.getUint8(at + Cached.Type) === BlockType.String ? view.getUint32(at + Cached.Value) : 4);
    }
    const load = (entries: Entries, rank: number): void => this.#load(entries, rank, newest, count, source);
    const source: ValueSource = {
      minTime,
      maxTime,
      type: view.getUint8(newest + Cached.Type),
      size,
      isCut: false,
      load,
    };
    if (overlaps(source, range)) sources.push(source);
  }

  #write(content: ByteReader, { key, type, count, start }: WalValues): void {
    const records = this.#records;
    let newest = this.#newest.get(key) ?? NO_RECORD;
    content.at = start;
    for (let i = 0; i < count; i++) {
      const from = content.skip(8);
      content.skip(valueLength(content, type));
      if (records.reserve(Cached.Time + content.at - from).length !== this.#reader.end) {
        this.#reader = new ByteReader(records.bytes);
      }
      this.#reader.view.setUint32(records.length, newest);
      newest = records.length;
      records.length += Cached.Type;
      records.byte(type);
      records.copy(content.bytes, from, content.at);
    }
    this.#newest.set(key, newest);
  }

  #delete(key: string, { minTime, maxTime }: TimeRange): void {
    const { view } = this.#reader;
    let later = NO_RECORD;
    for (let at = this.#newest.get(key) ?? NO_RECORD; at !== NO_RECORD;) {
      const previous = view.getUint32(at + Cached.Previous);
      const time = view.getBigInt64(at + Cached.Time);
      if (time < minTime || time > maxTime) later = at;
      else if (later !== NO_RECORD) view.setUint32(later + Cached.Previous, previous);
      else if (previous !== NO_RECORD) this.#newest.set(key, previous);
      else this.#newest.delete(key);
      at = previous;
    }
  }

  #load(entries: Entries, rank: number, newest: number, count: number, { size, maxTime }: ValueSource): void {
    const { bytes, view } = this.#reader;
    const { memory } = entries;
    let entry = entries.reserve(count) + count * Entry.Size;
    let text = 0;
    for (let at = newest; at !== NO_RECORD; at = view.getUint32(at + Cached.Previous)) {
      entry -= Entry.Size;
      const type = bytes[at + Cached.Type]!;
      let low = Number(bytes[at + Cached.Value] === 1);
      let high = 0;
      if (type === BlockType.String) {
        low = text ||= entries.allocateStrings(size, maxTime);
        high = view.getUint32(at + Cached.Value);
        text += bytes.copy(memory.bytes, text, at + Cached.Text, at + Cached.Text + high);
        entries.longestString = Math.max(entries.longestString, high);
      } else if (type !== BlockType.Boolean) {
        high = view.getInt32(at + Cached.Value);
        low = view.getInt32(at + Cached.Value + 4);
      }
      memory.setWord(entry + Entry.Time, view.getInt32(at + Cached.Time + 4));
      memory.setWord(entry + Entry.Time + 4, view.getInt32(at + Cached.Time));
      memory.setWord(entry + Entry.Value, low);
      memory.setWord(entry + Entry.Value + 4, high);
      memory.setWord(entry + Entry.Type, type);
      memory.setWord(entry + Entry.Rank, rank);
    }
    entries.length += count * Entry.Size;
    entries.isSorted = false;
  }
}
