import type { TimeRange } from "./files/keys.ts";
import type { StoreOptions } from "./store/store.ts";

/** How InfluxDB's folders and backups are read. What these leave out is never decoded. */
export interface StorageOptions extends StoreOptions {
  /** All, if this is undefined. */
  readonly measurements?: readonly string[] | undefined;
  readonly range?: TimeRange | undefined;
  /** A line for each value, field by field, and not one for each point. */
  readonly splitsFields?: boolean | undefined;
  /** Warn of a field whose type differs between shards. Tasks that check points find that by themselves. */
  readonly warnsOfTypes?: boolean | undefined;
  /** Read `_internal`, `_monitoring` and `_tasks` even if they are not named. */
  readonly includesInternal?: boolean | undefined;
  /** Read shards that the metadata calls deleted, or does not list. */
  readonly includesUnserved?: boolean | undefined;
}
