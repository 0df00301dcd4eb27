import type { Detail, Finding, SourceRecord } from "../../core/report/finding.ts";
import { Reporter, type Settled, type SettledCounts } from "../../core/report/reporter.ts";
import type { Rule } from "../../core/rules/catalog.ts";

export type Keep = (finding: Finding, record: SourceRecord) => void;

/** Reports on a record that was read a while ago. An error is counted, and does not by itself fail the run. */
export function reportLate(reporter: Reporter, finding: Finding): void {
  reporter.file = finding.file;
  if (finding.severity === "warning") reporter.warn(finding.rule, () => finding);
  else reporter.error(finding.rule, () => finding, true);
}

/**
 * The findings of one pass over some inputs, which go into the run's report. Several passes can be under way at
 * once, and each has its own place and its own use for a refused record.
 */
export class PassReporter extends Reporter {
  /** What is found up to this line has been reported by an earlier run. */
  mutedThrough = 0;
  readonly #run: Reporter;
  readonly #keep: Keep;

  constructor(run: Reporter, keep: Keep) {
    super({ format: "text", strict: run.isStrict, write(): void {} }, { action: "skip" });
    this.#run = run;
    this.#keep = keep;
  }

  override warn(rule: Rule, describe: () => Detail): void {
    if (!this.#isMuted(describe)) this.#target.warn(rule, describe);
  }

  override error(rule: Rule, describe: () => Detail, isFurther = false): void {
    if (!isFurther || !this.#isMuted(describe)) this.#target.error(rule, describe, isFurther);
  }

  override reject(rule: Rule, describe: () => Detail, record: () => SourceRecord): void {
    const detail = describe();
    this.rejected++;
    if (detail.line > this.mutedThrough) this.#target.reject(rule, () => detail, record);
    this.#keep({ ...detail, file: this.file, severity: "error", rule }, record());
  }

  override get settled(): Settled {
    return this.#run.settled;
  }

  override addCounts(counts: SettledCounts): void {
    this.#run.addCounts(counts);
  }

  override tally(
    rule: Rule,
    subject: string,
    count: number,
    describe: () => (total: number) => Detail,
  ): void {
    // A count of several has the place of its first alone, and the others may be new.
    if (count > 1 || !this.#isMuted(() => describe()(1))) this.#target.tally(rule, subject, count, describe);
  }

  override endInput(): void {
    this.#target.endInput();
  }

  override say(line: string): void {
    this.#run.say(line);
  }

  override flush(): void {
    this.#run.flush();
  }

  get #target(): Reporter {
    this.#run.file = this.file;
    return this.#run;
  }

  #isMuted(describe: () => Detail): boolean {
    return this.mutedThrough > 0 && describe().line <= this.mutedThrough;
  }
}
