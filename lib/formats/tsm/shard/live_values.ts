import { Entry } from "../../../core/simd/tsm_layout.ts";
import type { Report } from "../files/findings.ts";
import type { TimeRange } from "../files/keys.ts";
import { Entries, TsmMemory } from "./memory.ts";
import { type Series, type SeriesFilter, SeriesWalk, type ShardFiles } from "./series.ts";
import type { ValueSource } from "./source.ts";

let scratch: Entries | undefined;

/** The source with the times of the values that are left in it, if any are. Only a cut block is decoded. */
function whatIsLeft(source: ValueSource): ValueSource[] {
  if (!source.isCut) return [source];
  const entries = scratch ??= new Entries(new TsmMemory());
  source.load(entries, 0);
  entries.sort();
  const { memory, start, end } = entries;
  const left: TimeRange[] = end > start
    ? [{ minTime: memory.timeAt(start), maxTime: memory.timeAt(end - Entry.Size) }]
    : [];
  entries.release();
  const { type, size } = source;
  return left.map((range) => ({
    ...range,
    type,
    size,
    isCut: false,
    load: (...args) => source.load(...args),
  }));
}

/** The series and fields of a shard that still have a value, with the times of those values. */
export function* liveSeriesOf(files: ShardFiles, report: Report, filter?: SeriesFilter): Generator<Series> {
  for (const series of new SeriesWalk(files, report).series(filter)) {
    if (!series.fields.some(({ sources }) => sources.some(({ isCut }) => isCut))) {
      if (series.fields.length > 0) yield series;
      continue;
    }
    const fields = series.fields.map(({ name, sources }) => ({ name, sources: sources.flatMap(whatIsLeft) }))
      .filter(({ sources }) => sources.length > 0);
    if (fields.length > 0) yield { ...series, fields };
  }
}
