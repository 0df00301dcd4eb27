// Finds the values that a server would store over each other once steps have changed their points.

import { DIALECTS } from "../../codec/dialect.ts";
import { contextKey } from "../../core/batch/context.ts";
import { SeriesHasher } from "../../core/batch/series_hasher.ts";
import { FieldBits } from "../../core/field_bits.ts";
import { Hasher } from "../../core/hash/hasher.ts";
import { NameHasher } from "../../core/hash/name_hasher.ts";
import { type DetectorLimits, FieldNumbers, OverwriteDetector } from "../../core/overwrites.ts";
import type { Cursor, Value } from "./cursor.ts";
import type { Column, Draft } from "./draft.ts";
import { TimeRanges } from "./time_ranges.ts";

/** 45 MB, which hold at least a million values. */
const LIMITS: DetectorLimits = { first: 1 << 20, recent: 1 << 19 };

/** How many measurements and fields are numbered: 13 MB of them. */
const MAX_NUMBERED = 1 << 19;

/** Points with no time get one time from the server, so they collide with each other and with no real time. */
const NO_TIME = 2 ** 40;

/** What {@link OverwriteWatch.add} returns in place of the index of a field. */
export const enum Seen {
  Never = -1,
  /** The detector has had to forget, and the time lies within those that a field has had. */
  Perhaps = -2,
}

interface HashedColumn {
  readonly key: string;
  readonly low: number;
  readonly high: number;
  readonly value: Value;
  /** For a run, its column in the outline, and otherwise -1. */
  readonly run: number;
}

/** The names that steps have left a draft with. */
export class HashedDraft {
  readonly scope: Hasher;
  /** Absent if it differs from record to record. */
  readonly measurement: Hasher | undefined;
  readonly tags: readonly HashedColumn[];
  readonly fields: readonly HashedColumn[];
  readonly hasTime: boolean;
  readonly hasFixedFields: boolean;

  constructor(draft: Draft) {
    const hashed = ({ key, value, run, source }: Column): HashedColumn => {
      const { low, high } = new NameHasher().nameText(key);
      return { key, low, high, value, run: run ? source : -1 };
    };
    this.scope = new Hasher().text(contextKey(draft.context));
    this.measurement = draft.measurement === "" ? undefined : new NameHasher().nameText(draft.measurement);
    this.tags = draft.tags.map(hashed);
    this.fields = draft.fields.map(hashed);
    this.hasTime = draft.hasTime();
    this.hasFixedFields = this.measurement !== undefined && this.fields.every(({ run }) => run < 0);
  }

  /** The key of one of the cursor's fields, counting those in runs. */
  keyOf(cursor: Cursor, index: number): string {
    let left = index;
    for (const { key, run } of this.fields) {
      const first = run < 0 ? 0 : cursor.outliner!.firstColumn(cursor.record, run);
      const count = run < 0 ? 1 : cursor.outliner!.endColumn(cursor.record, run) - first;
      if (left < count) return run < 0 ? key : cursor.names().key(first + left);
      left -= count;
    }
    throw new RangeError("the point has no such field");
  }
}

export class OverwriteWatch {
  readonly #detector = new OverwriteDetector(LIMITS);
  readonly #ranges = new TimeRanges();
  readonly #numbers = new FieldNumbers();
  readonly #fields = new FieldBits(this.#numbers);
  readonly #series = new SeriesHasher();
  readonly #table = new Hasher();
  readonly #value = new NameHasher();
  readonly #hasher = new Hasher();
  #numbered: HashedDraft | undefined;

  /** Returns the index of the first field of the cursor's point that overwrites a value, or a {@link Seen}. */
  add(draft: HashedDraft, cursor: Cursor): number {
    const measurementLow = draft.measurement?.low ?? cursor.names().measurementLow;
    const measurementHigh = draft.measurement?.high ?? cursor.names().measurementHigh;
    this.#table.start(draft.scope.low, draft.scope.high).pair(measurementLow, measurementHigh);
    const { low, high } = this.#hashSeries(draft, cursor);
    if (draft !== this.#numbered || !draft.hasFixedFields) {
      this.#number(draft, cursor, measurementLow, measurementHigh);
    }
    const [fields, hasher] = [this.#fields, this.#hasher];
    const seconds = draft.hasTime ? cursor.seconds : NO_TIME;
    const nanoseconds = draft.hasTime ? cursor.nanoseconds : 0;
    let isOutside = true;
    for (let i = 0; i < fields.count; i++) {
      hasher.start(low, high).pair(fields.numbers[i]!, 0);
      if (!this.#ranges.widen(hasher.low, hasher.high, seconds + nanoseconds / 1e9)) isOutside = false;
    }
    hasher.start(low, high).time(seconds, nanoseconds);
    const first = fields.addTo(this.#detector, hasher.low, hasher.high, 0);
    return first >= 0 ? first : isOutside || this.#detector.isComplete ? Seen.Never : Seen.Perhaps;
  }

  /** As `SeriesHasher.series` would for the point that is written. */
  #hashSeries({ tags }: HashedDraft, cursor: Cursor): Hasher {
    const table = this.#table;
    let low = 0;
    let high = 0;
    for (let i = 0; i < tags.length; i++) {
      const tag = tags[i]!;
      if (tag.run < 0) {
        cursor.locate(tag.value);
        const value = this.#value.name(cursor.bytes, cursor.start, cursor.end, DIALECTS.v1.tagValue);
        value.pair(table.low + tag.low | 0, table.high + tag.high | 0);
        low = low + value.low | 0;
        high = high + value.high | 0;
        continue;
      }
      const names = cursor.names();
      const end = cursor.outliner!.endColumn(cursor.record, tag.run);
      for (let column = cursor.outliner!.firstColumn(cursor.record, tag.run); column < end; column++) {
        const value = this.#series.tag(names, column, table);
        low = low + value.low | 0;
        high = high + value.high | 0;
      }
    }
    this.#hasher.start(table.low, table.high).pair(low, high);
    return this.#hasher;
  }

  #number(draft: HashedDraft, cursor: Cursor, low: number, high: number): void {
    const [fields, numbers] = [this.#fields, this.#numbers];
    this.#numbered = draft;
    fields.clear();
    for (let i = 0; i < draft.fields.length; i++) {
      const field = draft.fields[i]!;
      if (field.run < 0) {
        fields.add(numbers.of(low, high, field.low, field.high, MAX_NUMBERED));
        continue;
      }
      const names = cursor.names();
      const end = cursor.outliner!.endColumn(cursor.record, field.run);
      for (let column = cursor.outliner!.firstColumn(cursor.record, field.run); column < end; column++) {
        fields.add(numbers.of(low, high, names.low(column), names.high(column), MAX_NUMBERED));
      }
    }
  }
}
