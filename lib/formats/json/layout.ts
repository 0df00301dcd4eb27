// What kind of records some JSON holds, and where.

export type RecordKind =
  /** Objects with `measurement`, `tags` and `fields`: our own, and Telegraf's. */
  | "points"
  | "objects"
  /** Arrays, whose columns a flag or the input names. */
  | "arrays"
  /** The values of an object, whose keys are their times or names. */
  | "keyed"
  /** An object with an array, or an object, for each column. */
  | "columns"
  /** The rows of series, as these two answer a query. */
  | "influxql"
  | "prometheus";

/** It is plain data. */
export interface Layout {
  readonly kind: RecordKind;
  /** The keys that lead to the records. */
  readonly route: readonly string[];
  /** Whether an array at the end of the route is a list of records, rather than one. */
  readonly isListed: boolean;
  /** The names of the columns of arrays, if the input has them. */
  readonly columns?: readonly string[] | undefined;
  /** For points that have no measurement. */
  readonly measurement?: string | undefined;
}

export const POINTS: Layout = { kind: "points", route: [], isListed: true };

export function isSeries({ kind }: Layout): boolean {
  return kind === "influxql" || kind === "prometheus";
}
