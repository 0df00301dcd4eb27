import { ByteWriter } from "../../codec/byte_writer.ts";
import { NANOSECONDS_IN } from "../../codec/time.ts";
import type { Batch } from "../../core/batch/batch.ts";
import { LineRun } from "../../core/batch/line_run.ts";
import { TableBatches } from "../python/table_batches.ts";
import type { Head } from "../sql/history.ts";

/** A batch ends at this many bytes of lines, whatever its number of points. */
const MAX_BYTES = 1 << 22;

/** Neighbouring points of the input: what one flush of InfluxDB's write-ahead log would hold. */
export class WriteBatch {
  readonly head: Head;
  /** The rows that the trigger is called with. */
  readonly tables: TableBatches = new TableBatches();
  readonly firstLine: number;
  lastLine: number;
  #count = 0;
  #byteCount = 0;
  readonly #lines = new ByteWriter(1 << 16);
  readonly #run = new LineRun();
  readonly #now: string;

  constructor(database: string, batch: Batch, record: number, arrival: number = Date.now()) {
    this.head = { database, dialect: batch.dialect.name, precision: batch.precision, arrival };
    this.firstLine = this.lastLine = batch.line(record);
    this.#now = String(BigInt(arrival) * NANOSECONDS_IN.ms);
  }

  /** All of its points, for queries. */
  get lines(): Uint8Array {
    return this.#lines.view();
  }

  /** Whether the records of this batch are spelt as those that it holds. */
  fits({ dialect, precision }: Batch): boolean {
    return dialect.name === this.head.dialect && precision === this.head.precision;
  }

  /** Call {@link leave} before the batch's bytes are reused. */
  add(batch: Batch, record: number, isForTrigger: boolean): void {
    this.#run.add(batch, record, this.#lines);
    if (isForTrigger) this.tables.add(batch, record, this.#now);
    this.#count++;
    this.#byteCount += batch.end(record) - batch.start(record);
  }

  /** `last` is the last record of the batch that it has seen. */
  leave(batch: Batch, last: number): void {
    this.#run.flush(this.#lines);
    this.lastLine = batch.line(last);
  }

  isFull(maxPoints: number): boolean {
    return this.#count >= maxPoints || this.#byteCount >= MAX_BYTES;
  }

  get place(): string {
    return this.firstLine === this.lastLine
      ? `line ${this.firstLine}`
      : `lines ${this.firstLine} to ${this.lastLine}`;
  }
}
