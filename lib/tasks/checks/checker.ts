import { Quirk, Row } from "../../codec/grammar.ts";
import { KEY_SEPARATOR_LENGTH } from "../../codec/line_builder.ts";
import type { Batch, Context } from "../../core/batch/batch.ts";
import { contextKey } from "../../core/batch/context.ts";
import { RecordNames } from "../../core/batch/record_names.ts";
import type { Detail, Findings } from "../../core/report/finding.ts";
import { Names, Trait } from "../../core/simd/layout.ts";
import { checkBucketSchema } from "./bucket_schema.ts";
import { CleanNames } from "./clean_names.ts";
import { DuplicateFinder } from "./duplicates.ts";
import { checkLengths } from "./length_checks.ts";
import { checkNames } from "./name_checks.ts";
import { type CheckOptions, detail, Policy, type Problem } from "./policy.ts";
import { isUsualTime, usualDigits } from "./precision.ts";
import { NO_PROBLEMS, Problems } from "./problems.ts";
import { tallyRoundedFloats } from "./rounded_floats.ts";
import { MAX_NAMES, Schema } from "./schema.ts";
import { EARLY_SPACE, findMiscut, findQuirk, MISCUT_WORDS, SPELLINGS } from "./spelling_checks.ts";
import { checkTime } from "./time_checks.ts";
import { SampleChecks } from "./victoria_metrics.ts";

/** What is wrong with every record of a shape, for as long as the schema stays at this version. */
interface Verdict {
  readonly low: number;
  readonly high: number;
  readonly problems: readonly Problem[];
  readonly version: number;
}

const KEPT_VERDICTS = 1024;

/** Says what a server would do with each record. A record with nothing wrong allocates nothing. */
export class Checker {
  /** The name of the input, for findings that point back at an earlier file. */
  file = "";
  readonly schema: Schema;
  readonly #policy: Policy;
  readonly #findings: Findings;
  /** The record at hand. The words of a verdict read it, so they fit each record of the shape. */
  readonly #names = new RecordNames();
  readonly #clean: CleanNames;
  /** By the hash of a shape in its scope. */
  readonly #verdicts = new Array<Verdict | undefined>(KEPT_VERDICTS).fill(undefined);
  readonly #duplicates: DuplicateFinder | undefined;
  readonly #samples: SampleChecks | undefined;
  readonly #spellings: readonly (readonly [Quirk, Problem])[];
  readonly #miscut: Problem | undefined;
  readonly #quirkMask: number;
  /** A record up to this length cannot pass any limit on a length. */
  readonly #safeLength: number;
  readonly #checksEveryTime: boolean;
  #batch: Batch | undefined;
  #context: Context | undefined;
  #digits = 0;
  #isRefused = false;

