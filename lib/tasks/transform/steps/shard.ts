import { seriesHasher } from "../series_hash.ts";
import type { Edit } from "../step.ts";

/** With no more shards than this, the remainder of a 64-bit hash can be taken in floats. */
export const MAX_SHARDS = 1_000_000;

/** Keeps the series whose key's hash leaves `shard` - 1 when it is divided by `shards`. */
export function keepShard(shard: number, shards: number): Edit {
  return (draft) => {
    const hashOf = seriesHasher(draft);
    const isOurs = draft.decide((cursor) => {
      const { high, low } = hashOf(cursor);
      return ((high >>> 0) % shards * 2 ** 32 + (low >>> 0)) % shards === shard - 1;
    });
    if (!isOurs) draft.drop();
  };
}
