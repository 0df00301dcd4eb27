// The second pass of a migration: each value goes to its database's file, or is set aside.

import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte } from "../../codec/bytes.ts";
import { DIALECTS } from "../../codec/dialect.ts";
import type { Batch } from "../../core/batch/batch.ts";
import { contextLines } from "../../core/batch/context.ts";
import type { Findings, SourceRecord } from "../../core/report/finding.ts";
import type { Input } from "../../io/inputs.ts";
import type { Consumer } from "../../pipeline/consumer.ts";
import type { CheckOptions } from "../checks/policy.ts";
import { StageScanner } from "../transform/stage_scanner.ts";
import { Gate, type Objection } from "./gate.ts";
import type { Plan } from "./plan.ts";
import { stepsOf } from "./plan_steps.ts";
import type { Results } from "./results.ts";

/** Writes a record with only one of its fields, up to where its time would start. */
function writeField(output: ByteWriter, batch: Batch, record: number, column: number): void {
  output.copy(batch.bytes, batch.start(record), batch.keyEnd(record) + 1);
  output.copy(batch.bytes, batch.keyStart(record, column), batch.valueEnd(record, column));
  if (batch.hasTime(record)) output.byte(Byte.Space);
}

export class Migration implements Consumer {
  /** In the lines that could be read. */
  valuesRead = 0;
  valuesSetAside = 0;
  readonly #gate: Gate;
  readonly #findings: Findings;
  readonly #results: Results;
  readonly #splitter: StageScanner;
  #lastObjection: Objection | undefined;

  constructor(
    plan: Plan,
    checks: CheckOptions,
    results: Results,
    findings: Findings,
  ) {
    this.#gate = new Gate(stepsOf(plan, DIALECTS[checks.target.dialect]), checks, findings);
    this.#results = results;
    this.#findings = findings;
    const admit = (line: Batch): void => void (this.#lastObjection = this.#gate.admit(line, 0, 1));
    this.#splitter = new StageScanner({ batch: admit, remark: () => {} }, findings);
  }

  begin(input: Input): void {
    this.#gate.begin(input.name);
  }

  batch(batch: Batch): void {
    const gate = this.#gate;
    const before = gate.values;
    for (let record = 0; record < batch.count; record++) {
      const { columnCount, tagCount } = batch.shape(record);
      this.valuesRead += columnCount - tagCount;
    }
    if (gate.admit(batch, 0, batch.count)) this.#oneByOne(batch);
    if (gate.passed.length > 0) this.#results.write(batch.context, gate.passed.take(), gate.values - before);
  }

  #oneByOne(batch: Batch): void {
    for (let record = 0; record < batch.count; record++) {
      const objection = this.#gate.admit(batch, record, record + 1);
      if (!objection) continue;
      const { columnCount, tagCount } = batch.shape(record);
      // One bad value must take no others with it.
      for (let column = tagCount; column < columnCount; column++) {
        const own = columnCount - tagCount === 1 ? objection : this.#admitAlone(batch, record, column);
        if (own) this.#setAside(batch, record, column, own);
      }
    }
  }

  #admitAlone(batch: Batch, record: number, column: number): Objection | undefined {
    const scanner = this.#splitter;
    scanner.enter(batch.context);
    writeField(scanner.buffer, batch, record, column);
    if (batch.hasTime(record)) batch.writeTime(scanner.buffer, record, "ns");
    scanner.buffer.byte(Byte.LineFeed);
    scanner.mark(batch.line(record));
    scanner.drain();
    return this.#lastObjection;
  }

  #setAside(
    batch: Batch,
    record: number,
    column: number,
    { rule, detail: { message, help } }: Objection,
  ): void {
    const source = (): SourceRecord => {
      const line = new ByteWriter(128);
      writeField(line, batch, record, column);
      line.copy(batch.bytes, batch.timeStart(record), batch.end(record));
      return { format: "lp", heading: contextLines(batch.context), bytes: line.view() };
    };
    this.valuesSetAside++;
    this.#findings.reject(rule, () => ({ ...batch.place(record), message, help }), source);
  }
}
