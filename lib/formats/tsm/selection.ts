import { list, printable } from "../../codec/quote.ts";
import type { SourceFilter } from "../../core/batch/selection.ts";
import type { Report } from "./files/findings.ts";
import { ALL_TIME, byteStringOf, indexedMeasurement } from "./files/keys.ts";
import type { StorageOptions } from "./options.ts";
import type { SeriesFilter } from "./shard/series.ts";
import type { Shard } from "./store/shard.ts";
import type { Store } from "./store/store.ts";

export interface ShardChoice extends StorageOptions {
  /** The databases that were asked for by name. */
  readonly named: readonly string[];
  readonly admits: (database: string | undefined, retentionPolicy: string | undefined) => boolean;
}

/** Where servers keep their own statistics and the logs of their tasks. */
const INTERNAL = ["_internal", "_monitoring", "_tasks"];

/** The shards that are to be read, and what the summary is to say of the rest. */
export function selectShards(
  store: Store,
  choice: ShardChoice,
  report: Report,
): { shards: Shard[]; notes: string[] } {
  const leftOut = new Set<string>();
  const shards = store.shards.filter(({ name: file, databaseName, database, place, unserved }) => {
    if (!choice.admits(databaseName, place?.policy)) return false;
    const name = database?.name ?? databaseName ?? "";
    if (INTERNAL.includes(name) && !choice.includesInternal && choice.named.length === 0) {
      leftOut.add(name);
      return false;
    }
    if (unserved === undefined || choice.includesUnserved) return true;
    const message = `the shard ${unserved}, so the server would not serve it, and it is left out`;
    report({
      file,
      severity: "warning",
      rule: "unserved-data",
      message,
      help: "lpkit export --unserved includes it",
    });
    return false;
  });
  const internal = `left out the server's own ${
    list([...leftOut].map(printable))
  }; --from-db names one to read it`;
  return { shards, notes: [...store.notes, ...leftOut.size > 0 ? [internal] : []] };
}

/** Lets a bucket be chosen by its id or without its organisation, and an empty database not pass for a misspelling. */
export function introduceDatabases({ shards, emptyDatabases }: Store, filter: SourceFilter): void {
  for (const { databaseName, database, place } of shards) {
    if (place) filter.introduce(databaseName!, [place.folder, database?.name ?? place.folder]);
  }
  for (const { name, folder } of emptyDatabases) filter.introduce(printable(name), [folder, name]);
}

/** Takes each measurement that it meets out of `unmet`. */
export function seriesFilterOf(
  { measurements, range = ALL_TIME }: StorageOptions,
  unmet?: Set<string>,
): SeriesFilter {
  if (!measurements) return { range };
  const wanted = new Map(measurements.map((name) => [byteStringOf(name), name]));
  const wantsMeasurement = (stored: string): boolean => {
    const name = wanted.get(stored) ??
      (stored.includes("\\") ? wanted.get(indexedMeasurement(stored)) : undefined);
    if (name !== undefined) unmet?.delete(name);
    return name !== undefined;
  };
  return { range, wantsMeasurement };
}
