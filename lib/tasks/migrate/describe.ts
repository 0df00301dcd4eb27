// A plan and its outcome, in words.

import { toBytes } from "../../codec/bytes.ts";
import { plural, printable, quote } from "../../codec/quote.ts";
import type { Context } from "../../core/batch/batch.ts";
import { contextLines, contextName } from "../../core/batch/context.ts";
import { shellWord } from "../../core/report/suggest.ts";
import { findJoin } from "../checks/spelling_checks.ts";
import { type TargetName, TARGETS } from "../checks/targets.ts";
import { contextOf, type Plan, type PlanStep } from "./plan.ts";

function action(entry: PlanStep): string {
  const field = "field" in entry ? `${entry.type ? `${entry.type} ` : ""}field ${quote(entry.field)}` : "";
  switch (entry.step) {
    case "rename-measurement":
      return `rename it to ${quote(entry.to)}`;
    case "drop-measurement":
      return "set it aside";
    case "rename-tag":
      return `rename tag ${quote(entry.tag)} to ${quote(entry.to)}`;
    case "rename-field":
      return `rename ${field} to ${quote(entry.to)}`;
    case "cast":
      return `cast ${field} to ${entry.to}`;
    case "drop-field":
      return `set ${field} aside`;
    case "move-fields": {
      const { fields, to } = entry;
      const names = [...fields.slice(0, 1), ...fields.slice(1).slice(-1)].map(quote);
      return `move ${plural(fields.length, "field")} (${names.join(fields.length > 2 ? " … " : ", ")}) to ${
        quote(to)
      }`;
    }
  }
}

export function describePlan(plan: Plan): string {
  const lines = [`Plan for ${TARGETS[plan.target].title}`, ...(plan.notes ?? []).map((note) => `  ${note}`)];
  for (const database of plan.databases) {
    const { file, notes = [], measurements } = database;
    lines.push("", `${contextName(contextOf(database)) || "(no database)"} -> ${file}`);
    if (notes.length + measurements.length === 0) lines.push("  nothing to change");
    for (const note of notes) lines.push(`  ${note}`);
    for (const { name, steps } of measurements) {
      lines.push(`  measurement ${quote(name)}`);
      for (const step of steps) lines.push(`    ${action(step)}${step.why ? `: ${step.why}` : ""}`);
    }
  }
  return `${lines.map(printable).join("\n")}\n`;
}

/** The CONTEXT lines of a file, unless a server would misread them. They keep files apart that are read together. */
export function headingOf(context: Context): string {
  const heading = contextLines(context);
  const isSafe = (line: string): boolean => printable(line) === line && findJoin(toBytes(line), false) < 0;
  return heading.split("\n").every(isSafe) ? heading : "";
}

/** A control character is not printed: the shell makes it. */
function visibleWord(word: string): string {
  const made = (character: string): string =>
    `"$(printf '${
      Array.from(toBytes(character), (byte) => `\\${byte.toString(8).padStart(3, "0")}`).join("")
    }')"`;
  const isHidden = (character: string): boolean => character !== "\n" && printable(character) !== character;
  const quoted = shellWord(word);
  return Array.from(quoted, (character) => isHidden(character) ? `'${made(character)}'` : character).join("");
}

function placeFlags(context: Context, target: TargetName): string[] {
  const { database = "DATABASE", retentionPolicy } = context;
  if (target === "v1") {
    return ["--db", database, ...retentionPolicy === undefined ? [] : ["--rp", retentionPolicy]];
  }
  return [
    target === "v3" || target === "clustered" ? "--db" : "--bucket",
    contextName({ database, retentionPolicy }),
  ];
}

/** The command that loads a file, below any comment that it needs. */
export function writeCommand(path: string, context: Context, target: TargetName): string {
  const file = path.startsWith("-") ? `./${path}` : path;
  const words = ["lpkit", "write", file, "--target", target, ...placeFlags(context, target)];
  const comment = context.database === undefined
    ? "# The input names no database: put its name in place of DATABASE.\n"
    : target === "v3" && !/^[a-z\d][\w-]*(\/[\w-]+)?$/i.test(contextName(context))
    ? "# Choose another --db: InfluxDB 3 takes a letter or digit, and then those, _, - and one /.\n"
    : "";
  return `${comment}${words.map(visibleWord).join(" ")}\n`;
}
