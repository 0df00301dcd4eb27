import { quote } from "../../codec/quote.ts";
import type { Context } from "../../core/batch/batch.ts";
import { contextKey, contextName } from "../../core/batch/context.ts";
import { usageError } from "../../core/report/failure.ts";
import { shellWord } from "../../core/report/suggest.ts";

/** SQL and plugins see one database. Rows of two would overwrite each other, so a second one is refused. */
export class OneDatabase {
  /** That of the first points that named one. */
  context: Context | undefined;

  check(context: Context): void {
    if (context === this.context || contextName(context) === "") return;
    const first = this.context ?? context;
    this.context = context;
    if (contextKey(first) === contextKey(context)) return;
    const flags = first.database === context.database
      ? `--from-rp ${shellWord(first.retentionPolicy ?? context.retentionPolicy!)}`
      : `--from-db ${shellWord(first.database ?? context.database!)}`;
    throw usageError(
      `the input holds points of both ${quote(contextName(first))} and ${quote(contextName(context))}`,
      `choose one, as with ${flags}`,
    );
  }
}
