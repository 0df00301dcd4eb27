import { list, quote } from "../../../codec/quote.ts";
import type { Words } from "../../checks/policy.ts";
import { HashedDraft, OverwriteWatch, Seen } from "../overwrite_watch.ts";
import type { Edit } from "../step.ts";

/** Warns of values that a server would store over each other. `causes` are the flags that can bring that about. */
export function watchOverwrites(causes: readonly string[]): Edit {
  const watch = new OverwriteWatch();
  const after = `after ${list(causes)}`;
  const unsure = (): Words => [
    `${after}, this point may overwrite an earlier one: the input is too large and too far out of order to tell`,
    "lpkit verify --duplicates on the output tells for certain",
  ];
  return (draft) => {
    const hashed = new HashedDraft(draft);
    draft.each((cursor) => {
      const field = watch.add(hashed, cursor);
      if (field === Seen.Never) return;
      if (field === Seen.Perhaps) return cursor.tally("merged-points", "perhaps", unsure);
      cursor.tally("merged-points", "", () => [
        `${after}, field ${
          quote(hashed.keyOf(cursor, field))
        } has the series and time of an earlier value, which it will overwrite`,
        "both are in the output; to combine them use a plugin, and to fail the run pass --strict",
      ]);
    });
  };
}
