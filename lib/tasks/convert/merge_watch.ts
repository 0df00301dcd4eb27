import { type Batch, type Context, NO_CONTEXT } from "../../core/batch/batch.ts";
import { contextName } from "../../core/batch/context.ts";
import { MergedDatabases } from "../../core/batch/merged_databases.ts";
import type { Findings } from "../../core/report/finding.ts";

const HELP =
  "--from-db and --from-rp choose one, lpkit migrate writes a file for each, and lpkit write sends " +
  "each to its own place";

/** Returns a function to call with the context of all points that go to one output which names no database. */
export function watchForMerges(findings: Findings): (context: Context, batch?: Batch) => void {
  const merged = new MergedDatabases(findings);
  let last: Context | undefined;
  return (context, batch) => {
    if (context === last) return;
    last = context;
    if (contextName(context) === "") return;
    merged.note(context, NO_CONTEXT, () => ({ ...batch?.place(0) ?? { line: 1, column: 1 }, help: HELP }));
  };
}
