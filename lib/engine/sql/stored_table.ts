import { Kind } from "../../codec/grammar.ts";
import type { Shape } from "../../core/batch/shape.ts";
import type { Columns } from "./catalog.ts";
import type { RowPlan, RowSource } from "./pending_rows.ts";
import { RowTable, SQL_TYPES } from "./row_table.ts";
import type { SeriesNumbers } from "./series_numbers.ts";
import type { Session } from "./session.ts";
import { sqlName, sqlString } from "./tokens.ts";

export interface ShapePlan {
  readonly tags: RowPlan;
  readonly fields: RowPlan;
}

/** A measurement in DuckDB: the tags of each series, and the fields of each line in the order of writing. */
export class StoredTable {
  readonly series: RowTable;
  readonly lines: RowTable;
  /** How many lines there were when it was found that none overwrites another. */
  #distinctLines = 0;
  /** For each arrival, oldest first, the number of its first line. */
  readonly #arrivals: { readonly time: number; readonly row: number }[] = [];
  #lastArrival = NaN;

  constructor(id: number) {
    this.series = new RowTable(`series_${id}`);
    this.lines = new RowTable(`lines_${id}`);
  }

  /** Tags are always stored, since they tell which lines make one row. */
  plan(shape: Shape, wantsField: (key: string) => boolean): ShapePlan {
    const { keys, tagCount } = shape;
    const columns = [...keys.keys()];
    return {
      tags: this.series.plan(shape, columns.slice(0, tagCount)),
      fields: this.lines.plan(shape, columns.slice(tagCount).filter((column) => wantsField(keys[column]!))),
    };
  }

  add(source: RowSource, record: number, plan: ShapePlan, numbers: SeriesNumbers): void {
    if (source.now !== this.#lastArrival) {
      this.#arrivals.push({ time: this.#lastArrival = source.now, row: this.lines.rowCount });
    }
    const series = numbers.numberOf(source.batch, record);
    if (numbers.isNew) this.series.pending.add(source, record, plan.tags, series);
    this.lines.pending.add(source, record, plan.fields, series);
  }

  /** Finds out whether queries can skip the merging, for as long as no line is added. */
  async checkForOverwrites(session: Session): Promise<void> {
    const tags = Array.from(this.series.indexes.values(), (index) => `c${index}`);
    if (await this.series.isDistinctIn(session, tags) && await this.lines.isDistinctIn(session, ["t", "s"])) {
      this.#distinctLines = this.lines.rowCount;
    }
  }

  /**
   * The table as InfluxDB has it: a row for each series and time, in which the last value of each field wins.
   * `names` is every column in order, with its name in SQL. Rows that arrived before `since` are left out,
   * and so are those whose time is after `until`.
   */
  select(
    names: readonly (readonly [key: string, name: string])[],
    columns: Columns,
    since: number,
    until: bigint | undefined,
  ): string {
    const { lines, series } = this;
    const merges = this.#distinctLines < lines.rowCount;
    const valueOf = (key: string, kind: Kind | undefined): string => {
      if (kind === undefined) return "line.t";
      const index = (kind === Kind.Tag ? series : lines).indexes.get(key);
      // It is there to be suggested for a misspelt name, and must never pass for a null.
      if (index === undefined) return `error(${sqlString(`column ${key} was not read`)})::${SQL_TYPES[kind]}`;
      if (kind === Kind.Tag) return `series.c${index}`;
      return merges ? `arg_max(line.c${index}, line.rowid)` : `line.c${index}`;
    };
    const first = this.#arrivals.find(({ time }) => time >= since)?.row ?? lines.rowCount;
    const key = ["line.t", ...Array.from(series.indexes.values(), (index) => `series.c${index}`)];
    return [
      `SELECT ${
        names.map(([key, name]) => `${valueOf(key, columns.get(key))} AS ${sqlName(name)}`).join(", ")
      }`,
      `FROM ${lines.path} AS line JOIN ${series.path} AS series ON line.s = series.s`,
      first > 0 ? `AND line.rowid >= ${first}` : "",
      until === undefined ? "" : `AND line.t <= make_timestamp_ns(${until})`,
      merges ? `GROUP BY ${key.join(", ")}` : "",
    ].join(" ");
  }
}
