import type { Problem } from "./policy.ts";

export const NO_PROBLEMS: readonly Problem[] = [];

/** What is wrong with one record: the gravest problem of each rule, so that a wide line cannot flood the report. */
export class Problems {
  readonly list: Problem[] = [];

  /** Whether a server would store nothing of the record. */
  get isRefused(): boolean {
    return this.list.some(({ severity, isStored }) => severity === "error" && !isStored);
  }

  add(problem: Problem | undefined): void {
    if (!problem) return;
    const index = this.list.findIndex(({ rule }) => rule === problem.rule);
    if (index < 0) this.list.push(problem);
    else if (problem.severity === "error" && this.list[index]!.severity !== "error") {
      this.list[index] = problem;
    }
  }
}
