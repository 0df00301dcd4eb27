import type { Batch } from "../../core/batch/batch.ts";
import type { Findings, Format } from "../../core/report/finding.ts";
import type { Aside } from "../../formats/reader.ts";
import type { Input } from "../../io/inputs.ts";
import type { Consumer } from "../../pipeline/consumer.ts";
import type { Sharing, Task, TaskFactory, TaskSpec } from "../../pipeline/worker_job.ts";
import { AsideChecks } from "../checks/aside_checks.ts";
import { Checker } from "../checks/checker.ts";
import { type CheckOptions, Policy } from "../checks/policy.ts";

export interface VerifySpec extends TaskSpec {
  readonly name: "verify";
  readonly options: CheckOptions;
  /** The memory of the main thread's schema. */
  readonly schema: SharedArrayBuffer;
}

/** Checks every record, and counts those that pass. It serves the main thread and the workers alike. */
export class Verifier implements Consumer, Task<number>, Sharing<number> {
  points = 0;
  readonly sharing: Sharing<number> | undefined;
  readonly #options: CheckOptions;
  #spec: VerifySpec | undefined;
  readonly #checker: Checker;
  readonly #asides: AsideChecks;
  /** The default grammar leaves nothing to check in a record that the reader has accepted. */
  readonly #onlyCounts: boolean;

  constructor(options: CheckOptions, findings: Findings, schema?: SharedArrayBuffer) {
    this.#checker = new Checker(options, findings, schema);
    this.#options = options;
    this.#asides = new AsideChecks(new Policy(options), findings);
    this.#onlyCounts = options.syntaxOnly === true && options.target.name === undefined;
    // These checks remember what came before, which a worker would not know.
    this.sharing = options.duplicates || options.target.name === "victoriametrics" ? undefined : this;
  }

  begin(input: Input, _: Format, wideEncoding?: string): void {
    this.#checker.file = input.name;
    if (wideEncoding !== undefined) this.#asides.reportEncoding(wideEncoding);
  }

  batch(batch: Batch): void {
    this.points += this.#onlyCounts ? batch.count : this.#checker.countPassing(batch);
  }

  aside(aside: Aside): void {
    this.#asides.check(aside);
  }

  start(): void {
    this.points = 0;
  }

  finish(): number {
    return this.points;
  }

  spec(): VerifySpec {
    return this.#spec ??= { name: "verify", options: this.#options, schema: this.#checker.schema.share() };
  }

  merge(points: number): void {
    this.points += points;
  }
}

export const createVerifyTask: TaskFactory<VerifySpec> = ({ options, schema }, findings) =>
  new Verifier(options, findings, schema);
