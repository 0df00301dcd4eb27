import { Row } from "../../codec/grammar.ts";
import type { Batch } from "../../core/batch/batch.ts";
import { pathCounts } from "../../core/path_counts.ts";
import { Machine } from "../../core/simd/machine.ts";
import code from "../../core/simd/tally.json" with { type: "json" };
import { Area, Capacity, Control, Doubt, Sum } from "../../core/simd/tally_layout.ts";
import { usualDigits } from "../checks/precision.ts";
import { includeTime, Span } from "./span.ts";

/** Takes what the tally finds, in the order of the records. */
export interface TallyListener {
  run(second: number, points: number): void;
  /** Gets the hash of a record's shape and series key, and says whether that is known to be counted. */
  series(batch: Batch, record: number, low: number, high: number): boolean;
}

/** Does the work on the usual records of a batch in WebAssembly. */
export class Tally {
  readonly #machine = new Machine<{ tallyRecords(): void }>(code.wasm, Area.Input + (1 << 19));
  readonly #listener: TallyListener;
  /** The open shapes, each with where its span starts. */
  readonly #open = new Map<number, number>();

  constructor(listener: TallyListener) {
    this.#listener = listener;
  }

  load(batch: Batch, bucketSeconds: number): void {
    const start = batch.start(0);
    this.#machine.load(batch.bytes.subarray(start, batch.end(batch.count - 1)), Area.Input);
    const { words } = this.#machine;
    words.set(batch.rows.subarray(0, batch.count * Row.Width), Area.Rows / 4);
    words[Control.Count] = batch.count;
    words[Control.Shift] = Area.Input - start;
    words[Control.TimeDigits] = usualDigits(batch.precision);
    words[Control.BucketSeconds] = bucketSeconds;
    // The batch before may have been given up halfway.
    for (const shape of this.#open.keys()) words[Area.Sums / 4 + shape * Sum.Width + Sum.IsOpen] = 0;
    this.#open.clear();
  }

  /** Lets the tally take the batch's further records of a shape, whose names have this hash. */
  open(shape: number, low: number, high: number, span: number): void {
    const { words } = this.#machine;
    const sum = Area.Sums / 4 + shape * Sum.Width;
    if (shape >= Capacity.Shapes || words[sum + Sum.IsOpen] !== 0) return;
    words.fill(0, sum, sum + Sum.Width);
    words[sum + Sum.IsOpen] = 1;
    words[sum + Sum.SeedLow] = low;
    words[sum + Sum.SeedHigh] = high;
    words[sum + Sum.FirstSecond] = -1;
    this.#open.set(shape, span);
  }

  /** Takes records from `first` on, and returns the one at which it has stopped. */
  take(batch: Batch, first: number): number {
    const { words, exports } = this.#machine;
    words[Control.Record] = first;
    exports.tallyRecords();
    for (let left = words[Control.Runs]!, run = Area.Runs / 4; left > 0; left--, run += 2) {
      this.#listener.run(words[run]! >>> 0, words[run + 1]!);
    }
    for (let left = words[Control.Doubts]!, doubt = Area.Doubts / 4; left > 0; left--, doubt += Doubt.Width) {
      const low = words[doubt + Doubt.Low]!;
      const high = words[doubt + Doubt.High]!;
      if (!this.#listener.series(batch, words[doubt + Doubt.Record]!, low, high)) continue;
      const slot = Area.Keys / 4 + (low & Capacity.Keys - 1) * 2;
      words[slot] = low;
      words[slot + 1] = high;
    }
    pathCounts.talliedRecords += words[Control.Record]! - first;
    return words[Control.Record]!;
  }

  /** Adds what it has taken of the batch to the shapes' spans. */
  addTo(spans: Float64Array): void {
    const { words } = this.#machine;
    this.#open.forEach((span, shape) => {
      const sum = Area.Sums / 4 + shape * Sum.Width;
      spans[span + Span.Points]! += words[sum + Sum.Points]!;
      spans[span + Span.Untimed]! += words[sum + Sum.Untimed]!;
      spans[span + Span.Bytes]! += words[sum + Sum.Bytes]!;
      if (words[sum + Sum.Points] === words[sum + Sum.Untimed]) return;
      includeTime(spans, span, words[sum + Sum.FirstSecond]! >>> 0, words[sum + Sum.FirstNanosecond]!);
      includeTime(spans, span, words[sum + Sum.LastSecond]! >>> 0, words[sum + Sum.LastNanosecond]!);
    });
  }
}