  constructor(options: CheckOptions, findings: Findings, schemaMemory?: SharedArrayBuffer) {
    const policy = this.#policy = new Policy(options);
    this.#findings = findings;
    this.schema = new Schema(policy, schemaMemory);
    const unsigned = policy.severity("unsigned") ? Trait.Unsigned : 0;
    const traits = options.syntaxOnly ? unsigned : unsigned | Trait.RepeatedKey | Trait.OddName;
    this.#clean = new CleanNames(this.schema.scope, traits, !options.syntaxOnly);
    this.#duplicates = options.duplicates && policy.severity("overwrite") ? new DuplicateFinder() : undefined;
    this.#spellings = SPELLINGS.flatMap(({ quirk, name, words }) => {
      const problem = policy.problem(name, () => words);
      return problem ? [[quirk, problem] as const] : [];
    });
    this.#miscut = policy.problem("miscut", () => MISCUT_WORDS);
    const others = Quirk.LongFloat | (this.#miscut ? EARLY_SPACE : 0);
    this.#quirkMask = this.#spellings.reduce((mask, [quirk]) => mask | quirk, others);
    const limits = (["seriesKey", "name", "string"] as const).map((limit) => policy.safeAmount(limit));
    this.#safeLength = Math.min(2 ** 30, ...limits) - KEY_SEPARATOR_LENGTH;
    this.#samples = options.target.name === "victoriametrics" ? new SampleChecks(policy) : undefined;
    this.#checksEveryTime = (options.oldestSecond ?? this.#duplicates ?? this.#samples) !== undefined;
  }

  /** Reports on a record, and says whether it is free of errors. */
  passes(batch: Batch, record: number): boolean {
    return this.#skipOrdinary(batch, record, record + 1) > record || this.#examine(batch, record);
  }

  /** Reports on all the records of a batch, and says how many are free of errors. */
  countPassing(batch: Batch): number {
    let passing = batch.count;
    for (let record = 0; (record = this.#skipOrdinary(batch, record, batch.count)) < batch.count; record++) {
      if (!this.#examine(batch, record)) passing--;
    }
    return passing;
  }

  /** The first record from `from` that needs a closer look, or `to`. Nearly every record ends here. */
  #skipOrdinary(batch: Batch, from: number, to: number): number {
    if (batch !== this.#batch || batch.context !== this.#context) this.#enter(batch);
    if (from === 0 && !batch.hasTemplate(batch.count - 1)) {
      this.#clean.prefetch(batch);
      if (this.schema.isFull) this.schema.prefetch(batch);
    }
    if (this.#checksEveryTime) return from;
    const { rows, names, bytes } = batch;
    // `| 0` tells the executable's compiler that these are integers.
    const quirkMask = this.#quirkMask | 0;
    const safeLength = this.#safeLength | 0;
    const digits = this.#digits | 0;
    const clean = this.#clean;
    let cleanNames = -1;
    for (let record = from | 0, last = to | 0; record < last; record = record + 1 | 0) {
      const row = Math.imul(record, Row.Width);
      const at = rows[row + Row.Names]!;
      const end = rows[row + Row.End]!;
      if ((rows[row + Row.Quirks]! & quirkMask) !== 0 || end - rows[row + Row.Start]! > safeLength) {
        return record;
      }
      if (!isUsualTime(bytes, rows[row + Row.Time]!, end, digits)) return record;
      // It comes last: only a record within the safe length cannot have too long a name.
      if (at !== cleanNames && !clean.has(names, at)) return record;
      cleanNames = at;
    }
    return to;
  }

  #enter(batch: Batch): void {
    if (batch !== this.#batch) this.#verdicts.fill(undefined);
    this.schema.enter(contextKey(batch.context));
    this.#batch = batch;
    this.#context = batch.context;
    this.#digits = usualDigits(batch.precision);
  }

  #examine(batch: Batch, record: number): boolean {
    this.#isRefused = false;
    const quirks = batch.quirks(record) & this.#quirkMask;
    if (quirks !== 0) this.#checkSpelling(batch, record, quirks);
    const problems = this.#problemsOfShape(this.#names.pointAt(batch, record));
    for (let i = 0; i < problems.length; i++) this.#report(batch, record, problems[i]);
    if (this.#policy.options.syntaxOnly) return !this.#isRefused;
    if (quirks & Quirk.LongFloat) tallyRoundedFloats(batch, record, this.#findings);
    if (batch.end(record) - batch.start(record) > this.#safeLength) {
      for (const problem of checkLengths(batch, record, this.#policy)) this.#report(batch, record, problem);
    }
    const ofTime = batch.hasTime(record) ? checkTime(batch, record, this.#digits, this.#policy) : NO_PROBLEMS;
    if (ofTime.length > 0) this.#reportTime(batch, record, ofTime);
    const ofSamples = this.#samples?.check(batch, record) ?? NO_PROBLEMS;
    for (let i = 0; i < ofSamples.length; i++) this.#report(batch, record, ofSamples[i]);
    const overwrite = this.#isRefused
      ? undefined
      : this.#duplicates?.add(this.#names, this.schema.scope, this.file);
    if (overwrite) {
      this.#report(batch, record, this.#policy.problem("overwrite", overwrite.words, overwrite.column));
    }
    return !this.#isRefused;
  }

  #problemsOfShape(names: RecordNames): readonly Problem[] {
    const { schema } = this;
    const { version, scope } = schema;
    const words = names.batch.names;
    const at = names.batch.namesAt(names.record);
    const low = names.measurementLow ^ words[at + Names.KeysLow]! ^ scope.low;
    const high = names.measurementHigh ^ words[at + Names.KeysHigh]! ^ scope.high;
    const known = this.#verdicts[low & KEPT_VERDICTS - 1];
    if (known?.low === low && known.high === high && known.version === version) return known.problems;
    if (this.#clean.hasShape(words, at)) return NO_PROBLEMS;
    const problems = new Problems();
    if (this.#policy.options.syntaxOnly) checkNames(names, this.#policy, problems);
    else if (names.columnCount > MAX_NAMES) schema.passOver(names, problems);
    else {
      checkNames(names, this.#policy, problems);
      checkBucketSchema(names, this.#policy, problems);
      schema.admit(names, this.file, problems);
    }
    if (problems.list.length === 0) this.#clean.add(words, at, !schema.isFull);
    else if (names.batch.hasTemplate(names.record)) {
      this.#verdicts[low & KEPT_VERDICTS - 1] = { low, high, version, problems: problems.list };
    }
    return problems.list;
  }

  #checkSpelling(batch: Batch, record: number, quirks: number): void {
    for (let i = 0; i < this.#spellings.length; i++) {
      const [quirk, problem] = this.#spellings[i]!;
      if (quirks & quirk) this.#report(batch, record, problem, () => findQuirk(batch, record, quirk));
    }
    const miscutAt = quirks & EARLY_SPACE ? findMiscut(batch, record) : -1;
    if (miscutAt >= 0) this.#report(batch, record, this.#miscut, () => miscutAt);
  }

  #reportTime(batch: Batch, record: number, problems: readonly Problem[]): void {
    for (const problem of problems) this.#report(batch, record, problem, () => batch.timeStart(record));
  }

  #report(batch: Batch, record: number, problem: Problem | undefined, offset?: () => number): void {
    if (!problem) return;
    const describe = (): Detail => {
      const at = offset?.() ??
        (problem.column === undefined ? batch.start(record) : batch.keyStart(record, problem.column));
      return detail(batch.place(record, at), problem.words());
    };
    if (problem.severity === "warning") return this.#findings.warn(problem.rule, describe);
    if (this.#isRefused) return this.#findings.error(problem.rule, describe, true);
    this.#isRefused = true;
    this.#findings.reject(problem.rule, describe, () => batch.source(record));
  }
}
