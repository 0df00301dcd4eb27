// A database and retention policy, as the one name under which their measurements are listed.

import type { Context } from "../../core/batch/batch.ts";
import { contextKey } from "../../core/batch/context.ts";
import type { Home } from "./summary.ts";

/** Takes from `home` the names that the input does not give. */
export function scopeName({ database, retentionPolicy }: Context, home: Context): string {
  return contextKey({
    database: database ?? home.database,
    retentionPolicy: retentionPolicy ?? home.retentionPolicy,
  });
}

export function homeOf(scope: string): Home {
  const [database, policy] = scope.split("\n");
  return { database: database || null, retention_policy: policy || null };
}
