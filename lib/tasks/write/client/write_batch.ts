import { ByteWriter } from "../../../codec/byte_writer.ts";
import { Byte } from "../../../codec/bytes.ts";
import { DIALECTS } from "../../../codec/dialect.ts";
import { Scan, Scanner } from "../../../codec/scanner.ts";
import { type Context, NO_CONTEXT } from "../../../core/batch/batch.ts";
import type { WRITE_RULES } from "../../../core/rules/write.ts";
import { Footprint } from "./footprint.ts";
import { Line } from "./line_row.ts";

/** Why the server did not take a record. */
export interface Reason {
  readonly rule: keyof typeof WRITE_RULES;
  readonly message: string;
  readonly help: string | undefined;
}

/** Records of a batch, by their numbers and in their order. */
export type Records = readonly number[];

/** The field bits of a record whose fields are not known. It is joined to no other. */
const ALL_FIELDS = -1;

/** Records for one destination, with times in nanoseconds, and what has become of each. */
export class WriteBatch {
  destination: Context = NO_CONTEXT;
  count = 0;
  /** The records, each with its line feed. */
  readonly body: ByteWriter = new ByteWriter(0);
  /** A {@link Line} for each record. */
  rows: Int32Array = new Int32Array(64 * Line.Width);
  /** Set if a field in it has had several types. The first type wins, so no record may pass another. */
  hasMixedTypes = false;
  readonly refusals: Map<number, Reason> = new Map();
  stored = 0;
  #isStored: Uint8Array | undefined;
  readonly #footprint = new Footprint();
  #isTraced = false;

  /** A batch of well-formed line protocol with times in nanoseconds. Anything but a point is left out. */
  static of(destination: Context, lines: Uint8Array): WriteBatch {
    const batch = new WriteBatch();
    batch.destination = destination;
    batch.addLines(lines);
    return batch;
  }

  addLines(lines: Uint8Array): void {
    const scanner = new Scanner({ dialect: DIALECTS.v1, maxLength: Infinity });
    for (let at = 0; at < lines.length; at = scanner.next) {
      const found = scanner.scan(lines, at, lines.length, true);
      if (found === Scan.Blank || found === Scan.Comment) continue;
      const { start, keyEnd, timeStart, end } = scanner;
      const shift = this.body.length - start;
      this.body.copy(lines, start, end);
      this.body.byte(Byte.LineFeed);
      if (found === Scan.Point) this.add(keyEnd + shift, timeStart + shift, this.body.length, ALL_FIELDS);
      else this.add(start + shift, end + shift, this.body.length, ALL_FIELDS);
    }
  }

  get unsent(): number {
    return this.count - this.stored - this.refusals.size;
  }

  /** Which series, times and fields it writes. No record may be added after this is asked for. */
  get footprint(): Footprint {
    if (!this.#isTraced) this.#footprint.trace(this.body.bytes, this.rows, this.count);
    this.#isTraced = true;
    return this.#footprint;
  }

  /** Notes where the next record stands in the body. */
  add(keyEnd: number, timeStart: number, end: number, fieldBits: number): void {
    const row = this.count++ * Line.Width;
    if (row === this.rows.length) {
      const grown = new Int32Array(row * 2);
      grown.set(this.rows);
      this.rows = grown;
    }
    const { rows } = this;
    rows[row + Line.KeyEnd] = keyEnd;
    rows[row + Line.Time] = timeStart;
    rows[row + Line.End] = end;
    rows[row + Line.Fields] = fieldBits;
  }

  /** Empties it and keeps its memory, which would otherwise pile up to several times what is in use. */
  clear(): void {
    this.count = this.stored = this.body.length = 0;
    this.hasMixedTypes = this.#isTraced = false;
    this.#isStored = undefined;
    this.refusals.clear();
  }

  all(): number[] {
    const records: number[] = [];
    for (let record = 0; record < this.count; record++) records.push(record);
    return records;
  }

  start(record: number): number {
    return record === 0 ? 0 : this.end(record - 1);
  }

  end(record: number): number {
    return this.rows[record * Line.Width + Line.End]!;
  }

  /** A record's length with its line feed. */
  size(record: number): number {
    return this.end(record) - this.start(record);
  }

  /** A record without its line feed. */
  record(record: number): Uint8Array {
    return this.body.bytes.subarray(this.start(record), this.end(record) - 1);
  }

  markStored(records: Records): void {
    const isStored = this.#isStored ??= new Uint8Array(this.count);
    for (let i = 0; i < records.length; i++) isStored[records[i]!] = 1;
    this.stored += records.length;
  }

  isUnsent(record: number): boolean {
    return !this.#isStored?.[record] && !this.refusals.has(record);
  }
}
