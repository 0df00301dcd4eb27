import { Byte, findInvalidUtf8 } from "../codec/bytes.ts";
import { Quirk, Row } from "../codec/grammar.ts";
import { KEY_SEPARATOR_LENGTH } from "../codec/line_builder.ts";
import { Scanner } from "../codec/scanner.ts";
import { formatTime, isStorableTime, type Precision } from "../codec/time.ts";
import type { Batch, Context } from "../input/batch.ts";
import { contextKey } from "../input/export_file.ts";
import type { Aside } from "../input/reader.ts";
import type { Shape } from "../input/shape.ts";
import type { Detail, Findings, Place } from "../report/finding.ts";
import { checkBucketSchema } from "./bucket_schema.ts";
import { DuplicateFinder } from "./duplicates.ts";
import { checkLengths } from "./length_checks.ts";
import { checkNames } from "./name_checks.ts";
import { type CheckOptions, Policy, type Problem, type Words } from "./policy.ts";
import { hasUsualTime, likelierUnit, recordPrecisionWords, usualDigits } from "./precision.ts";
import { Problems } from "./problems.ts";
import { MAX_NAMES, Schema, type Tables } from "./schema.ts";
import { EARLY_SPACE, findJoin, findMiscut, MISCUT_WORDS, SPELLINGS } from "./spelling_checks.ts";

/** What is wrong with every record of a shape, for as long as the schema stays at this version. */
interface Verdict {
  readonly shape: Shape;
  readonly problems: readonly Problem[];
  readonly version: number;
}

const KEPT_VERDICTS = 1024;
const NO_PROBLEMS: readonly Problem[] = [];

/** Seconds from which a time is close enough to the ends of 64 bits to need an exact look. */
const EDGE_SECONDS = 9_223_372_035;

/** Says what a server would do with each record. A record with nothing wrong allocates nothing. */
export class Checker {
  /** The name of the input, for findings that point back at an earlier file. */
  file = "";
  readonly schema: Schema;
  readonly #policy: Policy;
  readonly #findings: Findings;
  /** Both go by a shape's index in its batch, and hold within one context. */
  #cleanShapes: (Shape | undefined)[] = [];
  #verdicts: (Verdict | undefined)[] = [];
  readonly #duplicates: DuplicateFinder | undefined;
  readonly #spellings: readonly (readonly [Quirk, Problem])[];
  readonly #miscut: Problem | undefined;
  readonly #quirkMask: number;
  /** A record up to this length cannot pass any limit on a length. */
  readonly #safeLength: number;
  readonly #checksEveryTime: boolean;
  #batch: Batch | undefined;
  #context: Context | undefined;
  #scope = "";
  #digits = 0;
  #isRefused = false;

