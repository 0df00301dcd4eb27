// What each generation of InfluxDB does with a well-formed line. docs/rules.md is made from this table.

import type { Severity } from "../../core/report/finding.ts";
import { type Target, TARGET_NAMES, type TargetName, TARGETS } from "./targets.ts";

/** Refused; changed, which is to say stored other than as written; worth a warning; fine. */
export type Grade = "R" | "C" | "w" | "-";

/**
 * A case has a {@link Grade} with no target, and then one for each of {@link TARGET_NAMES}. A rule has several
 * cases where the servers tell them apart. `grammar` marks those that `--syntax-only` keeps.
 */
export const CASES = {
  crlf: { rule: "crlf", grades: "wRRRRRR", grammar: true, what: "a line that ends in CRLF" },
  bom: { rule: "byte-order-mark", grades: "wCCCCCC", grammar: true, what: "a byte-order mark" },
  commentQuote: { rule: "joining-comment", grades: "wCCCRRR", grammar: true, what: 'a comment with `a="b`' },
  commentBackslash: {
    rule: "joining-comment",
    grades: "wCCCwww",
    grammar: true,
    what: "a comment with a final backslash",
  },
  miscut: {
    rule: "miscut-line",
    grades: "wRRRRRR",
    grammar: true,
    what: "an early space, with a quote in a name or a line break in a string",
  },
  unsigned: { rule: "unsigned-field", grades: "wR-----", grammar: true, what: "`1u`" },
  barePoint: { rule: "bare-decimal-point", grades: "w---RRR", grammar: true, what: "`1.` or `.5`" },
  trailingSpace: {
    rule: "trailing-space",
    grades: "w---RRR",
    grammar: true,
    what: "a final space, with no timestamp",
  },
  invalidUtf8: { rule: "invalid-utf8", grades: "RwwwRRR", grammar: true, what: "bytes that are not UTF-8" },
  invalidUtf8Comment: {
    rule: "invalid-utf8",
    grades: "w---RRR",
    grammar: true,
    what: "such bytes in a comment",
  },
  wideEncoding: {
    rule: "invalid-utf8",
    grades: "wRRRRRR",
    grammar: true,
    what: "a file in UTF-16 or UTF-32, with no `--encoding`",
  },
  control: {
    rule: "control-character",
    grades: "Rwwwwww",
    what: "a control character in a name, if the grammar takes it",
  },
  innerQuotes: { rule: "unescaped-quote", grades: "RwwwRRR", what: '`"a"b"c"`' },
  leadingEquals: { rule: "unescaped-equals", grades: "Rwww---", what: "a tag value that starts with `=`" },
  letterEscape: { rule: "ambiguous-escape", grades: "wwwwwww", what: "`\\n`, `\\r` or `\\t` in a string" },
  doubleBackslash: { rule: "ambiguous-escape", grades: "w---www", what: "`\\\\` in a name" },
  unevenEscape: {
    rule: "ambiguous-escape",
    grades: "wwww---",
    what: '`\\=` in a measurement, `\\"` there or in a field key',
  },
  twiceUnescaped: {
    rule: "ambiguous-escape",
    grades: "wCww---",
    what: "in a measurement, `\\\\` before a comma, space, `=` or quote",
  },
  duplicateTag: { rule: "duplicate-tag", grades: "RRRRRRR", what: "a tag key twice in a line" },
  duplicateField: { rule: "duplicate-field", grades: "wCCCRCC", what: "a field key twice in a line" },
  timeTag: { rule: "reserved-key", grades: "RRRRRRR", what: "a tag named `time`" },
  timeField: { rule: "reserved-key", grades: "wCCCRCC", what: "a field named `time`, beside others" },
  timeFieldAlone: { rule: "reserved-key", grades: "RRRRRRR", what: "`time` as the only field" },
  reservedTag: { rule: "reserved-key", grades: "wwRRwww", what: "a tag named `_field` or `_measurement`" },
  chunkOrder: { rule: "reserved-key", grades: "w-wwRww", what: "a tag or field named `__chunk_order`" },
  underscore: { rule: "leading-underscore", grades: "w-wwwww", what: "any other name that starts with `_`" },
  largeFamily: {
    rule: "too-many-columns",
    grades: "w---R--",
    what: "over 100 fields named `FAMILY::…` alike",
  },
  clash: { rule: "tag-field-clash", grades: "w---RRR", what: "one name as a tag and a field" },
  typeConflict: { rule: "type-conflict", grades: "RRRRRRR", what: "a field that changes its type" },
  edgeTime: {
    rule: "time-out-of-range",
    grades: "wRRR---",
    what: "a time past ±9223372036854775806 that fits 64 bits",
  },
  precision: { rule: "wrong-precision", grades: "wwwwwww", what: "a timestamp that looks like another unit" },
  expired: { rule: "outside-retention", grades: "RRRRCRR", what: "a point older than `--retention`" },
  overwrite: {
    rule: "duplicate-point",
    grades: "wwwwwww",
    what: "an overwritten field, with `--duplicates`",
  },
  mismatch: { rule: "schema-mismatch", grades: "RRRRRRR", what: "a column that `--schema` does not allow" },
  noSchema: {
    rule: "missing-schema",
    grades: "wwwwwww",
    what: "a measurement that `--schema` does not name",
  },
} as const;

export type Case = keyof typeof CASES;

/** Any other case is fine there. victoria_metrics.ts has the cases that are its alone. */
const VICTORIA_METRICS_GRADES: Partial<Record<Case, Grade>> = {
  bom: "C",
  miscut: "C",
  barePoint: "C",
  wideEncoding: "R",
  invalidUtf8: "w",
  control: "w",
  doubleBackslash: "w",
  duplicateTag: "C",
  duplicateField: "C",
  precision: "w",
  expired: "C",
  overwrite: "w",
  mismatch: "R",
  noSchema: "w",
};

export function gradeOf(name: Case, target: Target): Grade {
  if (target.name === "victoriametrics") return VICTORIA_METRICS_GRADES[name] ?? "-";
  return CASES[name].grades[target.name === undefined ? 0 : TARGET_NAMES.indexOf(target.name) + 1] as Grade;
}

export function severityOf(name: Case, target: Target): Severity | undefined {
  const grade = gradeOf(name, target);
  return grade === "-" ? undefined : grade === "w" ? "warning" : "error";
}

/** The targets that a case is an error for, or else those that it is a warning for. */
export function affectedBy(name: Case): TargetName[] {
  const graded = (severity: Severity): TargetName[] =>
    TARGET_NAMES.filter((target) => severityOf(name, TARGETS[target]) === severity);
  return graded("error").length > 0 ? graded("error") : graded("warning");
}
