import { Row } from "../../codec/grammar.ts";
import type { Precision } from "../../codec/time.ts";
import type { Batch } from "../../core/batch/batch.ts";
import type { Findings } from "../../core/report/finding.ts";
import { Assembler } from "./assembler.ts";
import { Cursor } from "./cursor.ts";
import type { Refusal } from "./draft.ts";
import type { Focus } from "./focus.ts";
import { Outliner } from "./outline.ts";
import { RewritePlanCache, type StepChoice } from "./rewrite_plans.ts";
import type { Outlet, Remark, Stage } from "./stage.ts";

/** Once it has made this many bytes of plans, for some 700 shapes, a rewriter turns to outlines. */
const OUTLINE_FROM_WEIGHT = 2 << 20;

/** How many records in a row have the shape of the first. */
function runLength({ rows }: Batch, first: number, end: number): number {
  const shape = rows[first * Row.Width + Row.Names];
  let record = first + 1;
  while (record < end && rows[record * Row.Width + Row.Names] === shape) record++;
  return record - first;
}

/** The stage that runs steps, each of which looks at one point at a time. */
export class Rewriter implements Stage {
  readonly #outlet: Outlet;
  readonly #findings: Findings;
  readonly #unit: Precision;
  readonly #plans: RewritePlanCache;
  readonly #cursor: Cursor;
  readonly #assembler: Assembler;
  readonly #focus: Required<Focus> | undefined;

  /** `unit` is that of the times that it writes. `focus` is that of all the steps that it may be given. */
  constructor(
    choose: StepChoice,
    outlet: Outlet,
    findings: Findings,
    unit: Precision = "ns",
    focus?: Required<Focus>,
  ) {
    this.#focus = focus;
    this.#outlet = outlet;
    this.#findings = findings;
    this.#unit = unit;
    this.#plans = new RewritePlanCache(choose);
    this.#cursor = new Cursor(findings);
    this.#assembler = new Assembler(outlet.buffer, this.#plans.literals, unit, findings);
  }

  batch(batch: Batch): void {
    this.rewrite(batch, 0, batch.count);
  }

  rewrite(records: Batch, from: number, to: number): void {
    const [cursor, outlet, plans] = [this.#cursor, this.#outlet, this.#plans];
    if (from === to) return;
    const isOutlined = this.#focus && (plans.learntWeight > OUTLINE_FROM_WEIGHT || !records.machine);
    if (isOutlined) cursor.outliner ??= new Outliner(this.#focus);
    const batch = cursor.batch = cursor.outliner?.outline(records, from, to) ?? records;
    plans.prepare(batch, batch.precision !== this.#unit);
    outlet.enter(batch.context, batch.line(from));
    for (let record = from, count; record < to; record += count) {
      cursor.record = record;
      const { pieces, counters, refusal, isUntested } = plans.find(cursor);
      count = isUntested && refusal === undefined ? runLength(batch, record, to) : 1;
      if (refusal !== undefined) this.#refuse(refusal);
      else for (let i = 0; i < counters.length; i++) counters[i]!.count += count;
      if (pieces.length === 0) continue;
      this.#assembler.write(pieces, cursor, count);
      outlet.markRun(batch, record, count, this.#assembler.ends);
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
