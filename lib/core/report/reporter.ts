import { groupDigits, plural } from "../../codec/quote.ts";
import type { Rule } from "../rules/catalog.ts";
import { describeExcess, type ErrorBudget } from "./error_budget.ts";
import { Exit } from "./failure.ts";
import {
  type Detail,
  type Finding,
  type Findings,
  type Severity,
  type SourceRecord,
  Stopped,
} from "./finding.ts";
import { type Paint, painter, render, renderHeadline, type ReportFormat } from "./render.ts";

/** `same` stands for the record of the error before. */
type RefusedRecord = (() => SourceRecord) | "same";

export interface ReportSettings {
  readonly format: ReportFormat;
  /** Takes the findings in place of the report. An error comes with its record, unless it ends the input. */
  readonly onFinding?: ((finding: Finding, record?: RefusedRecord) => void) | undefined;
  /** Print errors only. */
  readonly quiet?: boolean;
  /** Count warnings as failure. */
  readonly strict?: boolean;
  /** Rules whose warnings are dropped. */
  readonly ignored?: ReadonlySet<Rule>;
  /** How many findings of one rule are printed, in any report but JSON. */
  readonly maxRepeats?: number | undefined;
}

export interface ReportOptions extends ReportSettings {
  readonly write: (text: string) => void;
  readonly colour?: boolean;
}

/** What happens to a record that is refused. */
export interface RejectionPolicy {
  /** `stop` ends the run; `skip` goes on, and the run can still succeed; `report` goes on and fails. */
  readonly action: "stop" | "skip" | "report";
  /** Takes each refused record, for the errors file. */
  readonly keep?: ((finding: Finding, record: SourceRecord) => void) | undefined;
  /** Set if `keep` saves nothing, so that each record must still be named. */
  readonly isUnsaved?: boolean;
  /** Set if the reporter judges the records that were skipped: by `--strict`, and by this budget. */
  readonly countsSkips?: boolean;
  readonly maxErrors?: ErrorBudget | undefined;
  /** Set for a pass that another will repeat. Only a fault that ends the input is reported. */
  readonly isRehearsal?: boolean;
}

/** The findings that need only be counted, so that a worker thread can do it without their words. */
export interface Settled {
  readonly warnings: readonly Rule[];
  readonly tallies: readonly string[];
}

/** A worker's counts for one block. */
export interface SettledCounts {
  readonly warnings: ReadonlyMap<Rule, number>;
  readonly tallies: ReadonlyMap<string, number>;
}

interface Tally {
  readonly rule: Rule;
  readonly word: (total: number) => Detail;
  total: number;
}

const DEFAULT_REPEATS: Readonly<Record<Severity, number>> = { error: 20, warning: 3 };
const FLUSH_LENGTH = 1 << 15;

/** Past this many tallies in one input, a rule's further subjects share one. */
const MAX_TALLIES = 10_000;

export function tallyKey(rule: Rule, subject: string): string {
  return `${rule} ${subject}`;
}

function compare(a: Rule, b: Rule): number {
  return a < b ? -1 : Number(a > b);
}

/** Prints findings as they come, counts them, and decides the exit status. */
export class Reporter implements Findings {
  /** The name of the input that is being read. */
  file = "";
  rejected = 0;
  /** Good and bad, in the inputs that have been read to their end. */
  records = 0;
  readonly paint: Paint;

  readonly #options: ReportOptions;
  readonly #policy: RejectionPolicy;
  readonly #counts: Record<Severity, Map<Rule, number>> = { error: new Map(), warning: new Map() };
  readonly #tallies = new Map<string, Tally>();
  #settled: Settled | undefined;
  #failed = false;
  #unprinted = 0;
  #pending = "";

  constructor(options: ReportOptions, policy: RejectionPolicy) {
    this.#options = options;
    this.#policy = policy;
    this.paint = painter(options.colour ?? false);
  }

  /** Whether a fault that ends one input leaves the next ones to be read. */
  get readsOn(): boolean {
    return this.#policy.action === "report";
  }

  get isStrict(): boolean {
    return this.#options.strict === true;
  }

  get status(): Exit {
    const { countsSkips, maxErrors } = this.#policy;
    const skipped = countsSkips ? this.rejected : 0;
    const isStrained = this.#options.strict && skipped + this.total("warning") > 0;
    return this.#failed || isStrained || describeExcess(maxErrors, skipped, this.records)
      ? Exit.BadData
      : Exit.Fine;
  }

