import { Byte } from "../../codec/bytes.ts";
import { formatTime, MAX_TIME, MIN_TIME } from "../../codec/time.ts";
import { type Batch, type Context, NO_CONTEXT } from "../../core/batch/batch.ts";
import { contextKey, contextLines } from "../../core/batch/context.ts";
import { LineRun } from "../../core/batch/line_run.ts";
import type { Aside } from "../../formats/reader.ts";
import type { TimeRange } from "../../formats/tsm/files/keys.ts";
import type { Output } from "../../io/output.ts";
import type { Consumer } from "../../pipeline/consumer.ts";

/** What stands between the points: nothing, CONTEXT lines, or those and a DDL section as `influx -import` reads it. */
export type Headings = "none" | "context" | "ddl";

/** Writes points as an export file. A database and policy get their heading only once they have a point. */
export class ExportWriter implements Consumer {
  lineCount = 0;
  readonly databases = new Set<string>();
  readonly #output: Output;
  readonly #headings: Headings;
  #context = NO_CONTEXT;
  #written = NO_CONTEXT;

  constructor(output: Output, headings: Headings, range: TimeRange) {
    this.#output = output;
    this.#headings = headings;
    const [start, end] = [
      range.minTime < MIN_TIME ? MIN_TIME : range.minTime,
      range.maxTime > MAX_TIME ? MAX_TIME : range.maxTime,
    ]
      .map((time) => formatTime(time).replace(/\.\d+/, ""));
    if (headings === "ddl") output.buffer.text(`# INFLUXDB EXPORT: ${start} - ${end}\n# DDL\n`);
  }

  enter(context: Context): void {
    this.#context = context;
  }

  aside({ kind, bytes }: Aside): void {
    if (kind !== "statement" || this.#headings !== "ddl") return;
    this.#output.buffer.copy(bytes);
    this.#output.buffer.byte(Byte.LineFeed);
  }

  lines(bytes: Uint8Array, count: number): void {
    this.#start(count);
    this.#output.write(bytes);
  }

  batch(batch: Batch): void {
    this.#context = batch.context;
    this.#start(batch.count);
    const run = new LineRun();
    for (let record = 0; record < batch.count; record++) run.add(batch, record, this.#output.buffer);
    run.flush(this.#output.buffer);
  }

  flush(): void {
    this.#output.flush();
  }

  #start(count: number): void {
    const context = this.#context;
    const isFirst = this.lineCount === 0;
    this.lineCount += count;
    if (context.database !== undefined) this.databases.add(context.database);
    if (this.#headings === "none") return;
    if (contextKey(context) !== contextKey(this.#written)) {
      const lines = contextLines({
        database: context.database ?? "",
        retentionPolicy: context.retentionPolicy,
      });
      this.#output.buffer.text(isFirst ? lines : lines.replace("# DML\n", ""));
    } else if (isFirst && this.#headings === "ddl") this.#output.buffer.text("# DML\n");
    this.#written = context;
  }
}
