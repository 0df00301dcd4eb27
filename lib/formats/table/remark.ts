import { escapeName, findNameProblem, type NameRole } from "../../codec/escape.ts";
import { quote } from "../../codec/quote.ts";
import { Problem } from "../../core/report/problem.ts";
import type { Rule } from "../../core/rules/catalog.ts";
import type { Column } from "./table.ts";

/** An error or a warning at a cell of the row. */
export class Remark {
  readonly rule: Rule;
  /** Warnings with one rule and subject are counted together. */
  readonly subject: string;
  readonly cell: number;
  readonly message: string;
  readonly help: string | undefined;

  constructor(rule: Rule, subject: string, cell: number, message: string, help?: string) {
    this.rule = rule;
    this.subject = subject;
    this.cell = cell;
    this.message = message;
    this.help = help;
  }
}

export function remarkOn({ label, pieces }: Column, text: string, { rule, cause, help }: Problem): Remark {
  const cell = pieces.find((piece) => piece.cell !== undefined)?.cell ?? 0;
  return new Remark(rule, label, cell, `column ${quote(label)}: ${quote(text)} ${cause}`, help);
}

/** A cell's text as a name in line protocol, or what refuses it. */
export function nameOf(column: Column, text: string, role: NameRole): string | Remark {
  const problem = findNameProblem(text, role);
  if (!problem) return escapeName(text, role);
  return remarkOn(
    column,
    text,
    new Problem(problem.rule, `${problem.cause}, so it cannot be a ${role}`, problem.help),
  );
}
