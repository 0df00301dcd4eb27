import { quote } from "../../codec/quote.ts";
import { isRule, type Rule, RULES } from "../rules/catalog.ts";
import { usageError } from "./failure.ts";
import { closest } from "./suggest.ts";

export function ruleNamed(name: string): Rule {
  if (isRule(name)) return name;
  const nearest = closest(name, Object.keys(RULES));
  throw usageError(
    `unknown rule ${quote(name)}`,
    nearest ? `did you mean ${nearest}?` : "lpkit explain lists the rules",
  );
}
