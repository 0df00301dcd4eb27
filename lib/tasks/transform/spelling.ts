import { findNameProblem, type NameRole } from "../../codec/escape.ts";
import { quote } from "../../codec/quote.ts";

/** Why a user's name cannot be written, if it cannot. */
export function describeUnwritable(name: string, role: NameRole): string | undefined {
  const cause = role === "field key" && /\\[,= ]/.test(name)
    ? "has a backslash before a comma, space or equals sign, which InfluxDB 1.x and 2.x cannot read"
    : findNameProblem(name, role)?.cause;
  return cause && `the ${role} ${quote(name)} ${cause}`;
}
