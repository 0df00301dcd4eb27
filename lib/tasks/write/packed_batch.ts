import { ByteWriter } from "../../codec/byte_writer.ts";
import type { Finding, SourceRecord } from "../../core/report/finding.ts";
import { placeIn } from "../../core/report/place.ts";
import type { Step } from "./checkpoint/input_progress.ts";
import { type Reason, WriteBatch } from "./client/write_batch.ts";

/** What neighbouring records share. */
export interface Provenance {
  readonly file: string;
  readonly source: Omit<SourceRecord, "bytes">;
  /** The first record that it holds for. */
  readonly from: number;
}

export interface Rejection {
  readonly finding: Finding;
  readonly source: SourceRecord;
  readonly isByServer: boolean;
  /** The number of the batch's records that come before it. */
  readonly after: number;
}

/** A write batch with the way back to the inputs, and the records between its own that the checks have refused. */
export class PackedBatch extends WriteBatch {
  readonly lines: number[] = [];
  readonly provenances: Provenance[] = [];
  /** The records as they stood in the input. One that is sent as it stood, or is not needed, takes no room. */
  readonly sources: ByteWriter = new ByteWriter(0);
  readonly sourceEnds: number[] = [];
  readonly setAside: Rejection[] = [];
  /** How far it takes each of its inputs. */
  readonly steps: Step[] = [];

  override clear(): void {
    super.clear();
    for (const list of [this.lines, this.provenances, this.sourceEnds, this.setAside, this.steps]) {
      list.length = 0;
    }
    this.sources.length = 0;
  }

  placeOf(record: number): { file: string; line: number } {
    return { file: this.#provenance(record).file, line: this.lines[record]! };
  }

  /** The checks' and the server's, in the order of the input. */
  rejections(): Rejection[] {
    const refused = Array.from(this.refusals, ([record, reason]) => this.#rejection(record, reason));
    return [...this.setAside, ...refused].sort((a, b) => a.after - b.after);
  }

  #provenance(record: number): Provenance {
    return this.provenances.findLast(({ from }) => from <= record)!;
  }

  #rejection(record: number, reason: Reason): Rejection {
    const { file, source } = this.#provenance(record);
    const line = this.lines[record]!;
    const own = this.sources.bytes.subarray(this.sourceEnds[record - 1] ?? 0, this.sourceEnds[record]);
    const bytes = own.length > 0 ? own : this.record(record);
    const isSource = own.length > 0 || source.format === "lp";
    const place = isSource ? placeIn({ bytes, start: 0, end: bytes.length, line }, 0) : { line, column: 1 };
    const finding = { ...place, ...reason, file, severity: "error" } as const;
    return { finding, source: { ...source, bytes }, isByServer: true, after: record };
  }
}
