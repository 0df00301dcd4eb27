import { Kind } from "../../codec/grammar.ts";
import { formatTime, NANOSECONDS_IN } from "../../codec/time.ts";
import { typeOfKind } from "../../codec/values.ts";
import type { Cardinality } from "./cardinality.ts";
import { type Catalog, FieldUse, Table, UNLISTED } from "./catalog.ts";
import type { Inspector } from "./inspector.ts";
import { type NameTree, ROOT } from "./name_tree.ts";
import { homeOf } from "./scope.ts";
import { clearSpan, includeSpan, Span, timesOf } from "./span.ts";
import { stretchesOf } from "./stretches.ts";
import type {
  Amounts,
  Conflict,
  FieldSummary,
  Home,
  MeasurementSummary,
  Summary,
  TagSummary,
  TopTag,
} from "./summary.ts";

function repeatable<Item>(items: () => Iterator<Item>): Iterable<Item> {
  return { [Symbol.iterator]: items };
}

function amountsOf(cells: Float64Array, at: number, series: number, cloudSeries: number): Amounts {
  const [first = null, last = null] = timesOf(cells, at).map(formatTime);
  return {
    points: cells[at + Span.Points]!,
    points_without_time: cells[at + Span.Untimed]!,
    bytes: cells[at + Span.Bytes]!,
    first_time: first,
    last_time: last,
    series,
    cloud_series: cloudSeries,
  };
}

/** Reads a catalog out in the order of its names. */
class Listing {
  readonly #catalog: Catalog;
  readonly #names: NameTree;
  readonly #cardinality: Cardinality;

  constructor({ catalog, cardinality }: Inspector) {
    this.#catalog = catalog;
    this.#names = catalog.names;
    this.#cardinality = cardinality;
    catalog.names.sort();
  }

  totals(): Amounts {
    const { cells, length } = this.#catalog.tables;
    const all = new Float64Array(Span.Width);
    clearSpan(all, 0);
    let [series, cloudSeries] = [0, 0];
    for (let table = 0; table < length; table += Table.Width) {
      includeSpan(all, 0, cells, table);
      series += this.#series(table);
      cloudSeries += this.#cloudSeries(table);
    }
    return amountsOf(all, 0, series, cloudSeries);
  }

  *measurements(): Generator<MeasurementSummary> {
    for (const [home, node] of this.#measurementNodes()) {
      const table = this.#names.data(node);
      yield {
        name: this.#names.name(node),
        ...home,
        ...amountsOf(this.#catalog.tables.cells, table, this.#series(table), this.#cloudSeries(table)),
        ...this.#width(node),
        tags: repeatable(() => this.#tags(node)),
        fields: repeatable(() => this.#fields(node)),
      };
    }
  }

  *conflicts(): Generator<Conflict> {
    const { fields: { cells }, files } = this.#catalog;
    const names = this.#names;
    for (const [home, measurement] of this.#measurementNodes()) {
      for (const { fields } of this.#columns(measurement)) {
        if (fields.length < 2) continue;
        const types = fields.map((node) => ({
          type: typeOfKind(names.kind(node)),
          values: cells[names.data(node) + FieldUse.Values]!,
          file: files[cells[names.data(node) + FieldUse.File]!]!,
          line: cells[names.data(node) + FieldUse.Line]!,
        }));
        yield { ...home, measurement: names.name(measurement), field: names.name(fields[0]!), types };
      }
    }
  }

  topTags(count: number): TopTag[] {
    if (count === 0) return [];
    let top: TopTag[] = [];
    const best = (): TopTag[] => top.sort((a, b) => b.values - a.values).slice(0, count);
    for (const [home, node] of this.#measurementNodes()) {
      const measurement = this.#names.name(node);
      for (const { name, values } of this.#tags(node)) {
        if (top.push({ ...home, measurement, tag: name, values }) > count * 2) top = best();
      }
    }
    return best();
  }

  *#measurementNodes(): Generator<readonly [Home, number]> {
    for (const scope of this.#names.children(ROOT)) {
      const home = homeOf(this.#names.name(scope));
      for (const node of this.#names.children(scope)) yield [home, node];
    }
  }

  /** The nodes of each distinct name. */
  *#columns(
    measurement: number,
  ): Generator<{ readonly first: number; tag: number; readonly fields: number[] }> {
    let column: { first: number; tag: number; fields: number[] } | undefined;
    for (const node of this.#names.children(measurement)) {
      if (!column || this.#names.compare(column.first, node) !== 0) {
        if (column) yield column;
        column = { first: node, tag: 0, fields: [] };
      }
      if (this.#names.kind(node) === Kind.Tag) column.tag = node;
      else column.fields.push(node);
    }
    if (column) yield column;
  }

  #width(measurement: number): Pick<MeasurementSummary, "columns" | "clashes"> {
    let columns = 1;
    const clashes: string[] = [];
    for (const { first, tag, fields } of this.#columns(measurement)) {
      const name = this.#names.name(first);
      if (name !== "time") columns++;
      if (tag !== 0 && fields.length > 0) clashes.push(name);
    }
    return { columns, clashes };
  }

  *#tags(measurement: number): Generator<TagSummary> {
    const names = this.#names;
    const series = this.#series(names.data(measurement));
    for (const node of names.children(measurement)) {
      if (names.kind(node) === Kind.Tag) {
        yield { name: names.name(node), values: this.#count(names.data(node), 1, series) };
      }
    }
  }

  *#fields(measurement: number): Generator<FieldSummary> {
    const names = this.#names;
    for (const { first, fields } of this.#columns(measurement)) {
      if (fields.length > 0) {
        yield {
          name: names.name(first),
          types: fields.map((node) => typeOfKind(names.kind(node))),
        };
      }
    }
  }

  #series(table: number): number {
    const { cells } = this.#catalog.tables;
    return this.#count(cells[table + Table.Series]!, 1, cells[table + Span.Points]!);
  }

  #cloudSeries(table: number): number {
    return this.#count(this.#catalog.tables.cells[table + Table.CloudSeries]!, this.#series(table), Infinity);
  }

  /** An estimate is kept to what is possible. */
  #count(counter: number, least: number, most: number): number {
    return Math.min(Math.max(Math.round(this.#cardinality.count(counter)), least), most);
  }
}

export function summarize(inspector: Inspector, isExact: boolean, top: number): Summary {
  const { catalog, timeline, roughFrom } = inspector;
  const listing = new Listing(inspector);
  return {
    ...listing.totals(),
    cardinality: isExact ? "exact" : roughFrom ? "rough" : "estimated",
    complete: catalog.overflow === undefined,
    unlisted_points: catalog.tables.cells[UNLISTED + Span.Points]!,
    measurements: repeatable(() => listing.measurements()),
    conflicts: repeatable(() => listing.conflicts()),
    top_tags: listing.topTags(top),
    timeline: stretchesOf(timeline).map(({ start, step, points }) => ({
      start: formatTime(BigInt(start) * NANOSECONDS_IN.s),
      step_seconds: step,
      points,
    })),
  };
}
