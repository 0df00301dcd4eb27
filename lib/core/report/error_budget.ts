import { groupDigits, plural } from "../../codec/quote.ts";

/** How many bad records a run may skip and still succeed: a number of them, or a share of all records. */
export type ErrorBudget = { readonly count: number } | { readonly percent: number };

/** A line that says by how much the budget is exceeded, if it is. */
export function describeExcess(
  budget: ErrorBudget | undefined,
  bad: number,
  all: number,
): string | undefined {
  if (!budget || ("count" in budget ? bad <= budget.count : bad * 100 <= budget.percent * all)) {
    return undefined;
  }
  const allowed = "count" in budget ? groupDigits(budget.count) : `${budget.percent}%`;
  return `${plural(bad, "bad record")} of ${
    groupDigits(all)
  }: more than the ${allowed} that --max-errors allows`;
}
