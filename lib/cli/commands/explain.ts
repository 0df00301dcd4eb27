import { printable } from "../../codec/quote.ts";
import { Exit } from "../../core/report/failure.ts";
import { shellWord } from "../../core/report/suggest.ts";
import { ruleNamed } from "../../core/report/rule_named.ts";
import { type Rule, RULES } from "../../core/rules/catalog.ts";
import type { Explanation } from "../../core/rules/explanation.ts";
import { command } from "../command.ts";
import { wrap } from "../help.ts";

function example(title: string, input: string, args: readonly string[]): string {
  const lines = input.replace(/\n$/, "").split("\n").map((line) =>
    `    ${printable(line).replace(/\p{Surrogate}/gu, "\\xff")}`
  );
  return `${title}, for lpkit ${args.map(shellWord).join(" ")}:\n${lines.join("\n")}\n`;
}

function explanation(rule: Rule): string {
  const { summary, reason, wrong, right, args = ["verify"], rightArgs = args }: Explanation = RULES[rule];
  return [
    `${rule}: ${summary}\n`,
    `${wrap(reason)}\n`,
    example("Wrong", wrong, args),
    example("Right", right, rightArgs),
  ].join("\n");
}

export default command({
  usage: "[RULE...]",
  about: "Gives the reason for a rule, with a wrong and a right example. With no rule, lists them all.",
  examples: [["Why is this an error?", "lpkit explain type-conflict"], ["List the rules", "lpkit explain"]],
  flags: {},
  operandChoices: Object.keys(RULES),
  run({ operands, terminal }) {
    const listing = (): string[] =>
      Object.entries(RULES).map(([rule, { summary }]) => `${rule.padEnd(24)}${summary}\n`).sort();
    terminal.out.write(
      operands.length === 0 ? listing().join("") : operands.map(ruleNamed).map(explanation).join("\n"),
    );
    return Exit.Fine;
  },
});
