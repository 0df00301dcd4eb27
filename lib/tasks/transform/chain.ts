import type { Precision } from "../../codec/time.ts";
import type { Batch } from "../../core/batch/batch.ts";
import type { Findings } from "../../core/report/finding.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import type { Aside } from "../../formats/reader.ts";
import type { Consumer } from "../../pipeline/consumer.ts";
import { BasicChecks } from "../checks/basic_checks.ts";
import { joinFocuses } from "./focus.ts";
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

/** Where the points go that have passed every step. */
export interface ChainEnd {
  readonly outlet: Outlet;
  /** That of their times. */
  readonly unit: Precision;
  readonly flush?: () => void;
  /** Takes what the checks of the input find, in place of the reporter. */
  readonly findings?: Findings;
}

/** Runs the steps of a transform in their order. Neighbours that look at one point share a pass. */
export class Chain implements Consumer {
  pointsRead = 0;
  readonly #end: ChainEnd;
  readonly #checks: BasicChecks;
  readonly #first: Rewriter;
  readonly #stages: Stage[] = [];

  constructor(links: readonly Link[], end: ChainEnd, reporter: Reporter) {
    const { unit, findings = reporter } = this.#end = end;
    this.#checks = new BasicChecks(findings, true);
    let { outlet } = end;
    let steps: Step[] = [];
    const prepend = (stage: Stage): void => {
      this.#stages.unshift(stage);
      outlet = new StageScanner(stage, reporter);
    };
    const rewriter = (own: readonly Step[]): Rewriter =>
      new Rewriter(
        () => own,
        outlet,
        reporter,
        outlet === end.outlet ? unit : "ns",
        joinFocuses(own.map((step) => step.focus)),
      );
    for (const link of links.toReversed()) {
      if (link instanceof Step) {
        steps.unshift(link);
        continue;
      }
      if (steps.length > 0 || (outlet === end.outlet && unit !== "ns")) prepend(rewriter(steps));
      steps = [];
      prepend(link.connect(outlet, reporter));
    }
    this.#first = rewriter(steps);
  }

  batch(batch: Batch): void {
    let from = 0;
    this.pointsRead += batch.count;
    for (let record = 0; (record = this.#checks.skipOrdinary(batch, record)) < batch.count; record++) {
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
    this.#end.flush?.();
  }

  async end(): Promise<void> {
    for (const stage of this.#stages) await stage.end?.();
  }
}
