// A transform is a chain of stages. Each writes line protocol to its outlet, which scans it for the next.

import type { ByteWriter } from "../../codec/byte_writer.ts";
import type { Batch, Context } from "../../core/batch/batch.ts";

/** A comment, or a statement of an export. */
export interface Remark {
  readonly kind: "comment" | "statement";
  readonly bytes: Uint8Array;
}

export interface Stage {
  batch(batch: Batch): void;
  remark(remark: Remark): void;
  /** Does the work that has to wait for something. `idle` says that no more input is at hand. */
  flush?(idle: boolean): Promise<void>;
  /** Passes on all that it still holds. */
  end?(): void | Promise<void>;
}

export interface Outlet {
  /** Takes whole lines. */
  readonly buffer: ByteWriter;
  /** Says where the points that follow belong, and the input line of the first. */
  enter(context: Context, line: number): void;
  /** Ends a point, which was made from this line of the input. */
  mark(line: number): void;
  /** Does the same for a run of records, whose points end at these offsets of the buffer. */
  markRun(batch: Batch, first: number, count: number, ends: readonly number[]): void;
  /** Passes on the points that have been ended. */
  drain(): void;
  remark(remark: Remark): void;
}
