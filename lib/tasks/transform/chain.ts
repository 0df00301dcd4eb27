import type { Precision } from "../../codec/time.ts";
import type { Batch } from "../../core/batch/batch.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import type { Aside } from "../../formats/reader.ts";
import type { Output } from "../../io/output.ts";
import type { Consumer } from "../../pipeline/pipeline.ts";
import { BasicChecks } from "../checks/basic_checks.ts";
import { Document } from "./document.ts";
import { Rewriter } from "./rewriter.ts";
import type { Outlet, Stage } from "./stage.ts";
import { StageScanner } from "./stage_scanner.ts";
import { Step } from "./step.ts";

/** A step that looks at several points at once, and so is a stage of its own. */
export interface WideStep {
  connect(outlet: Outlet, reporter: Reporter): Stage;
  summary(): string;
}

export type Link = Step | WideStep;

/** Runs the steps of a transform in their order. Neighbours that look at one point share a pass. */
export class Chain implements Consumer {
  pointsRead = 0;
  readonly #output: Output;
  readonly #document: Document;
  readonly #checks: BasicChecks;
  readonly #first: Rewriter;
  readonly #stages: Stage[] = [];

  constructor(links: readonly Link[], unit: Precision, output: Output, reporter: Reporter) {
    this.#output = output;
    this.#checks = new BasicChecks(reporter, true);
    let outlet: Outlet = this.#document = new Document(output.buffer, reporter);
    let steps: Step[] = [];
    const prepend = (stage: Stage): void => {
      this.#stages.unshift(stage);
      outlet = new StageScanner(stage, reporter);
    };
    const rewriter = (own: readonly Step[]): Rewriter =>
      new Rewriter(() => own, outlet, reporter, outlet === this.#document ? unit : "ns");
    for (const link of links.toReversed()) {
      if (link instanceof Step) {
        steps.unshift(link);
        continue;
      }
      if (steps.length > 0 || (outlet === this.#document && unit !== "ns")) prepend(rewriter(steps));
      steps = [];
      prepend(link.connect(outlet, reporter));
    }
    this.#first = rewriter(steps);
  }

  get pointsWritten(): number {
    return this.#document.points;
  }

  batch(batch: Batch): void {
    let from = 0;
    this.pointsRead += batch.count;
    for (let record = 0; record < batch.count; record++) {
      if (!this.#checks.refuses(batch, record)) continue;
      this.#first.rewrite(batch, from, record);
      this.#checks.report(batch, record);
      from = record + 1;
    }
    this.#first.rewrite(batch, from, batch.count);
  }

  aside({ kind, bytes }: Aside): void {
    if (kind !== "blank") this.#first.remark({ kind, bytes });
  }

  async flush(idle: boolean): Promise<void> {
    for (const stage of this.#stages) await stage.flush?.(idle);
    this.#output.flush();
  }

  async end(): Promise<void> {
    for (const stage of this.#stages) await stage.end?.();
  }
}
