import { toBytes } from "../../../codec/bytes.ts";
import { list, quote } from "../../../codec/quote.ts";
import { contextKey } from "../../../core/batch/context.ts";
import type { Words } from "../../checks/policy.ts";
import { Fnv, seriesHasher } from "../series_hash.ts";
import type { Edit } from "../step.ts";
import { Seen, ValueHistory } from "../value_history.ts";

/** Spreads every bit of two words over one, so that such hashes can be added without a pattern. */
function scramble(a: number, b: number): number {
  let hash = Math.imul(a ^ a >>> 16, 0x85ebca6b);
  hash = Math.imul((hash ^ hash >>> 13) + b, 0xc2b2ae35);
  hash = Math.imul(hash ^ hash >>> 16, 0x9e3779b1);
  return hash ^ hash >>> 15;
}

/** Warns of values that a server would store over each other. `causes` are the flags that can bring that about. */
export function watchOverwrites(causes: readonly string[]): Edit {
  const history = new ValueHistory();
  const after = `after ${list(causes)}`;
  const unsure = (): Words => [
    `${after}, this point may overwrite an earlier one: the input is too large and too far out of order to tell`,
    "lpkit verify --duplicates on the output tells for certain",
  ];
  return (draft) => {
    const hashOf = seriesHasher(draft, `${contextKey(draft.context)}\n`);
    const hasTime = draft.hasTime();
    const fields = [...new Set(draft.fields.map((field) => field.key))].map((key) => {
      const { low, high } = new Fnv().add(toBytes(` ${key}`));
      const words = (): Words => [
        `${after}, field ${quote(key)} has the series and time of an earlier value, which it will overwrite`,
        "both are in the output; to combine them use a plugin, and to fail the run pass --strict",
      ];
      return { low: scramble(low, high), high: scramble(high, low), words };
    });
    draft.each((cursor) => {
      const series = hashOf(cursor);
      const low = scramble(series.low, series.high);
      const high = scramble(series.high, series.low);
      // Points with no time get one time from the server, so they collide with each other.
      const seconds = hasTime ? cursor.seconds : 2 ** 40;
      const nanoseconds = hasTime ? cursor.nanoseconds : 0;
      const timeLow = scramble(seconds | 0, nanoseconds);
      const timeHigh = scramble(nanoseconds, seconds / 256 | 0);
      const time = seconds + nanoseconds / 1e9;
      let worst = Seen.Never;
      let words = unsure;
      for (let i = 0; i < fields.length; i++) {
        const field = fields[i]!;
        const seen = history.add(low + field.low | 0, high + field.high | 0, timeLow, timeHigh, time);
        if (seen <= worst) continue;
        worst = seen;
        if (seen === Seen.Before) words = field.words;
      }
      if (worst !== Seen.Never) cursor.tally("merged-points", worst === Seen.Before ? "" : "perhaps", words);
    });
  };
}
