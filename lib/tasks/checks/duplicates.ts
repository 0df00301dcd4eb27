import { printable, quote } from "../../codec/quote.ts";
import type { RecordNames } from "../../core/batch/record_names.ts";
import { SeriesHasher } from "../../core/batch/series_hasher.ts";
import type { Hasher } from "../../core/hash/hasher.ts";
import { FieldBits } from "../../core/field_bits.ts";
import { FieldNumbers, OverwriteDetector } from "../../core/overwrites.ts";
import { usageError } from "../../core/report/failure.ts";
import type { Words } from "./policy.ts";

export interface Overwrite {
  readonly column: number;
  readonly words: () => Words;
}

/** Finds every point that overwrites a field of an earlier one. */
export class DuplicateFinder {
  readonly #detector = new OverwriteDetector();
  readonly #fields = new FieldBits(new FieldNumbers());
  readonly #series = new SeriesHasher();
  #file: string | undefined;

  /** `scope` is the hash of the record's database and policy. */
  add(names: RecordNames, scope: Hasher, file: string): Overwrite | undefined {
    const { batch, record } = names;
    if (this.#file !== file) this.#detector.enter(this.#file = file);
    const point = this.#series.series(names, scope);
    // Points with no time get one time from the server, so they collide with each other.
    if (batch.hasTime(record)) point.time(batch.seconds(record), batch.nanoseconds(record));
    try {
      const field = this.#fields.of(names).addTo(this.#detector, point.low, point.high, batch.line(record));
      return field < 0 ? undefined : this.#overwrite(names, names.tagCount + field);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw usageError("there is not enough memory for --duplicates", "verify one stretch of time at a go");
    }
  }

  #overwrite(names: RecordNames, column: number): Overwrite {
    const words = (): Words => {
      const { file, line, isSameInput } = this.#detector.sighting(this.#fields.earlierPlace);
      return [
        `field ${quote(names.key(column))} overwrites the value on line ${line}` +
        `${isSameInput ? "" : ` of ${printable(file)}`}, which has the same series and time`,
        "tell the points apart by a tag, or give them finer times",
      ];
    };
    return { column, words };
  }
}
