import { groupDigits, list } from "../../codec/quote.ts";
import type { Detail, Place, Severity } from "../../core/report/finding.ts";
import type { Rule } from "../../core/rules/catalog.ts";
import type { BucketSchemas } from "./bucket_schema.ts";
import { affectedBy, type Case, CASES, gradeOf, severityOf } from "./cases.ts";
import { limitedBy, type Limits, type Target } from "./targets.ts";

/** What to check. It is plain data, since worker threads get a copy. */
export interface CheckOptions {
  readonly target: Target;
  /** Limits that the server has been configured with, in place of the target's. */
  readonly limits?: Partial<Limits> | undefined;
  /** Rules that are turned off, or whose errors are only warnings. */
  readonly overrides?: Readonly<Partial<Record<Rule, "off" | "warning">>> | undefined;
  /** Check only what the target's grammar refuses. */
  readonly syntaxOnly?: boolean | undefined;
  /** The earliest second that the retention period keeps. */
  readonly oldestSecond?: number | undefined;
  readonly duplicates?: boolean | undefined;
  readonly bucketSchemas?: BucketSchemas | undefined;
}

export type Words = readonly [message: string, help: string];

export function detail(place: Place, [message, help]: Words): Detail {
  return { ...place, message, help };
}

/** Something wrong with a record. Its words are made only if they are printed. */
export interface Problem {
  readonly rule: Rule;
  readonly severity: Severity;
  /** Set on an error where the server stores the point all the same, so that it fixes its fields' types. */
  readonly isStored?: boolean;
  /** The tag or field to point at; the record's start if absent. */
  readonly column?: number | undefined;
  readonly words: () => Words;
}

export const LIMIT_RULES = {
  columns: ["too-many-columns", "--max-columns"],
  tables: ["too-many-tables", "--max-tables"],
  seriesKey: ["key-too-long", "--max-key-length"],
  name: ["key-too-long", "--max-key-length"],
  string: ["string-too-long", "--max-string-length"],
} as const;

/** All that a case's problems have in common. There can be one on every line, so it is worked out once. */
interface Grading {
  readonly rule: Rule;
  readonly severity: Severity | undefined;
  readonly isStored: boolean;
  readonly namesTargets: boolean;
}

function withTargets(name: Case, words: () => Words): () => Words {
  return () => {
    const [message, help] = words();
    return [`${message} (affects ${list(affectedBy(name))})`, help];
  };
}

/** Decides how grave each case is, for one target and one set of flags. */
export class Policy {
  readonly options: CheckOptions;
  readonly #gradings = new Map<Case, Grading>();

  constructor(options: CheckOptions) {
    this.options = options;
  }

  severity(name: Case): Severity | undefined {
    const { target, syntaxOnly } = this.options;
    const severity = severityOf(name, target);
    if (syntaxOnly && !("grammar" in CASES[name] && severity === "error")) return undefined;
    return this.overridden(CASES[name].rule, severity);
  }

  /** The problem that a case is here, if any. With no target, a warning names the targets that it hits. */
  problem(name: Case, words: () => Words, column?: number): Problem | undefined {
    let grading = this.#gradings.get(name);
    if (!grading) this.#gradings.set(name, grading = this.#grade(name));
    const { rule, severity, isStored, namesTargets } = grading;
    return severity &&
      { rule, severity, isStored, column, words: namesTargets ? withTargets(name, words) : words };
  }

  /** The most of something that raises no finding. */
  safeAmount(limit: keyof Limits): number {
    const { target, limits, syntaxOnly } = this.options;
    return syntaxOnly
      ? Infinity
      : limits?.[limit] ?? target.doubts[limit] ?? target.limits[limit] ?? Infinity;
  }

  /** The problem, if any, with an amount. `words` starts the message and gives the fix. */
  excess(limit: keyof Limits, amount: number, words: () => Words, column?: number): Problem | undefined {
    if (amount <= this.safeAmount(limit)) return undefined;
    const { target, limits } = this.options;
    const [rule, flag] = LIMIT_RULES[limit];
    const firm = limits?.[limit] ?? target.limits[limit] ?? Infinity;
    const severity = this.overridden(rule, amount > firm ? "error" : "warning");
    return severity && {
      rule,
      severity,
      column,
      words: () => {
        const [message, help] = words();
        const whose = target.name
          ? `that some versions of ${target.name} have`
          : `(affects ${list(limitedBy(limit, amount))})`;
        const bound = amount > firm ? groupDigits(firm) : `${groupDigits(this.safeAmount(limit))} ${whose}`;
        return [`${message}, over the limit of ${bound}`, `${help}; if the server allows more, pass ${flag}`];
      },
    };
  }

  #grade(name: Case): Grading {
    const { rule, grades } = CASES[name];
    const { target } = this.options;
    return {
      rule,
      severity: this.severity(name),
      isStored: gradeOf(name, target) === "C",
      namesTargets: target.name === undefined && grades[0] === "w" && grades !== "wwwwwww",
    };
  }

  overridden(rule: Rule, severity: Severity | undefined): Severity | undefined {
    const override = this.options.overrides?.[rule];
    return override === "off" ? undefined : severity && (override ?? severity);
  }
}
