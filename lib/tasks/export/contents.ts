// `lpkit export --list`: what the shards hold, from their indexes alone.

import { formatTime } from "../../codec/time.ts";
import type { Report } from "../../formats/tsm/files/findings.ts";
import { compare, textOf } from "../../formats/tsm/files/keys.ts";
import { liveSeriesOf } from "../../formats/tsm/shard/live_values.ts";
import type { SeriesFilter } from "../../formats/tsm/shard/series.ts";
import type { Shard } from "../../formats/tsm/store/shard.ts";
import { groupBy } from "../../formats/tsm/store/tree.ts";
import { withResources } from "../../formats/tsm/store/unpack.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import { formatBytes } from "../../io/progress.ts";
import { alignedLines } from "../storage/table.ts";

export interface MeasurementContents {
  readonly database: string | null;
  readonly retentionPolicy: string | null;
  readonly measurement: string;
  readonly first: string;
  readonly last: string;
  /** Of its blocks, and of its values in the WAL. */
  readonly bytes: number;
}

export async function listContents(
  shards: readonly Shard[],
  filter: SeriesFilter,
  report: Report,
): Promise<MeasurementContents[]> {
  const rows: MeasurementContents[] = [];
  for (
    const policy of groupBy(shards, ({ databaseName, place }) => `${databaseName}\n${place?.policy}`).values()
  ) {
    const spans = new Map<string, { minTime: bigint; maxTime: bigint; bytes: number }>();
    for (const shard of policy) {
      await withResources(async (resources) => {
        for (
          const { measurement, fields } of liveSeriesOf(await shard.open(resources, report), report, filter)
        ) {
          for (const source of fields.flatMap(({ sources }) => sources)) {
            const minTime = source.minTime > filter.range.minTime ? source.minTime : filter.range.minTime;
            const maxTime = source.maxTime < filter.range.maxTime ? source.maxTime : filter.range.maxTime;
            const span = spans.get(measurement) ?? { minTime, maxTime, bytes: 0 };
            if (minTime < span.minTime) span.minTime = minTime;
            if (maxTime > span.maxTime) span.maxTime = maxTime;
            span.bytes += source.size;
            spans.set(measurement, span);
          }
          await takeTurnIfDue();
        }
      });
    }
    const { databaseName: database = null, place } = policy[0]!;
    for (const [name, { minTime, maxTime, bytes }] of [...spans].sort(([a], [b]) => compare(a, b))) {
      const [first, last] = [formatTime(minTime), formatTime(maxTime)];
      rows.push({
        database,
        retentionPolicy: place?.policy ?? null,
        measurement: textOf(name),
        first,
        last,
        bytes,
      });
    }
  }
  return rows;
}

export function contentsTable(rows: readonly MeasurementContents[]): string[] {
  return alignedLines([
    ["database", "policy", "measurement", "first", "last", "size"],
    ...rows.map((
      row,
    ) => [
      row.database ?? "-",
      row.retentionPolicy ?? "-",
      row.measurement,
      row.first,
      row.last,
      formatBytes(row.bytes),
    ]),
  ]);
}
