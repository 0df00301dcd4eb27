import { ByteWriter } from "../../codec/byte_writer.ts";
import { NO_BYTES } from "../../codec/bytes.ts";
import { type Context, NO_CONTEXT } from "../../core/batch/batch.ts";
import type { Finding, Format, SourceRecord } from "../../core/report/finding.ts";
import { placeIn } from "../../core/report/place.ts";
import type { WRITE_RULES } from "../../core/rules/write.ts";

/** What neighbouring records share. */
export interface Provenance {
  readonly file: string;
  readonly format: Format;
  readonly heading: string;
}

/** Why the server did not take a record. */
export interface Reason {
  readonly rule: keyof typeof WRITE_RULES;
  readonly message: string;
  readonly help: string | undefined;
}

export interface Rejection {
  readonly finding: Finding;
  readonly source: SourceRecord;
  readonly isByServer: boolean;
}

/**
 * What users know as a batch: the records of one request, with the way back to the input, and the records
 * between them that the checks have refused.
 */
export class Parcel {
  destination: Context = NO_CONTEXT;
  /** The records as they are sent, each with its line feed. */
  body: Uint8Array = NO_BYTES;
  readonly ends: number[] = [];
  readonly lines: number[] = [];
  readonly provenances: Provenance[] = [];
  /** The records as they stood in the input. One that is sent as it stood, or is not needed, takes no room. */
  sources: Uint8Array = NO_BYTES;
  readonly sourceEnds: number[] = [];
  /** What the checks refused, each with the number of records that are sent before it. */
  readonly setAside: (Rejection & { readonly after: number })[] = [];
  /** How many records the inputs have up to the parcel's end, and their CRC-32 if a checkpoint needs it. */
  position = 0;
  crc32 = 0;
  /** The `until` of the stamps when the parcel was closed. */
  stampedUntil = 0;
  readonly refusals = new Map<number, Reason>();
  stored = 0;
  /** Hands its memory to a later parcel. Left to the collector, it would pile up to several times what is in use. */
  release: () => void = () => {};
  #isStored: Uint8Array | undefined;

  get count(): number {
    return this.ends.length;
  }

  get unsent(): number {
    return this.count - this.stored - this.refusals.size;
  }

  /** A record's length with its line feed. */
  size(record: number): number {
    return this.ends[record]! - this.#start(record);
  }

  /** A record as it is sent, without its line feed. */
  record(record: number): Uint8Array {
    return this.body.subarray(this.#start(record), this.ends[record]! - 1);
  }

  bodyOf(records: readonly number[]): Uint8Array {
    if (records.length === this.count) return this.body;
    const body = new ByteWriter(records.reduce((sum, record) => sum + this.size(record), 0));
    for (const record of records) body.copy(this.body, this.#start(record), this.ends[record]);
    return body.view();
  }

  markStored(records: readonly number[]): void {
    const isStored = this.#isStored ??= new Uint8Array(this.count);
    for (const record of records) isStored[record] = 1;
    this.stored += records.length;
  }

  firstUnsent(): { file: string; line: number } | undefined {
    const record = this.ends.findIndex((_, record) =>
      !this.#isStored?.[record] && !this.refusals.has(record)
    );
    return record < 0 ? undefined : { file: this.provenances[record]!.file, line: this.lines[record]! };
  }

  /** The checks' and the server's, in the order of the input. */
  rejections(): Rejection[] {
    const refused = Array.from(
      this.refusals,
      ([after, reason]) => ({ ...this.#rejection(after, reason), after }),
    );
    return [...this.setAside, ...refused].sort((a, b) => a.after - b.after);
  }

  #start(record: number): number {
    return record === 0 ? 0 : this.ends[record - 1]!;
  }

  #rejection(record: number, reason: Reason): Rejection {
    const { file, format, heading } = this.provenances[record]!;
    const line = this.lines[record]!;
    const own = this.sources.subarray(this.sourceEnds[record - 1] ?? 0, this.sourceEnds[record]);
    const bytes = own.length > 0 ? own : this.record(record);
    const isSource = own.length > 0 || format === "lp";
    const place = isSource ? placeIn({ bytes, start: 0, end: bytes.length, line }, 0) : { line, column: 1 };
    return {
      finding: { ...place, ...reason, file, severity: "error" },
      source: { format, heading, bytes },
      isByServer: true,
    };
  }
}
