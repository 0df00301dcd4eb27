import type { Dialect } from "../../codec/dialect.ts";
import { escapeName, findNameProblem, type NameRole } from "../../codec/escape.ts";
import { quote } from "../../codec/quote.ts";

/** Spells a name so that a server reads it back. Without backslashes, all servers share one spelling. */
export function spellName(name: string, role: NameRole, dialect: Dialect): string {
  if (dialect.name === "v3") return escapeName(name.replaceAll("\\", "\\\\"), role);
  // InfluxDB 1 and 2 would take these backslashes as escapes.
  if (role === "measurement") return escapeName(name.replace(/\\(?=[="])/g, "\\\\"), role);
  return escapeName(role === "field key" ? name.replace(/\\(?=")/g, "\\\\") : name, role);
}

/** Why a user's name cannot be written, if it cannot. */
export function describeUnwritable(name: string, role: NameRole): string | undefined {
  const cause = role === "field key" && /\\[,= ]/.test(name)
    ? "has a backslash before a comma, space or equals sign, which InfluxDB 1.x and 2.x cannot read"
    : findNameProblem(name, role)?.cause;
  return cause && `the ${role} ${quote(name)} ${cause}`;
}
