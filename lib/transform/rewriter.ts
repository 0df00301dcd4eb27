import type { Precision } from "../codec/time.ts";
import { tallyLostDigits } from "../convert/task.ts";
import type { Batch } from "../input/batch.ts";
import type { Findings } from "../report/finding.ts";
import { Assembler } from "./assembler.ts";
import { Cursor } from "./cursor.ts";
import type { Refusal } from "./draft.ts";
import { Recipes, type StepChoice } from "./recipes.ts";
import type { Outlet, Remark, Stage } from "./stage.ts";

/** The stage that runs steps, each of which looks at one point at a time. */
export class Rewriter implements Stage {
  readonly #outlet: Outlet;
  readonly #findings: Findings;
  readonly #unit: Precision;
  readonly #recipes: Recipes;
  readonly #cursor: Cursor;
  readonly #assembler: Assembler;

  /** Steps that round times write nanoseconds, so a rewriter with another `unit` must have none. */
  constructor(choose: StepChoice, outlet: Outlet, findings: Findings, unit: Precision = "ns") {
    this.#outlet = outlet;
    this.#findings = findings;
    this.#unit = unit;
    this.#recipes = new Recipes(choose);
    this.#cursor = new Cursor(findings);
    this.#assembler = new Assembler(outlet.buffer, this.#recipes.literals, unit);
  }

  batch(batch: Batch): void {
    this.rewrite(batch, 0, batch.count);
  }

  rewrite(batch: Batch, from: number, to: number): void {
    const [cursor, outlet, recipes] = [this.#cursor, this.#outlet, this.#recipes];
    if (from === to) return;
    cursor.batch = batch;
    recipes.prepare(batch, batch.precision !== this.#unit);
    outlet.enter(batch.context, batch.line(from));
    for (let record = from; record < to; record++) {
      cursor.record = record;
      const { pieces, counters, refusal } = recipes.find(cursor);
      if (refusal !== undefined) {
        this.#refuse(refusal);
        continue;
      }
      for (let i = 0; i < counters.length; i++) counters[i]!.count++;
      if (pieces.length === 0) continue;
      if (!this.#assembler.write(pieces, cursor)) tallyLostDigits(this.#findings, batch, record, this.#unit);
      outlet.mark(batch.line(record));
    }
    outlet.drain();
  }

  remark(remark: Remark): void {
    this.#outlet.remark(remark);
  }

  #refuse({ rule, column, words }: Refusal): void {
    const { batch, record } = this.#cursor;
    // Later stages get the records before this one first, so that findings keep the input's order.
    this.#outlet.drain();
    this.#findings.reject(rule, () => {
      const [message, help] = words(this.#cursor);
      const at = column < 0 ? batch.start(record) : batch.keyStart(record, column);
      return { ...batch.place(record, at), message, help };
    }, () => batch.source(record));
  }
}
