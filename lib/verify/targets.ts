// What each generation of InfluxDB does with a line, as data. docs/rules.md is made from these tables.

import type { DialectName } from "../codec/dialect.ts";
import type { Severity } from "../report/finding.ts";

export const TARGET_NAMES = ["v1", "v2", "cloud", "v3", "clustered", "serverless"] as const;
export type TargetName = typeof TARGET_NAMES[number];

/** What `--target` takes. */
export const TARGET_CHOICES = [...TARGET_NAMES, "dedicated"] as const;

export interface Limits {
  /** In one measurement, counting `time`. */
  readonly columns: number;
  readonly tables: number;
  /** Bytes of the series key, 4 more, and a field key. */
  readonly seriesKey: number;
  /** Bytes of one name or tag value. */
  readonly name: number;
  /** Bytes of a string field, unescaped. */
  readonly string: number;
}

export interface Target {
  readonly name: TargetName | undefined;
  readonly title: string;
  readonly dialect: DialectName;
  /** Past these, a line is refused. */
  readonly limits: Partial<Limits>;
  /** Past these, some versions refuse it, or the documentation says so. */
  readonly doubts: Partial<Limits>;
  /** Whether the limit on tables counts all databases together. */
  readonly sharesTables?: boolean;
}

const KIB_64 = 65536;
const MIB = 1048576;

export const TARGETS: Readonly<Record<TargetName, Target>> = {
  v1: {
    name: "v1",
    title: "InfluxDB 1.x",
    dialect: "v1",
    limits: { seriesKey: 65535, string: MIB },
    doubts: {},
  },
  v2: {
    name: "v2",
    title: "InfluxDB 2.x",
    dialect: "v1",
    limits: { seriesKey: 65535, string: MIB },
    doubts: {},
  },
  cloud: {
    name: "cloud",
    title: "InfluxDB Cloud (TSM)",
    dialect: "v1",
    limits: { string: KIB_64 },
    doubts: { seriesKey: 65535 },
  },
  v3: {
    name: "v3",
    title: "InfluxDB 3 Core and Enterprise",
    dialect: "v3",
    limits: { columns: 500, tables: 2000, name: MIB, string: MIB },
    doubts: { name: KIB_64, string: KIB_64 },
    sharesTables: true,
  },
  clustered: {
    name: "clustered",
    title: "InfluxDB Clustered and Cloud Dedicated",
    dialect: "v3",
    limits: { columns: 250, tables: 500, name: KIB_64, string: MIB },
    doubts: { string: KIB_64 },
  },
  serverless: {
    name: "serverless",
    title: "InfluxDB Cloud Serverless",
    dialect: "v3",
    limits: { columns: 200, tables: 500, name: KIB_64, string: MIB },
    doubts: { string: KIB_64 },
  },
};

/** With no target, passing the lowest limit of any server is a warning. */
export const NO_TARGET: Target = {
  name: undefined,
  title: "any server",
  dialect: "go",
  limits: {},
  doubts: { columns: 200, tables: 500, seriesKey: 65535, name: KIB_64, string: KIB_64 },
};

export function targetNamed(name: typeof TARGET_CHOICES[number] | undefined): Target {
  return name === undefined ? NO_TARGET : TARGETS[name === "dedicated" ? "clustered" : name];
}

/**
 * How grave each case is: with no target, and then for each of {@link TARGET_NAMES}. E is an error, w a
 * warning and - nothing. A rule has several cases where the servers tell them apart.
 */
