// What the charts of one measurement are drawn from. Its timeline decides how wide a bucket of time is, and
// each numeric field keeps its least, greatest and mean value for each bucket that is in use.

import { floatRows } from "../../../core/rows.ts";
import { type Stretch, stretchesOf } from "../stretches.ts";
import { Timeline } from "../timeline.ts";

export interface Range {
  readonly least: number;
  readonly greatest: number;
  readonly mean: number;
  readonly count: number;
}

export interface FieldPlot extends Range {
  readonly name: string;
  /** Undefined where the field has no value. */
  readonly columns: readonly (Range | undefined)[];
}

/** A stretch of time, with the fields that have values in it. */
export interface StretchPlot extends Stretch {
  readonly fields: readonly FieldPlot[];
}

const enum Cell {
  Least,
  Greatest,
  Sum,
  Count,
  Width,
}

/** The slot of the points that have no time. */
export const UNTIMED = 0;

/** The values of one field, summed up for each slot. A slot stands for a bucket of time or a column. */
export class FieldCourse {
  #rows = floatRows();

  add(slot: number, least: number, greatest: number, sum: number, count: number): void {
    const rows = this.#rows;
    const row = slot * Cell.Width;
    if (row >= rows.length) {
      const length = rows.length;
      rows.add(row + Cell.Width - length);
      rows.cells.fill(0, length, rows.length);
    }
    const cells = rows.cells;
    const isFirst = cells[row + Cell.Count] === 0;
    if (isFirst || least < cells[row + Cell.Least]!) cells[row + Cell.Least] = least;
    if (isFirst || greatest > cells[row + Cell.Greatest]!) cells[row + Cell.Greatest] = greatest;
    cells[row + Cell.Sum]! += sum;
    cells[row + Cell.Count]! += count;
  }

  range(slot: number): Range | undefined {
    const { cells, length } = this.#rows;
    const row = slot * Cell.Width;
    if (row >= length || cells[row + Cell.Count] === 0) return undefined;
    const [least = 0, greatest = 0, sum = 0, count = 0] = cells.subarray(row, row + Cell.Width);
    // A sum of huge values can overflow.
    return { least, greatest, count, mean: Math.min(Math.max(sum / count || 0, least), greatest) };
  }

  /** The course with each slot added to the one that `places` names for it, or left out if that is negative. */
  regrouped(places: readonly number[]): FieldCourse {
    const result = new FieldCourse();
    const { cells, length } = this.#rows;
    for (let slot = 0, row = 0; row < length; slot++, row += Cell.Width) {
      const count = cells[row + Cell.Count]!;
      if (count === 0 || !(places[slot]! >= 0)) continue;
      result.add(
        places[slot]!,
        cells[row + Cell.Least]!,
        cells[row + Cell.Greatest]!,
        cells[row + Cell.Sum]!,
        count,
      );
    }
    return result;
  }

  regroup(places: readonly number[]): void {
    this.#rows = this.regrouped(places).#rows;
  }
}

export class MeasurementCourse {
  readonly fields: Map<string, FieldCourse> = new Map();
  readonly #timeline = new Timeline();
  #bucketSeconds = 1;
  /** By bucket, counted from 1970. */
  #slots = new Map<number, number>();
  /** The bucket of the last point, and the points in it that the timeline has not been told of. */
  #start = NaN;
  #slot = UNTIMED;
  #pending = 0;

  /** Counts a point, and returns the slot for its values. */
  count(second: number): number {
    if (!(second >= this.#start && second < this.#start + this.#bucketSeconds)) {
      this.#settle();
      const bucket = Math.floor(second / this.#bucketSeconds);
      this.#start = bucket * this.#bucketSeconds;
      this.#slot = this.#slotOf(bucket);
    }
    this.#pending++;
    return this.#slot;
  }

  stretches(maxColumns: number): StretchPlot[] {
    this.#settle();
    const starts = [NaN, ...this.#slots.keys()].map((bucket) => bucket * this.#bucketSeconds);
    return stretchesOf(this.#timeline, maxColumns).map((stretch) => {
      const { start, step, points } = stretch;
      const places = starts.map((second) => Math.floor((second - start) / step))
        .map((column) => column < points.length ? column : -1);
      return { ...stretch, fields: this.#plots(places, points.length) };
    });
  }

  untimed(): FieldPlot[] {
    return this.#plots([UNTIMED], 0);
  }

  #plots(places: readonly number[], length: number): FieldPlot[] {
    return [...this.fields].flatMap(([name, course]) => {
      const byColumn = course.regrouped(places);
      const whole = course.regrouped(places.map((place) => place >= 0 ? 0 : -1)).range(0);
      return whole ? [{ ...whole, name, columns: Array.from({ length }, (_, i) => byColumn.range(i)) }] : [];
    });
  }

  #slotOf(bucket: number): number {
    const slots = this.#slots;
    return slots.get(bucket) ?? slots.set(bucket, slots.size + 1).size;
  }

  #settle(): void {
    if (this.#pending > 0) this.#timeline.add(this.#start, this.#pending);
    this.#pending = 0;
    const factor = this.#timeline.bucketSeconds / this.#bucketSeconds;
    if (factor === 1) return;
    const buckets = [...this.#slots.keys()];
    this.#bucketSeconds = this.#timeline.bucketSeconds;
    this.#slots = new Map();
    this.#start = NaN;
    const places = [UNTIMED, ...buckets.map((bucket) => this.#slotOf(Math.floor(bucket / factor)))];
    for (const field of this.fields.values()) field.regroup(places);
  }
}
