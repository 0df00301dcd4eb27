import { ByteWriter } from "../../codec/byte_writer.ts";
import type { Precision } from "../../codec/time.ts";
import type { Batch } from "../../core/batch/batch.ts";
import type { Findings } from "../../core/report/finding.ts";
import type { TableWriter } from "../../formats/format.ts";
import { type ColumnsSpec, PendingGroups } from "../../formats/parquet/write/row_groups.ts";
import { WideSchema } from "../../formats/wide/schema.ts";
import type { Consumer } from "../../pipeline/consumer.ts";
import { Declined, type Sharing, type TaskFactory } from "../../pipeline/worker_job.ts";
import { BasicChecks } from "../checks/basic_checks.ts";
import { tallyLostDigits } from "./converter.ts";
import { watchForMerges } from "./merge_watch.ts";

/** Gives a writer of tables the runs of records that pass the checks of every conversion. */
export class TableConverter implements Consumer {
  readonly sharing: Sharing | undefined;
  readonly #writer: Omit<TableWriter, "commit" | "close">;
  readonly #findings: Findings;
  readonly #precision: Precision;
  readonly #checks: BasicChecks;
  readonly #noteContext: ReturnType<typeof watchForMerges> | undefined;
  readonly #scratch = new ByteWriter();

  /** `merges` says that all databases go to one output. */
  constructor(
    writer: Omit<TableWriter, "commit" | "close">,
    findings: Findings,
    precision: Precision = "ns",
    merges = false,
  ) {
    this.#writer = writer;
    this.#findings = findings;
    this.#precision = precision;
    this.#checks = new BasicChecks(findings);
    this.#noteContext = merges ? watchForMerges(findings) : undefined;
    if (writer.spec) {
      this.sharing = {
        spec: () => writer.spec!(),
        merge: (part, output) => writer.merge!(part, output),
      };
    }
  }

  batch(batch: Batch): void {
    this.#noteContext?.(batch.context, batch);
    const precision = this.#precision;
    let first = 0;
    for (let record = 0; record < batch.count; record++) {
      if (precision === "ns" && (record = this.#checks.skipOrdinary(batch, record)) === batch.count) break;
      if (this.#checks.refuses(batch, record)) {
        this.#writer.batch(batch, first, record);
        first = record + 1;
        this.#checks.report(batch, record);
      } else if (precision !== "ns" && batch.hasTime(record)) {
        if (!batch.writeTime(this.#scratch, record, precision)) {
          tallyLostDigits(this.#findings, batch, record, precision);
        }
        this.#scratch.length = 0;
      }
    }
    this.#writer.batch(batch, first, batch.count);
  }

  flush(idle: boolean): void | Promise<void> {
    return this.#writer.flush?.(idle);
  }
}

/** A worker's share of writing Parquet: it turns a block's records into columns. */
export const createColumnsTask: TaskFactory<ColumnsSpec> = (
  { tables, splitsContexts, precision },
  findings,
  output,
) => {
  const beforeGrowth = (): never => {
    throw new Declined();
  };
  const schema = new WideSchema({ splitsContexts, beforeGrowth }, findings, tables);
  const pending = new PendingGroups(precision);
  const converter = new TableConverter(
    {
      batch: (batch, first, end) =>
        schema.place(batch, first, end, (placement, first, end) => pending.add(placement, batch, first, end)),
    },
    findings,
    precision,
  );
  return {
    batch: (batch) => converter.batch(batch),
    start: () => pending.clear(),
    finish: () => pending.pack(output),
  };
};
