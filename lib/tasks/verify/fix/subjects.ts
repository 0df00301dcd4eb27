import { toText } from "../../../codec/bytes.ts";
import type { Batch } from "../../../core/batch/batch.ts";
import { RecordNames } from "../../../core/batch/record_names.ts";
import { HashTable } from "../../../core/hash/hash_table.ts";
import type { RecordSink } from "../../../formats/reader.ts";

/** Together they keep what is remembered of good lines under 10 MB. */
const MAX_SUBJECTS = 10_000;
const MAX_SUBJECT_LENGTH = 500;

/** The measurements and first fields of good lines, which can tell two readings of a faulty one apart. */
export class Subjects implements RecordSink {
  readonly #subjects = new Set<string>();
  readonly #noted = new HashTable(0);
  readonly #names = new RecordNames();

  batch(batch: Batch): void {
    for (let record = 0; record < batch.count && this.#noted.size < MAX_SUBJECTS; record++) {
      const names = this.#names.pointAt(batch, record);
      const field = names.tagCount;
      const low = names.low(field) + names.measurementHigh | 0;
      const high = names.high(field) ^ names.measurementLow;
      if (this.#noted.find(low, high) >= 0) continue;
      this.#noted.add(low, high);
      const [start, key] = [batch.start(record), names.keyStart(field)];
      const measurement = toText(batch.bytes, start, start + names.measurementLength);
      const subject = `${measurement}\n${toText(batch.bytes, key, key + names.keyLength(field))}`;
      if (subject.length <= MAX_SUBJECT_LENGTH) this.#subjects.add(subject);
    }
  }

  /** Takes the subject of a reading. */
  has(subject: string): boolean {
    return this.#subjects.has(subject);
  }
}
