import { compareUtf8 } from "../codec/bytes.ts";
import { formatTime, NANOSECONDS_IN } from "../codec/time.ts";
import { typeOfKind } from "../codec/values.ts";
import type { Context } from "../input/batch.ts";
import type { FieldUse, Table, Totals } from "./catalog.ts";
import type { Inspector } from "./inspector.ts";
import { emptySpan, includeSpan, type Span, timesOf } from "./span.ts";
import { stretchesOf } from "./stretches.ts";
import type {
  Amounts,
  Conflict,
  Home,
  MeasurementSummary,
  Summary,
  TagSummary,
  TopTag,
  TypeUse,
} from "./summary.ts";

interface Listed {
  readonly home: Home;
  readonly name: string;
  readonly table: Table;
}

function sortedKeys(map: ReadonlyMap<string, unknown>): string[] {
  return [...map.keys()].sort(compareUtf8);
}

function homeOf({ database, retentionPolicy }: Context): Home {
  return { database: database ?? null, retention_policy: retentionPolicy ?? null };
}

function amountsOf(span: Span, series: number, cloudSeries: number): Amounts {
  const [first = null, last = null] = timesOf(span)?.map(formatTime) ?? [];
  return {
    points: span.points,
    points_without_time: span.untimed,
    bytes: span.bytes,
    first_time: first,
    last_time: last,
    series,
    cloud_series: cloudSeries,
  };
}

/** An estimate is kept to what is possible: at least one, and no more than there are points. */
function counted(estimate: number, most: number): number {
  return Math.min(Math.max(Math.round(estimate), 1), most);
}

function seriesOf({ series, span }: Totals): number {
  return counted(series.count, span.points);
}

function cloudSeriesOf(totals: Totals): number {
  return Math.max(Math.round(totals.cloudSeries.count), seriesOf(totals));
}

function tagsOf(table: Table): TagSummary[] {
  return sortedKeys(table.tags).map((name) => ({
    name,
    values: counted(table.tags.get(name)!.count, seriesOf(table)),
  }));
}

function usesOf(first: FieldUse): TypeUse[] {
  const { kind, points, file, line, next } = first;
  return [{ type: typeOfKind(kind), points, file, line }, ...next ? usesOf(next) : []];
}

function describe({ home, name, table }: Listed): MeasurementSummary {
  const { span, tags, fields } = table;
  let columns = tags.size + (tags.has("time") ? 0 : 1);
  for (const key of fields.keys()) if (key !== "time" && !tags.has(key)) columns++;
  return {
    name,
    ...home,
    ...amountsOf(span, seriesOf(table), cloudSeriesOf(table)),
    columns,
    tags: tagsOf(table),
    fields: sortedKeys(fields).map((name) => ({
      name,
      types: usesOf(fields.get(name)!).map(({ type }) => type),
    })),
  };
}

function* conflictsOf(listed: readonly Listed[]): Generator<Conflict> {
  for (const { home, name, table: { fields } } of listed) {
    for (const field of sortedKeys(fields)) {
      const first = fields.get(field)!;
      if (first.next) yield { ...home, measurement: name, field, types: usesOf(first) };
    }
  }
}

function topTags(listed: readonly Listed[], count: number): TopTag[] {
  if (count === 0) return [];
  return listed.flatMap((owner) => tagsOf(owner.table).map(({ name, values }) => ({ owner, name, values })))
    .sort((a, b) => b.values - a.values).slice(0, count)
    .map(({ owner, name, values }) => ({ ...owner.home, measurement: owner.name, tag: name, values }));
}

export function summarize(
  { catalog, timeline, roughFrom }: Inspector,
  isExact: boolean,
  top: number,
): Summary {
  const listed = sortedKeys(catalog.scopes).flatMap((key) => {
    const { context, tables } = catalog.scopes.get(key)!;
    const home = homeOf(context);
    return sortedKeys(tables).map((name) => ({ home, name, table: tables.get(name)! }));
  });
  const all = emptySpan();
  includeSpan(all, catalog.unlisted.span);
  let series = seriesOf(catalog.unlisted);
  let cloudSeries = cloudSeriesOf(catalog.unlisted);
  for (const { table } of listed) {
    includeSpan(all, table.span);
    series += seriesOf(table);
    cloudSeries += cloudSeriesOf(table);
  }
  return {
    ...amountsOf(all, series, cloudSeries),
    cardinality: isExact ? "exact" : roughFrom ? "rough" : "estimated",
    complete: catalog.overflow === undefined,
    unlisted_points: catalog.unlisted.span.points,
    measurements: {
      *[Symbol.iterator]() {
        for (const entry of listed) yield describe(entry);
      },
    },
    conflicts: { [Symbol.iterator]: () => conflictsOf(listed) },
    top_tags: topTags(listed, top),
    timeline: stretchesOf(timeline).map(({ start, step, points }) => ({
      start: formatTime(BigInt(start) * NANOSECONDS_IN.s),
      step_seconds: step,
      points,
    })),
  };
}
