// `npm run docs:rules`: writes docs/rules.md from the tables that verify itself works by.

import { writeFileSync } from "node:fs";
import { toBytes } from "../lib/codec/bytes.ts";
import { diagnose } from "../lib/codec/diagnose.ts";
import { DIALECTS } from "../lib/codec/dialect.ts";
import { groupDigits } from "../lib/codec/quote.ts";
import { Scan, Scanner } from "../lib/codec/scanner.ts";
import type { Explanations } from "../lib/core/rules/explanation.ts";
import { SERVER_RULES } from "../lib/core/rules/server.ts";
import { SYNTAX_RULES } from "../lib/core/rules/syntax.ts";
import { type Case, CASES, gradeOf } from "../lib/tasks/checks/cases.ts";
import { LIMIT_RULES } from "../lib/tasks/checks/policy.ts";
import {
  type Limits,
  NO_TARGET,
  type Target,
  type TargetName,
  TARGETS,
  VICTORIA_METRICS,
} from "../lib/tasks/checks/targets.ts";
import { SAMPLE_CASES } from "../lib/tasks/checks/victoria_metrics.ts";

const COLUMNS = [NO_TARGET, ...Object.values(TARGETS), VICTORIA_METRICS];
const HEADINGS = COLUMNS.map(({ name }) => name ?? "no target");

const CLOSED = "documentation only; that it parses as the open code does is assumed";

const EVIDENCE: Readonly<Record<TargetName | "victoriametrics", string>> = {
  v1: "**a real server**, 1.6.7, on every run of the tests; the source of 1.12.4 for what came later",
  v2: "source and documentation of 2.9.1 only",
  cloud: CLOSED,
  v3: "source and documentation of Core 3.10.1 only",
  clustered: CLOSED,
  serverless: CLOSED,
  victoriametrics: "**a real server**, 1.79, on every run of the tests; documentation for what came later",
};

/** Lines that only some grammars can read at all. */
const DIALECT_SAMPLES: readonly (readonly [what: string, line: string])[] = [
  ["a tab before a line", "\tm f=1"],
  ["a NUL before a line", "\0m f=1"],
  ["a tab in a name or tag value", "m,k=a\tb f=1"],
  ["a NUL in a measurement", "a\0b f=1"],
  ["another control character in a name", "m,k=a\x01b f=1"],
  ["a control character in a comment", "# a\tb"],
  ["a bare `=` in a tag value", "m,k=a=b f=1"],
  ["`\\\\` before a space in a tag value", "m,k=a\\\\ b f=1"],
  ["`\\\\` before a space in a field key", "m a\\\\ b=1"],
];

const LIMIT_NAMES: Readonly<Record<keyof Limits, string>> = {
  columns: "columns of a measurement, with `time`",
  tables: "measurements",
  seriesKey: "bytes of series key + 4 + field key",
  name: "bytes of a name or tag value",
  string: "bytes of a string field",
};

/** Pads the cells as `deno fmt` does. */
function table(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  const widths = headings.map((heading, i) => Math.max(heading.length, ...rows.map((row) => row[i]!.length)));
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell, i) => cell.padEnd(widths[i]!)).join(" | ")} |`;
  return [headings, widths.map((width) => "-".repeat(width)), ...rows].map(line).join("\n");
}

function caseRow(name: Case): string[] {
  const cell = (target: Target): string => {
    const refused = target.name ? "refused" : "error";
    return { R: refused, C: "changed", w: "warning", "-": "" }[gradeOf(name, target)];
  };
  return [`\`${CASES[name].rule}\``, CASES[name].what, ...COLUMNS.map(cell)];
}

function dialectRow([what, line]: readonly [string, string]): string[] {
  const bytes = toBytes(line);
  const cell = ({ dialect }: Target): string => {
    const scanner = new Scanner({ dialect: DIALECTS[dialect] });
    return scanner.scan(bytes, 0, bytes.length, true) === Scan.Fault ? diagnose(scanner).rule : "";
  };
  return [what, ...[NO_TARGET, TARGETS.v1, TARGETS.v3].map(cell).map((rule) => rule && `\`${rule}\``)];
}

function limitRow(limit: keyof Limits): string[] {
  const cell = ({ limits, doubts }: Target): string => {
    const [firm, doubt] = [limits[limit], doubts[limit]];
    return [firm && groupDigits(firm), doubt && `(${groupDigits(doubt)})`].filter(Boolean).join(" ");
  };
  const [rule, flag] = LIMIT_RULES[limit];
  return [`\`${rule}\``, LIMIT_NAMES[limit], `\`${flag}\``, ...COLUMNS.map(cell)];
}

function summaries(rules: Explanations): string {
  const rows = Object.entries(rules).map(([rule, { summary }]) => [`\`${rule}\``, summary]);
  return table(["rule", "what it finds"], rows);
}

export function rulesPage(): string {
  const targets = COLUMNS.slice(1).map(({ name, title }) => [`\`${name}\``, title, EVIDENCE[name!]]);
  const cases = (Object.keys(CASES) as Case[]).map(caseRow);
  const samples = Object.values(SAMPLE_CASES).map(([rule, ...rest]) => [`\`${rule}\``, ...rest]);
  const limits = (Object.keys(LIMIT_NAMES) as (keyof Limits)[]).map(limitRow);
  return `# Rules by target

<!-- Written by scripts/rule_docs.ts. Change that, or the tables in lib/tasks/checks, and run: npm run docs:rules -->

What [\`lpkit verify\`](verify.md) reports for each server. \`lpkit explain RULE\` gives a rule's reason, with a wrong and a right example. \`lpkit explain\` lists all rules, also those for CSV, JSON and the other commands.

## Targets

${table(["`--target`", "server", "checked against"], targets)}

\`dedicated\` is another name for \`clustered\`. The test against the real server sends it lines with a typing slip each, and reads them back: a line must draw an error exactly if it is refused or stored other than as written.

## Where the servers differ

"Refused" and "changed" are both errors. A changed line is accepted, and stored other than as written, in part or not at all. An empty cell means no finding. With no target, a warning names the targets that it affects.

${table(["rule", "input", ...HEADINGS], cases)}

## Where the grammars differ

A cell names the error that the line draws. The default grammar is that of InfluxData's Go codec.

${
    table(
      ["input", "no target", "v1, v2, cloud", "v3, clustered, serverless, victoriametrics"],
      DIALECT_SAMPLES.map(dialectRow),
    )
  }

## Limits

More than the first number is an error. More than a number in brackets is a warning: only some versions have that limit, or it is unconfirmed. A flag replaces both with an error at its own number.

${table(["rule", "limit", "flag", ...HEADINGS], limits)}

\`v3\` counts the measurements of all databases together, and has Core's limit; for Enterprise, pass \`--max-tables 10000\`. InfluxDB 1.8 and earlier do not limit strings.

## VictoriaMetrics

VictoriaMetrics answers 204 to all of these but the long line. \`lpkit write\` holds back what would be dropped, and sends the rest with a warning. Its retention is one month by default: \`--retention\` finds the older points. It keeps both of two points with one series and millisecond, and ignores retention policies.

${table(["rule", "severity", "input", "what happens"], samples)}

## Rules of the grammar

These are errors for every target, apart from the differences above.

${summaries(SYNTAX_RULES)}

## Rules for well-formed lines

${summaries(SERVER_RULES)}
`;
}

if (import.meta.main) writeFileSync(new URL("../docs/rules.md", import.meta.url), rulesPage());