export const CASES = {
  crlf: { rule: "crlf", grades: "wEEEEEE", grammar: true, what: "a line that ends in CRLF" },
  bom: { rule: "byte-order-mark", grades: "wEEEEEE", grammar: true, what: "a byte-order mark" },
  joiningComment: {
    rule: "joining-comment",
    grades: "wEEEEEE",
    grammar: true,
    what: 'a comment with `a="b` or a final backslash',
  },
  unsigned: { rule: "unsigned-field", grades: "wE-----", grammar: true, what: "`1u`" },
  barePoint: { rule: "bare-decimal-point", grades: "w---EEE", grammar: true, what: "`1.` or `.5`" },
  trailingSpace: {
    rule: "trailing-space",
    grades: "w---EEE",
    grammar: true,
    what: "a final space, with no timestamp",
  },
  invalidUtf8: { rule: "invalid-utf8", grades: "EwwwEEE", grammar: true, what: "bytes that are not UTF-8" },
  invalidUtf8Comment: {
    rule: "invalid-utf8",
    grades: "w---EEE",
    grammar: true,
    what: "the same in a comment",
  },
  control: {
    rule: "control-character",
    grades: "Ewwwwww",
    what: "a control character in a name (InfluxDB 3 refuses a tab)",
  },
  innerQuotes: { rule: "unescaped-quote", grades: "EwwwEEE", what: '`"a"b"c"`' },
  leadingEquals: { rule: "unescaped-equals", grades: "Ewww---", what: "a tag value that starts with `=`" },
  letterEscape: { rule: "ambiguous-escape", grades: "wwwwwww", what: "`\\n`, `\\r` or `\\t` in a string" },
  doubleBackslash: { rule: "ambiguous-escape", grades: "w---www", what: "`\\\\` in a name" },
  unevenEscape: {
    rule: "ambiguous-escape",
    grades: "wwww---",
    what: '`\\=` in a measurement, `\\"` there or in a field key',
  },
  duplicateTag: { rule: "duplicate-tag", grades: "EEEEEEE", what: "a tag key twice in a line" },
  duplicateField: { rule: "duplicate-field", grades: "wEEEEEE", what: "a field key twice in a line" },
  timeTag: { rule: "reserved-key", grades: "EEEEEEE", what: "a tag named `time`" },
  timeField: { rule: "reserved-key", grades: "wEEEEEE", what: "a field named `time`, beside others" },
  timeFieldAlone: { rule: "reserved-key", grades: "EEEEEEE", what: "`time` as the only field" },
  reservedTag: { rule: "reserved-key", grades: "wwEEwww", what: "a tag named `_field` or `_measurement`" },
  underscore: { rule: "leading-underscore", grades: "w-wwwww", what: "any other name that starts with `_`" },
  clash: { rule: "tag-field-clash", grades: "w---EEE", what: "one name as a tag and a field" },
  typeConflict: { rule: "type-conflict", grades: "EEEEEEE", what: "a field that changes its type" },
  edgeTime: {
    rule: "time-out-of-range",
    grades: "wEEE---",
    what: "a time past ±9223372036854775806 that fits 64 bits",
  },
  precision: { rule: "wrong-precision", grades: "wwwwwww", what: "a timestamp that looks like another unit" },
  expired: { rule: "outside-retention", grades: "EEEEEEE", what: "a point older than `--retention`" },
  overwrite: {
    rule: "duplicate-point",
    grades: "wwwwwww",
    what: "an overwritten field, with `--duplicates`",
  },
  mismatch: { rule: "schema-mismatch", grades: "EEEEEEE", what: "a column that `--schema` does not allow" },
  noSchema: {
    rule: "missing-schema",
    grades: "wwwwwww",
    what: "a measurement that `--schema` does not name",
  },
} as const;

export type Case = keyof typeof CASES;

export function severityOf(name: Case, target: Target): Severity | undefined {
  const grade = CASES[name].grades[target.name === undefined ? 0 : TARGET_NAMES.indexOf(target.name) + 1];
  return grade === "E" ? "error" : grade === "w" ? "warning" : undefined;
}

/** The targets that a case is an error for, or else those that it is a warning for. */
export function affectedBy(name: Case): TargetName[] {
  const graded = (severity: Severity): TargetName[] =>
    TARGET_NAMES.filter((target) => severityOf(name, TARGETS[target]) === severity);
  return graded("error").length > 0 ? graded("error") : graded("warning");
}

/** The targets that refuse, or may refuse, an amount. */
export function limitedBy(limit: keyof Limits, amount: number): TargetName[] {
  return TARGET_NAMES.filter((name) =>
    amount > (TARGETS[name].doubts[limit] ?? TARGETS[name].limits[limit] ?? Infinity)
  );
}
