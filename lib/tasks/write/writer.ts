import { toText } from "../../codec/bytes.ts";
import type { Batch, Context } from "../../core/batch/batch.ts";
import { type Finding, type SourceRecord, Stopped } from "../../core/report/finding.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import type { Aside } from "../../formats/reader.ts";
import type { Input } from "../../io/inputs.ts";
import type { Consumer } from "../../pipeline/consumer.ts";
import { Checker } from "../checks/checker.ts";
import type { InputProgress } from "./checkpoint/input_progress.ts";
import type { PlannedInput } from "./checkpoint/plan.ts";
import { Router } from "./destinations/router.ts";
import type { Packer } from "./packer.ts";
import { PassReporter, reportLate } from "./pass_reporter.ts";
import type { Screening } from "./precheck.ts";

export interface WriterOptions extends Screening {
  readonly packer: Packer;
  /** Whether the run goes on past a refused record. */
  readonly skips: boolean;
  /** Whether `--from-db` and `--from-rp` choose a policy. */
  readonly admits: (context: Context) => boolean;
  /** Ends the reading after the block at hand. */
  readonly signal: AbortSignal | undefined;
  readonly reporter: Reporter;
}

/** Takes the records that the pipeline reads, and passes the good ones on to be sent. */
export class Writer implements Consumer {
  readonly reporter: PassReporter;
  readonly router: Router;
  /** Each input that has been opened, in order. */
  readonly opened: { readonly planned: PlannedInput; readonly progress: InputProgress }[] = [];
  /** The points of the databases that are left out. */
  skipped = 0;
  readonly #options: WriterOptions;
  readonly #checker: Checker;
  #progress!: InputProgress;
  /** Whether the input's points are seen here for the first time. */
  #isUnchecked = false;
  /** Whether such an input has just named its databases. */
  #hasDeclared = false;

  constructor(options: WriterOptions) {
    this.#options = options;
    this.reporter = new PassReporter(options.reporter, (finding, record) => this.#refuse(finding, record));
    this.router = new Router(options.routing, this.reporter);
    this.#checker = new Checker(options.checks, this.reporter);
  }

  openInput(input: Input): void {
    const planned = this.#options.planned.get(input)!;
    const progress = this.#progress = planned.start();
    this.opened.push({ planned, progress });
    this.#isUnchecked = input.size === undefined;
    this.reporter.mutedThrough = progress.replay?.line ?? 0;
  }

  begin(input: Input): void {
    this.#checker.file = input.name;
  }

  batch(batch: Batch): void {
    const { packer, retention } = this.#options;
    const { reporter } = this;
    if (this.#hasDeclared && !this.router.acceptsDeclared(batch, this.#options.admits)) throw new Stopped();
    this.#hasDeclared = false;
    const destination = this.router.route(batch);
    if (destination === "refused") throw new Stopped();
    if (destination === "skipped") return void (this.skipped += batch.count);
    if (this.#isUnchecked) retention?.see(batch, destination, reporter.file, reporter.mutedThrough);
    this.#options.arrival?.see(batch, destination);
    const { bytes: _, ...source } = batch.source(0);
    const checker = this.#checker;
    packer.turnTo(this.#progress);
    packer.enter(destination, { file: reporter.file, source });
    try {
      for (let record = 0; record < batch.count; record++) {
        if (checker.passes(batch, record)) packer.add(batch, record);
        if (reporter.mutedThrough > 0) this.#unmuteAfterReplay();
      }
    } finally {
      packer.leave();
    }
  }

  aside({ kind, bytes }: Aside): void {
    if (kind !== "statement") return;
    this.#options.routing.policies.read(toText(bytes));
    this.#hasDeclared = this.#isUnchecked;
  }

  async flush(): Promise<void> {
    const { packer, retention, signal } = this.#options;
    signal?.throwIfAborted();
    if (this.#isUnchecked && retention) {
      await retention.settle();
      for (const warning of retention.takeWarnings(false)) reportLate(this.#options.reporter, warning);
      this.reporter.flush();
    }
    await packer.flush();
  }

  closeInput(leavesTableOpen: boolean): void {
    const { packer } = this.#options;
    packer.turnTo(this.#progress);
    packer.endInput(!leavesTableOpen);
  }

  /** Takes a record that the reader or the checks have refused. */
  #refuse(finding: Finding, record: SourceRecord): void {
    const { skips, packer } = this.#options;
    const stops = !skips && !this.#progress.replay;
    packer.turnTo(this.#progress);
    // The good records before it make a batch of their own, which the checkpoint can pass.
    if (stops) packer.close();
    packer.setAside(finding, record);
    this.#unmuteAfterReplay();
    if (stops) throw new Stopped();
  }

  #unmuteAfterReplay(): void {
    if (!this.#progress.replay) this.reporter.mutedThrough = 0;
  }
}
