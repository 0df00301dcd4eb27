import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte } from "../../codec/bytes.ts";
import type { Batch } from "../../core/batch/batch.ts";
import type { Detail, Findings } from "../../core/report/finding.ts";
import type { Rule } from "../../core/rules/catalog.ts";
import { Checker } from "../checks/checker.ts";
import type { CheckOptions } from "../checks/policy.ts";
import type { StepChoice } from "../transform/rewrite_plans.ts";
import { Rewriter } from "../transform/rewriter.ts";
import { StageScanner } from "../transform/stage_scanner.ts";

/** Why records cannot pass. It is thrown for each, so it is no Error, which would gather a stack. */
export class Objection {
  readonly rule: Rule;
  readonly detail: Detail;

  constructor(rule: Rule, detail: Detail) {
    this.rule = rule;
    this.detail = detail;
  }
}

/** Rewrites records, and lets through only what `verify` would pass: it reads the result as the target does. */
export class Gate {
  /** The lines that have passed. */
  readonly passed: ByteWriter = new ByteWriter(1 << 16);
  /** The values in all of them, counted in the result. */
  values = 0;
  readonly #checker: Checker;
  readonly #rewriter: Rewriter;
  /** Records are checked again after an attempt has failed, but draw each warning only once. */
  readonly #warnedLines = new Map<Rule, number>();
  #batch!: Batch;
  #record = 0;

  constructor(steps: StepChoice, options: CheckOptions, findings: Findings) {
    const object = (rule: Rule, describe: () => Detail): never => {
      throw new Objection(rule, describe());
    };
    const own: Findings = {
      reject: object,
      error: object,
      warn: (rule, describe) => {
        const line = this.#batch.line(this.#record);
        if (line <= (this.#warnedLines.get(rule) ?? 0)) return;
        this.#warnedLines.set(rule, line);
        findings.warn(rule, describe);
      },
      tally: (...args) => findings.tally(...args),
    };
    this.#checker = new Checker(options, own);
    const stage = { batch: (batch: Batch) => this.#check(batch), remark: () => {} };
    this.#rewriter = new Rewriter(steps, new StageScanner(stage, own, options.target.dialect), own);
  }

  begin(file: string): void {
    this.#checker.file = file;
    this.#warnedLines.clear();
  }

  /** Lets all of the records through, or none. */
  admit(batch: Batch, from: number, to: number): Objection | undefined {
    const [length, values] = [this.passed.length, this.values];
    try {
      this.#rewriter.rewrite(batch, from, to);
      return undefined;
    } catch (error) {
      if (!(error instanceof Objection)) throw error;
      [this.passed.length, this.values] = [length, values];
      return error;
    }
  }

  #check(batch: Batch): void {
    this.#batch = batch;
    for (let record = 0; record < batch.count; record++) {
      this.#record = record;
      const { columnCount, tagCount } = batch.shape(record);
      this.#checker.passes(batch, record);
      this.values += columnCount - tagCount;
    }
    this.passed.copy(batch.bytes, batch.start(0), batch.end(batch.count - 1));
    this.passed.byte(Byte.LineFeed);
  }
}