  constructor(options: CheckOptions, findings: Findings, tables?: Tables) {
    const policy = this.#policy = new Policy(options);
    this.#findings = findings;
    this.schema = new Schema(policy, tables);
    this.#duplicates = options.duplicates && policy.severity("overwrite") ? new DuplicateFinder() : undefined;
    this.#spellings = SPELLINGS.flatMap(({ quirk, name, words }) => {
      const problem = policy.problem(name, () => words);
      return problem ? [[quirk, problem] as const] : [];
    });
    this.#miscut = policy.problem("miscut", () => MISCUT_WORDS);
    this.#quirkMask = this.#spellings.reduce((mask, [quirk]) => mask | quirk, this.#miscut ? EARLY_SPACE : 0);
    const limits = (["seriesKey", "name", "string"] as const).map((limit) => policy.safeAmount(limit));
    this.#safeLength = Math.min(2 ** 30, ...limits) - KEY_SEPARATOR_LENGTH;
    this.#checksEveryTime = options.oldestSecond !== undefined || this.#duplicates !== undefined;
  }

  /** Reports on a record, and says whether it is free of errors. */
  passes(batch: Batch, record: number): boolean {
    if (batch !== this.#batch || batch.context !== this.#context) this.#enter(batch);
    const isOrdinary = this.#cleanShapes[shapeIndex(batch, record)] === batch.shape(record) &&
      (batch.quirks(record) & this.#quirkMask) === 0 &&
      batch.end(record) - batch.start(record) <= this.#safeLength &&
      !this.#checksEveryTime && hasUsualTime(batch, record, this.#digits);
    return isOrdinary || this.#examine(batch, record);
  }

  /** Reports on a comment or blank line, which matters only if the input is sent as it stands. */
  checkAside({ kind, bytes, quirks, place }: Aside): void {
    const report = (problem: Problem | undefined, offset?: number): void =>
      this.#reportOutside(problem, () => place(offset));
    for (const [quirk, problem] of this.#spellings) {
      if ((quirks & quirk) === 0) continue;
      if (quirk === Quirk.ByteOrderMark) report(problem, -3);
      if (quirk === Quirk.Crlf && kind === "blank") report(problem);
    }
    if (kind !== "comment") return;
    if (quirks & Quirk.InvalidUtf8) {
      const words = (): Words => ["the comment is not valid UTF-8", "correct or remove it"];
      report(this.#policy.problem("invalidUtf8Comment", words), findInvalidUtf8(bytes, 0, bytes.length));
    }
    const join = findJoin(bytes, (quirks & Quirk.Indented) !== 0);
    const isBackslash = bytes[join] === Byte.Backslash;
    if (join < 0 || (isBackslash && quirks & Quirk.Crlf)) return;
    const cause = isBackslash ? "final backslash" : "open quote";
    const words = (): Words => [
      `the comment's ${cause} joins what follows to it, so a server can lose or refuse those points`,
      `remove the ${cause}`,
    ];
    report(this.#policy.problem(isBackslash ? "commentBackslash" : "commentQuote", words), join);
  }

  /** Reports an input that lpkit decodes without being told to, and a server would not. */
  reportEncoding(encoding: string): void {
    const words = (): Words => [
      `the input is ${encoding.toUpperCase()}, and servers read only UTF-8`,
      "lpkit convert and lpkit write turn it into UTF-8",
    ];
    this.#reportOutside(this.#policy.problem("wideEncoding", words), () => ({ line: 1, column: 1 }));
  }

  #reportOutside(problem: Problem | undefined, place: () => Place): void {
    if (!problem) return;
    const describe = (): Detail => detail(place(), problem.words());
    if (problem.severity === "error") this.#findings.error(problem.rule, describe);
    else this.#findings.warn(problem.rule, describe);
  }

  #enter(batch: Batch): void {
    this.#cleanShapes = [];
    this.#verdicts = [];
    this.#scope = contextKey(batch.context);
    this.#batch = batch;
    this.#context = batch.context;
    this.#digits = usualDigits(batch.precision);
  }

  #examine(batch: Batch, record: number): boolean {
    this.#isRefused = false;
    const quirks = batch.quirks(record) & this.#quirkMask;
    if (quirks !== 0) this.#checkSpelling(batch, record, quirks);
    const problems = this.#problemsOfShape(batch, record);
    for (let i = 0; i < problems.length; i++) this.#report(batch, record, problems[i]);
    if (this.#policy.options.syntaxOnly) return !this.#isRefused;
    if (batch.end(record) - batch.start(record) > this.#safeLength) {
      for (const problem of checkLengths(batch, record, this.#policy)) this.#report(batch, record, problem);
    }
    if (batch.hasTime(record)) this.#checkTime(batch, record);
    const overwrite = this.#isRefused ? undefined : this.#duplicates?.add(batch, record, this.file);
    if (overwrite) {
      this.#report(batch, record, this.#policy.problem("overwrite", overwrite.words, overwrite.column));
    }
    return !this.#isRefused;
  }

  #problemsOfShape(batch: Batch, record: number): readonly Problem[] {
    const shape = batch.shape(record);
    const index = shapeIndex(batch, record);
    if (this.#cleanShapes[index] === shape) return NO_PROBLEMS;
    const { schema } = this;
    const { version } = schema;
    const known = this.#verdicts[index % KEPT_VERDICTS];
    if (known?.shape === shape && known.version === version) return known.problems;
    const problems = new Problems();
    if (this.#policy.options.syntaxOnly) checkNames(shape, this.#policy, problems);
    else if (shape.columnCount > MAX_NAMES) schema.passOver(shape, problems);
    else {
      checkNames(shape, this.#policy, problems);
      checkBucketSchema(shape, this.#policy, problems);
      schema.admit(shape, this.#scope, { file: this.file, line: batch.line(record) }, problems);
    }
    while (this.#cleanShapes.length <= index) this.#cleanShapes.push(undefined);
    if (problems.list.length === 0) this.#cleanShapes[index] = shape;
    else this.#verdicts[index % KEPT_VERDICTS] = { shape, version, problems: problems.list };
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

  #checkTime(batch: Batch, record: number): void {
    const seconds = batch.seconds(record);
    const unit = hasUsualTime(batch, record, this.#digits) ? undefined : likelierUnit(batch, record);
    const isExpired = seconds < (this.#policy.options.oldestSecond ?? -Infinity);
    if (unit || isExpired || Math.abs(seconds) >= EDGE_SECONDS) {
      this.#reportTime(batch, record, unit, isExpired);
    }
  }

  #reportTime(batch: Batch, record: number, unit: Precision | undefined, isExpired: boolean): void {
    const policy = this.#policy;
    const report = (problem: Problem | undefined): void =>
      this.#report(batch, record, problem, () => batch.timeStart(record));
    if (unit) report(policy.problem("precision", () => recordPrecisionWords(batch, record, unit)));
    else if (!isStorableTime(batch.time(record)!)) {
      report(policy.problem("edgeTime", () => [
        "the time is outside ±9223372036854775806 ns, the range of InfluxDB 1.x and 2.x",
        "correct the timestamp",
      ]));
    }
    if (!isExpired) return;
    report(policy.problem("expired", () => [
      `the point's time, ${formatTime(batch.time(record)!)}, is older than the retention period keeps`,
      "write to a bucket with a longer retention, or drop such points with lpkit transform --start",
    ]));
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

function shapeIndex({ rows }: Batch, record: number): number {
  return rows[record * Row.Width + Row.Shape]!;
}

function detail(place: Place, [message, help]: Words): Detail {
  return { ...place, message, help };
}

/** A row says only that a quirk occurs, so the record is read again to find out where. */
function findQuirk(batch: Batch, record: number, quirk: Quirk): number {
  const [start, end] = [batch.start(record), batch.end(record)];
  if (quirk === Quirk.ByteOrderMark) return start - 3;
  if (quirk === Quirk.Crlf || quirk === Quirk.TrailingSpace) return end;
  const scanner = new Scanner({ dialect: batch.dialect, maxLength: Infinity });
  scanner.scan(batch.bytes, start, end, true);
  return scanner.quirkOffset(quirk);
}
