import { Row } from "../codec/grammar.ts";
import type { Batch } from "../input/batch.ts";
import type { BasicChecks } from "../verify/basic_checks.ts";
import { hasUsualTime, usualDigits } from "../verify/precision.ts";
import { Run } from "./digest.ts";
import { floatRows } from "./rows.ts";
import { includeTime, Span } from "./span.ts";

const NANOSECOND_DIGITS = usualDigits("ns");

/** The number that four digits spell. */
function fourDigits(view: DataView, at: number): number {
  const digits = view.getInt32(at, true) & 0x0f0f0f0f;
  const pairs = Math.imul(digits, 10) + (digits >>> 8) & 0x00ff00ff;
  return Math.imul(pairs & 0xff, 100) + (pairs >>> 16) | 0;
}

/** The times of a digest's points, as runs. */
export class TimeList {
  readonly rows = floatRows();
  readonly #checks: BasicChecks;
  #digits = 0;
  #bucketSeconds = 1;

  constructor(checks: BasicChecks) {
    this.#checks = checks;
  }

  prepare(batch: Batch, bucketSeconds: number): void {
    this.#digits = usualDigits(batch.precision);
    this.#bucketSeconds = bucketSeconds;
  }

  /** Adds good records, from `first` up to `end`, to the runs and to the span at `at`. */
  add(batch: Batch, view: DataView, first: number, end: number, spans: Float64Array, at: number): void {
    const { rows, bytes } = batch;
    const digits = this.#digits;
    let size = 0;
    for (let record = first, row = first * Row.Width; record < end; record++, row += Row.Width) {
      const time = rows[row + Row.Time]!;
      size += rows[row + Row.End]! - rows[row + Row.Start]! + 1;
      if (time === rows[row + Row.End]) {
        spans[at + Span.Untimed]!++;
        continue;
      }
      let second: number;
      let nanosecond: number;
      const isUsual = hasUsualTime(batch, record, digits);
      if (isUsual && digits === NANOSECOND_DIGITS) {
        second = (fourDigits(view, time) * 1e4 + fourDigits(view, time + 4)) * 100 +
          (bytes[time + 8]! & 15) * 10 + (bytes[time + 9]! & 15);
        nanosecond = (bytes[time + 10]! & 15) * 1e8 + fourDigits(view, time + 11) * 1e4 +
          fourDigits(view, time + 15);
      } else {
        // A good record is never refused, but its time may look like one in another unit.
        if (!isUsual) this.#checks.refuses(batch, record);
        second = batch.seconds(record);
        nanosecond = batch.nanoseconds(record);
      }
      includeTime(spans, at, second, nanosecond);
      this.#count(second);
    }
    spans[at + Span.Points]! += end - first;
    spans[at + Span.Bytes]! += size;
  }

  #count(second: number): void {
    const runs = this.rows;
    const width = this.#bucketSeconds;
    let run = runs.length - Run.Width;
    const offset = run < 0 ? -1 : second - runs.cells[run + Run.Second]!;
    if (offset < 0 || offset >= width) {
      run = runs.add(Run.Width);
      runs.cells[run + Run.Second] = Math.floor(second / width) * width;
      runs.cells[run + Run.Points] = 0;
    }
    runs.cells[run + Run.Points]!++;
  }
}
