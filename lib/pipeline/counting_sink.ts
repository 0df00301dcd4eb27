import type { Batch } from "../core/batch/batch.ts";
import type { RecordSink } from "../formats/reader.ts";

/** Counts the records that a reader passes to a sink. */
export class CountingSink implements RecordSink {
  passed = 0;
  /** Those of them that the sink refused there and then. */
  refused = 0;
  readonly lines: RecordSink["lines"];
  readonly enter: NonNullable<RecordSink["enter"]>;
  readonly aside: NonNullable<RecordSink["aside"]>;
  readonly repairing: RecordSink["repairing"];
  readonly #sink: RecordSink;
  readonly #tally: { readonly rejected: number };

  constructor(sink: RecordSink, tally: { readonly rejected: number } = { rejected: 0 }) {
    this.#sink = sink;
    this.#tally = tally;
    this.enter = (context) => sink.enter?.(context);
    this.aside = (aside) => sink.aside?.(aside);
    this.repairing = sink.repairing?.bind(sink);
    this.lines = sink.lines && ((bytes, count) => {
      this.passed += count;
      sink.lines!(bytes, count);
    });
  }

  batch(batch: Batch): void {
    const before = this.#tally.rejected;
    this.passed += batch.count;
    this.#sink.batch(batch);
    this.refused += this.#tally.rejected - before;
  }
}
