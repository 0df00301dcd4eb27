import type { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte } from "../../codec/bytes.ts";
import { type Precision, UNIT_NAMES } from "../../codec/time.ts";
import type { Batch, Context } from "../../core/batch/batch.ts";
import { LineRun } from "../../core/batch/line_run.ts";
import { type Findings, type Format, timesOver } from "../../core/report/finding.ts";
import { JsonWriter } from "../../formats/json/writer.ts";
import type { Consumer } from "../../pipeline/consumer.ts";
import type { Sharing, Task, TaskFactory, TaskSpec } from "../../pipeline/worker_job.ts";
import { BasicChecks } from "../checks/basic_checks.ts";
import { watchForMerges } from "./merge_watch.ts";

export interface ConvertSpec extends TaskSpec {
  readonly name: "convert";
  readonly to: Format;
  readonly precision: Precision;
}

export interface Destination {
  readonly buffer: ByteWriter;
  write(bytes: Uint8Array): void;
  flush?(): void;
}

/** Counts a timestamp that `--output-precision` has cut short. */
export function tallyLostDigits(findings: Findings, batch: Batch, record: number, unit: Precision): void {
  findings.tally("precision-loss", "", 1, () =>
    timesOver({
      ...batch.place(record, batch.timeStart(record)),
      message: `the time loses digits when it is written in ${UNIT_NAMES[unit]}`,
      help:
        "points that then share a series and a time overwrite each other; a finer --output-precision keeps them",
    }));
}

/** Writes each good record as line protocol or JSON. It serves the main thread and the workers alike. */
export class Converter implements Consumer, Task<undefined>, Sharing<undefined> {
  readonly sharing: Sharing<undefined> = this;
  readonly lines: ((bytes: Uint8Array) => void) | undefined;
  readonly #spec: ConvertSpec;
  readonly #findings: Findings;
  readonly #output: Destination;
  readonly #checks: BasicChecks;
  readonly #json: JsonWriter | undefined;
  #noteContext: ReturnType<typeof watchForMerges>;

  constructor(spec: ConvertSpec, findings: Findings, output: Destination) {
    this.#spec = spec;
    this.#findings = findings;
    this.#output = output;
    this.#noteContext = watchForMerges(findings);
    this.#checks = new BasicChecks(findings);
    this.#json = spec.to === "json" ? new JsonWriter(output.buffer, findings) : undefined;
    if (spec.to === "lp" && spec.precision === "ns") this.lines = (bytes) => output.write(bytes);
  }

  enter(context: Context): void {
    this.#noteContext(context);
  }

  batch(batch: Batch): void {
    this.#noteContext(batch.context, batch);
    if (!this.#json && batch.precision === this.#spec.precision) return this.#copy(batch);
    const { precision } = this.#spec;
    for (let record = 0, odd = -1; record < batch.count; record++) {
      if (record > odd) odd = this.#checks.skipOrdinary(batch, record);
      if (record === odd && this.#checks.refuses(batch, record)) this.#checks.report(batch, record);
      else if (!(this.#json ? this.#json.write(batch, record, precision) : this.#rescale(batch, record))) {
        tallyLostDigits(this.#findings, batch, record, precision);
      }
    }
  }

  flush(): void {
    this.#output.flush?.();
  }

  /** A new context always reaches the main thread first, so a worker need not compare them. */
  start(): void {
    this.#noteContext = watchForMerges(this.#findings);
  }

  finish(): undefined {}

  spec(): ConvertSpec {
    return this.#spec;
  }

  merge(_: undefined, output: Uint8Array): void {
    this.#output.write(output);
  }

  #copy(batch: Batch): void {
    const output = this.#output.buffer;
    const run = new LineRun();
    for (let record = 0, odd = -1; record < batch.count; record++) {
      if (record > odd) odd = this.#checks.skipOrdinary(batch, record);
      if (record === odd && this.#checks.refuses(batch, record)) {
        run.flush(output);
        this.#checks.report(batch, record);
      } else run.add(batch, record, output);
    }
    run.flush(output);
  }

  #rescale(batch: Batch, record: number): boolean {
    const output = this.#output.buffer;
    output.copy(batch.bytes, batch.start(record), batch.timeStart(record));
    const isExact = !batch.hasTime(record) || batch.writeTime(output, record, this.#spec.precision);
    output.byte(Byte.LineFeed);
    return isExact;
  }
}

export const createConvertTask: TaskFactory<ConvertSpec> = (spec, findings, buffer) =>
  new Converter(spec, findings, { buffer, write: (bytes) => buffer.copy(bytes) });
