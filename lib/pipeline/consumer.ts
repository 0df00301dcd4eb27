import type { DialectName } from "../codec/dialect.ts";
import type { Format } from "../core/report/finding.ts";
import type { Reporter } from "../core/report/reporter.ts";
import type { RecordSink } from "../formats/reader.ts";
import type { StoredTypes } from "../formats/table/options.ts";
import type { Input } from "../io/inputs.ts";
import type { Sharing } from "./worker_job.ts";

/** What a task does with the records of its inputs. */
export interface Consumer extends RecordSink {
  /** Both come once for each input that was given. The second comes only if all of it was read. */
  openInput?(input: Input): void;
  closeInput?(leavesTableOpen: boolean): void;
  begin?(input: Input, format: Format, wideEncoding?: string): void;
  /**
   * Called after each block; reading waits for it. `idle` says that no more input is at hand for now, or
   * that the input has ended.
   */
  flush?(idle: boolean): void | Promise<void>;
  /** If present, worker threads take a share of the blocks. */
  readonly sharing?: Sharing<never> | undefined;
}

/** Changes the points on their way to a consumer. */
export interface Steps {
  /** What was asked for. A checkpoint knows the steps by this. */
  readonly labels: readonly string[];
  /** The types that the fields of the input must have, for the steps to give these. */
  typesBefore(after: StoredTypes): StoredTypes;
  /** `dialect` is the grammar by which the consumer is to get the result. `end` is called after the last input. */
  connect(
    consumer: Consumer,
    dialect: DialectName,
    reporter: Reporter,
  ): Promise<Consumer & { end(): Promise<void> }>;
}
