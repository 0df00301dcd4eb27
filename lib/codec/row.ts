import { compareUtf8, fnv1a, toBytes } from "./bytes.ts";
import { type Keyed, recordOf } from "./keyed.ts";

/**
 * A {@link Row} as plain data: an item of `series` in the JSON that InfluxDB answers to a query.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const init: RowInit = JSON.parse('{"name":"tank","columns":["time","level"],"values":[[7,1.5]]}');
 * assert.deepEqual(new Row(init).values, [[7, 1.5]]);
 * ```
 */
export interface RowInit {
  name?: string;
  tags?: Keyed<string>;
  columns?: readonly string[];
  values?: readonly (readonly unknown[])[];
  partial?: boolean;
}

/**
 * The rows of a result. `rows.sort(Row.compare)` gives them the order of Go's `models.Rows`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const rows: Rows = [new Row({ name: "tank" }), new Row({ name: "pump" })];
 * assert.deepEqual(rows.sort(Row.compare).map(({ name }) => name), ["pump", "tank"]);
 * ```
 */
export type Rows = Row[];

function sortedTags({ tags }: Row): [string, string][] {
  return Object.entries(tags).sort(([a], [b]) => compareUtf8(a, b));
}

function hashOfTags(row: Row): bigint {
  return fnv1a(toBytes(sortedTags(row).flat().join("")));
}

/**
 * One series of a query's result, as Go's `models.Row`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const first = new Row({ name: "tank", tags: { site: "a" }, partial: true });
 * assert.equal(first.sameSeries(new Row({ name: "tank", tags: { site: "a" } })), true);
 * assert.equal(JSON.stringify(first), '{"name":"tank","tags":{"site":"a"},"partial":true}');
 * ```
 */
export class Row {
  /** The measurement. */
  name: string;
  tags: Record<string, string>;
  columns: string[];
  /** For each time, a value for each column. */
  values: unknown[][];
  /** Whether the series goes on in the next chunk. */
  partial: boolean;

  constructor(init: RowInit = {}) {
    this.name = init.name ?? "";
    this.tags = recordOf(init.tags, "tags");
    this.columns = [...init.columns ?? []];
    this.values = init.values?.map((values) => [...values]) ?? [];
    this.partial = init.partial ?? false;
  }

  /** Orders rows by name, and then by a hash of their tags, for `sort`. */
  static compare(a: Row, b: Row): number {
    return Math.sign(compareUtf8(a.name, b.name) || Number(hashOfTags(a) - hashOfTags(b)));
  }

  /** Whether the names and the tags agree. As in Go, tags are compared by a hash of their joined text. */
  sameSeries(other: Row): boolean {
    return Row.compare(this, other) === 0;
  }

  /** Leaves out what is empty, as Go does. */
  toJSON(): RowInit {
    const { name, columns, values, partial } = this;
    const tags = sortedTags(this);
    return {
      ...name !== "" && { name },
      ...tags.length > 0 && { tags: Object.fromEntries(tags) },
      ...columns.length > 0 && { columns },
      ...values.length > 0 && { values },
      ...partial && { partial },
    };
  }
}
