// Walks a shard series by series, without decoding a value. The keys of its TSM files and its WAL are merged,
// and the fields of one series follow one another since their keys start alike.

import { type FieldTypes, readFieldTypes } from "../files/field_index.ts";
import type { OpenFile, Report } from "../files/findings.ts";
import {
  ALL_TIME,
  describeKey,
  FIELD_SEPARATOR,
  indexedMeasurement,
  measurementOf,
  type TimeRange,
} from "../files/keys.ts";
import type { WalFile } from "../files/wal.ts";
import type { KeyCursor, ValueSource } from "./source.ts";
import { TsmCursor, type TsmFile } from "./tsm_cursor.ts";
import { WalCache } from "./wal_cache.ts";

export interface ShardFiles {
  /** What findings about the whole shard call it. */
  readonly name: string;
  /** In each list a later file overwrites an earlier. */
  readonly tsm: readonly TsmFile[];
  readonly wal: readonly WalFile[];
  /** fields.idx and fields.idxl, where they are there. */
  readonly fieldIndex: readonly OpenFile[];
}

export interface Field {
  readonly name: string;
  /** Never empty. A later one overwrites an earlier. */
  readonly sources: readonly ValueSource[];
}

/** Its names are byte strings. */
export interface Series {
  readonly key: string;
  readonly measurement: string;
  readonly fields: Field[];
}

export interface SeriesFilter {
  readonly range: TimeRange;
  /** Takes a byte string. */
  readonly wantsMeasurement?: ((name: string) => boolean) | undefined;
}

export class SeriesWalk {
  readonly #files: ShardFiles;
  readonly #report: Report;
  readonly #tsm: readonly TsmCursor[];
  /** Sorted so that the last has the least key and, of those with that key, the oldest file. */
  readonly #queue: { readonly cursor: KeyCursor; readonly age: number }[] = [];
  #fieldTypes: FieldTypes | undefined;
  #hasWarned = false;

  constructor(files: ShardFiles, report: Report) {
    this.#files = files;
    this.#report = report;
    this.#tsm = files.tsm.map((file) => new TsmCursor(file, report));
    [...this.#tsm, new WalCache(files.wal, report)].forEach((cursor, age) => this.#advance({ cursor, age }));
  }

  /** How far the walk has come, from 0 to 1. */
  get progress(): number {
    const total = this.#files.tsm.reduce((sum, { file }) => sum + file.size, 1);
    return this.#tsm.reduce((sum, cursor) => sum + cursor.passedBytes, 0) / total;
  }

  /** Every series in the order of the keys, with those of its fields that may have chosen values left. */
  *series({ range, wantsMeasurement }: SeriesFilter = { range: ALL_TIME }): Generator<Series> {
    const queue = this.#queue;
    let series: Series | undefined;
    let isWanted = false;
    while (queue.length > 0) {
      const { key } = queue[queue.length - 1]!.cursor;
      const split = this.#findSeparator(key);
      if (split !== series?.key.length || !key.startsWith(series.key)) {
        if (series) yield series;
        const seriesKey = key.slice(0, split);
        series = { key: seriesKey, measurement: measurementOf(seriesKey), fields: [] };
        isWanted = wantsMeasurement?.(series.measurement) ?? true;
      }
      const sources: ValueSource[] = [];
      do {
        const least = queue.pop()!;
        if (isWanted) least.cursor.collect(sources, range);
        this.#advance(least);
      } while (queue.length > 0 && queue[queue.length - 1]!.cursor.key === key);
      if (sources.length > 0) {
        series.fields.push({ name: key.slice(split + FIELD_SEPARATOR.length), sources });
      }
    }
    if (series) yield series;
  }

  #advance(item: { readonly cursor: KeyCursor; readonly age: number }): void {
    if (!item.cursor.next()) return;
    const queue = this.#queue;
    const { key } = item.cursor;
    let low = 0;
    for (let high = queue.length; low < high;) {
      const middle = (low + high) >> 1;
      const { cursor, age } = queue[middle]!;
      if (cursor.key > key || (cursor.key === key && age > item.age)) low = middle + 1;
      else high = middle;
    }
    if (low === queue.length) queue.push(item);
    else queue.splice(low, 0, item);
  }

  /** A tag or a field may hold the separator too. Then only the shard's list of fields tells where the series ends. */
  #findSeparator(key: string): number {
    const first = key.indexOf(FIELD_SEPARATOR);
    if (first < 0) return key.length;
    if (!key.includes(FIELD_SEPARATOR, first + 1)) return first;
    this.#fieldTypes ??= readFieldTypes(this.#files.fieldIndex, () => {});
    for (let at = first; at >= 0; at = key.indexOf(FIELD_SEPARATOR, at + 1)) {
      const fields = this.#fieldTypes.get(indexedMeasurement(measurementOf(key.slice(0, at))));
      if (fields?.has(key.slice(at + FIELD_SEPARATOR.length))) return at;
    }
    if (!this.#hasWarned) {
      this.#report({
        file: this.#files.name,
        severity: "warning",
        rule: "ambiguous-key",
        message: `a key holds ${FIELD_SEPARATOR} more than once, and is read as ${describeKey(key)}`,
        help: "if the mark is part of a tag, export the data folder, whose fields.idx tells",
      });
    }
    this.#hasWarned = true;
    return first;
  }
}
