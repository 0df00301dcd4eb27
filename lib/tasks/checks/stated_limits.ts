import type { Limits, Target } from "./targets.ts";

export const LIMIT_NAMES = ["max-columns", "max-tables", "max-key-length", "max-string-length"] as const;

/** A server's limits as a user states them, and as a migration plan stores them. */
export type StatedLimits = Readonly<Partial<Record<typeof LIMIT_NAMES[number], number>>>;

export function limitsFor(stated: StatedLimits = {}, target: Target): Partial<Limits> {
  return {
    columns: stated["max-columns"],
    tables: stated["max-tables"],
    seriesKey: target.dialect === "v3" ? undefined : stated["max-key-length"],
    name: target.dialect === "v1" ? undefined : stated["max-key-length"],
    string: stated["max-string-length"],
  };
}
