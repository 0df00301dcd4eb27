import { toText } from "../../../codec/bytes.ts";
import type { Batch } from "../../../core/batch/batch.ts";
import { ShapeCache } from "../../../core/batch/shape.ts";
import type { RecordSink } from "../../../formats/reader.ts";

/** Together they keep what is remembered of good lines under 10 MB. */
const MAX_SUBJECTS = 10_000;
const MAX_SUBJECT_LENGTH = 500;

/** The measurements and first fields of good lines, which can tell two readings of a faulty one apart. */
export class Subjects implements RecordSink {
  readonly #subjects = new Set<string>();
  readonly #noted = new ShapeCache<true>();

  batch(batch: Batch): void {
    for (let record = 0; record < batch.count && this.#subjects.size < MAX_SUBJECTS; record++) {
      const shape = batch.shape(record);
      if (this.#noted.get(shape)) continue;
      this.#noted.set(shape, true);
      const { text, tagCount, measurementLength } = shape;
      const start = shape.keyStart(tagCount);
      const subject = `${toText(text, 0, measurementLength)}\n${
        toText(text, start, start + shape.keyLength(tagCount))
      }`;
      if (subject.length <= MAX_SUBJECT_LENGTH) this.#subjects.add(subject);
    }
  }

  /** Takes the subject of a reading. */
  has(subject: string): boolean {
    return this.#subjects.has(subject);
  }
}
