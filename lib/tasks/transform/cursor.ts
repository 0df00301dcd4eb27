import { ByteWriter } from "../../codec/byte_writer.ts";
import { NO_BYTES, toText } from "../../codec/bytes.ts";
import { NANOSECONDS_IN } from "../../codec/time.ts";
import type { Batch } from "../../core/batch/batch.ts";
import { RecordNames } from "../../core/batch/record_names.ts";
import { type Findings, timesOver } from "../../core/report/finding.ts";
import type { Rule } from "../../core/rules/catalog.ts";
import type { Words } from "../checks/policy.ts";
import type { Outliner } from "./outline.ts";

/** Where a tag's or field's value is spelt: in the record, in a slot that a step has filled, or in a flag. */
export interface Value {
  readonly place: "record" | "slot" | "constant";
  /** The column of the record, or the slot. */
  readonly index: number;
  readonly constant: Uint8Array;
}

/** The record that steps are working on, with the values and the time that they have made for it. */
export class Cursor {
  batch!: Batch;
  record = 0;
  /** Set if the batch holds outlines. */
  outliner: Outliner | undefined;
  /** Set by `loadTime`, and changed by rounding. */
  seconds = 0;
  nanoseconds = 0;
  /** The value that `locate` has found. */
  bytes: Uint8Array = NO_BYTES;
  start = 0;
  end = 0;
  /** New values, one after the other. Slots are filled in their order. */
  readonly scratch: ByteWriter = new ByteWriter();
  /** Slot n lies between entries n and n + 1. */
  readonly slots: number[] = [0];
  readonly #findings: Findings;
  readonly #names = new RecordNames();

  constructor(findings: Findings) {
    this.#findings = findings;
  }

  /** The names that the record came with, all of them even in an outline. */
  names(): RecordNames {
    return this.#names.pointAt(this.outliner?.source ?? this.batch, this.record);
  }

  locate({ place, index, constant }: Value): void {
    if (place === "record") {
      this.bytes = this.batch.bytes;
      this.start = this.batch.valueStart(this.record, index);
      this.end = this.batch.valueEnd(this.record, index);
    } else {
      this.bytes = place === "slot" ? this.scratch.bytes : constant;
      this.start = place === "slot" ? this.slots[index]! : 0;
      this.end = place === "slot" ? this.slots[index + 1]! : constant.length;
    }
  }

  /** A value as it is spelt. It allocates. */
  text(value: Value): string {
    this.locate(value);
    return toText(this.bytes, this.start, this.end);
  }

  /** Whether the record has a time. */
  loadTime(): boolean {
    const { batch, record } = this;
    if (!batch.hasTime(record)) return false;
    this.seconds = batch.seconds(record);
    this.nanoseconds = batch.nanoseconds(record);
    return true;
  }

  /** The loaded time in nanoseconds. It allocates. */
  time(): bigint {
    return BigInt(this.seconds) * NANOSECONDS_IN.s + BigInt(this.nanoseconds);
  }

  /** Counts the record towards one warning at the end of the input. */
  tally(rule: Rule, subject: string, words: () => Words): void {
    this.#findings.tally(rule, subject, 1, () => {
      const [message, help] = words();
      return timesOver({ ...this.batch.place(this.record), message, help });
    });
  }
}