  total(severity: Severity): number {
    return [...this.#counts[severity].values()].reduce((sum, count) => sum + count, 0);
  }

  warn(rule: Rule, describe: () => Detail): void {
    if (this.#policy.isRehearsal || this.#options.ignored?.has(rule)) return;
    const count = this.#count("warning", rule, 1);
    const limit = this.#limit("warning");
    if (count <= limit) this.#print(this.#finding("warning", rule, describe));
    else this.#unprinted++;
    if (count === Math.max(limit, 1)) this.#settled = undefined;
  }

  error(rule: Rule, describe: () => Detail, isFurther = false): void {
    if (!isFurther) this.#failed = true;
    if (this.#count("error", rule, 1) <= this.#limit("error")) {
      this.#print(this.#finding("error", rule, describe), isFurther ? "same" : undefined);
    } else this.#unprinted++;
  }

  reject(rule: Rule, describe: () => Detail, record: () => SourceRecord): void {
    const { action, keep, isUnsaved = !keep } = this.#policy;
    if (this.#policy.isRehearsal || (action === "report" && this.#options.ignored?.has(rule))) return;
    this.rejected++;
    if (action !== "skip") this.#failed = true;
    const inFull = this.#count("error", rule, 1) <= this.#limit("error");
    const finding = inFull || keep || action === "skip" ? this.#finding("error", rule, describe) : undefined;
    if (finding && inFull) this.#print(finding, record);
    // With no errors file, this line is the only trace of a skipped record.
    else if (finding && isUnsaved) this.#write(renderHeadline(finding, this.#options.format, this.paint));
    else this.#unprinted++;
    if (finding) keep?.(finding, record());
    if (action === "stop") throw new Stopped();
  }

  tally(rule: Rule, subject: string, count: number, describe: () => (total: number) => Detail): void {
    let key = tallyKey(rule, subject);
    if (this.#tallies.size >= MAX_TALLIES && !this.#tallies.has(key)) key = tallyKey(rule, "");
    const tally = this.#tallies.get(key);
    if (tally) tally.total += count;
    else {
      this.#tallies.set(key, { rule, word: describe(), total: count });
      this.#settled = undefined;
    }
  }

  /** Reports the tallies of the input that has been read, by their places: block size can change which came first. */
  endInput(): void {
    const tallies = Array.from(
      this.#tallies.values(),
      ({ rule, word, total }) => ({ rule, detail: word(total) }),
    )
      .sort((a, b) =>
        a.detail.line - b.detail.line || a.detail.column - b.detail.column || compare(a.rule, b.rule)
      );
    this.#tallies.clear();
    this.#settled = undefined;
    for (const { rule, detail } of tallies) this.warn(rule, () => detail);
    this.flush();
  }

  /** The same object for as long as nothing more is settled. */
  get settled(): Settled {
    const folded = [...this.#counts.warning].filter(([, count]) => count >= this.#limit("warning"));
    return this.#settled ??= {
      warnings: [...folded.map(([rule]) => rule), ...this.#options.ignored ?? []],
      tallies: [...this.#tallies.keys()],
    };
  }

  addCounts({ warnings, tallies }: SettledCounts): void {
    for (const [key, count] of tallies) this.#tallies.get(key)!.total += count;
    for (const [rule, count] of warnings) {
      if (this.#options.ignored?.has(rule)) continue;
      this.#count("warning", rule, count);
      this.#unprinted += count;
    }
  }

  /** Tells of a repair that was asked for. */
  notice(rule: Rule, detail: Detail): void {
    const { format, quiet } = this.#options;
    if (!quiet) {
      this.#write(render({ ...detail, file: this.file, severity: "notice", rule }, format, this.paint));
    }
  }

  /** Prints a line for people. Reports for programs, and quiet ones, leave it out. */
  say(line: string): void {
    if (this.#options.format !== "text" || this.#options.quiet) return;
    this.#write(`${line}\n`);
    this.flush();
  }

  /** Prints a count for each rule: always, or only if some findings were not printed. */
  summarize(when: "always" | "if folded"): void {
    const rows = (["error", "warning"] as const).flatMap((severity) =>
      [...this.#counts[severity]].sort(([a, m], [b, n]) => n - m || compare(a, b))
        .map(([rule, count]) => ({ severity, rule, count: groupDigits(count) }))
    );
    if (rows.length === 0 || (when === "if folded" && this.#unprinted === 0)) return this.flush();
    const width = Math.max(...rows.map((row) => row.count.length));
    if (this.#unprinted > 0) {
      const folded = `${plural(this.#unprinted, "repeat")} not shown; --max-repeats 0 shows all`;
      if (this.#options.format === "github" && !this.#options.quiet) {
        const counts = rows.map(({ severity, rule, count }) => `%0A${count} ${severity} ${rule}`);
        this.#write(`::notice title=lpkit::${folded}${counts.join("")}\n`);
      }
      this.say(folded);
    }
    for (const { severity, rule, count } of rows) {
      this.say(`  ${count.padStart(width)} ${this.paint(severity, severity.padEnd(7))} ${rule}`);
    }
    this.flush();
  }

  flush(): void {
    const text = this.#pending;
    this.#pending = "";
    if (text !== "") this.#options.write(text);
  }

  #limit(severity: Severity): number {
    const { format, quiet, maxRepeats } = this.#options;
    if (quiet && severity === "warning" && !this.#options.strict) return 0;
    return format === "json" || maxRepeats === 0 ? Infinity : maxRepeats ?? DEFAULT_REPEATS[severity];
  }

  #count(severity: Severity, rule: Rule, extra: number): number {
    const count = (this.#counts[severity].get(rule) ?? 0) + extra;
    this.#counts[severity].set(rule, count);
    return count;
  }

  #finding(severity: Severity, rule: Rule, describe: () => Detail): Finding {
    const { line, column, sheet, offset, excerpt, message, help } = describe();
    return { file: this.file, line, column, sheet, offset, severity, rule, message, help, excerpt };
  }

  #print(finding: Finding, record?: RefusedRecord): void {
    if (this.#options.onFinding) this.#options.onFinding(finding, record);
    else this.#write(render(finding, this.#options.format, this.paint));
  }

  #write(text: string): void {
    this.#pending += text;
    if (this.#pending.length >= FLUSH_LENGTH) this.flush();
  }
}
