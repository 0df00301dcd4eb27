import { Kind } from "../../codec/grammar.ts";
import type { Shape } from "../../core/batch/shape.ts";
import type { RowPlan, RowSource } from "./pending_rows.ts";
import { RowTable, SQL_TYPES } from "./row_table.ts";
import type { SeriesNumbers } from "./series_numbers.ts";
import type { Session } from "./session.ts";
import { sqlName, sqlString } from "./tokens.ts";

export interface ShapePlan {
  readonly tags: RowPlan;
  readonly fields: RowPlan;
}

interface ViewColumn {
  readonly key: string;
  /** Its name in SQL. */
  readonly name: string;
  /** Undefined for the time. */
  readonly kind: Kind | undefined;
  readonly isRead: boolean;
}

export interface View {
  /** All of them, in order. */
  readonly columns: readonly ViewColumn[];
  /** Leaves out the lines that arrived before, in milliseconds. */
  readonly since: number;
  /** Leaves out the rows whose time is later, in nanoseconds. */
  readonly until: bigint | undefined;
  /** Whether its strings may not fit in memory. */
  readonly isLarge: boolean;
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
  /** Whether the times of each series number only rise, so that none comes twice. */
  #isInOrder = true;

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
    const { pending } = this.lines;
    pending.add(source, record, plan.fields, series);
    const last = (pending.count - 1) * 2;
    if (!numbers.advances(pending.times[last]!, pending.times[last + 1]!)) this.#isInOrder = false;
  }

  /** Finds out whether queries can skip the merging, for as long as no line is added. */
  async checkForOverwrites(session: Session): Promise<void> {
    const tags = Array.from(this.series.indexes.values(), (index) => `c${index}`);
    if (!await this.series.isDistinctIn(session, tags)) return;
    if (this.#isInOrder || await this.lines.isDistinctIn(session, ["t", "s"])) {
      this.#distinctLines = this.lines.rowCount;
    }
  }

  /** The table as InfluxDB has it: a row for each series and time, in which the last value of each field wins. */
  select({ columns, since, until, isLarge }: View): string {
    const { lines, series } = this;
    const merges = this.#distinctLines < lines.rowCount;
    const [inner, joins] = [["line.t"], [] as string[]];
    const valueOf = ({ key, kind, isRead }: ViewColumn): string => {
      if (kind === undefined) return "merged.t";
      const index = (kind === Kind.Tag ? series : lines).indexes.get(key);
      // It is there to be suggested for a misspelt name, and must never pass for a null.
      if (index === undefined || !isRead) {
        return `error(${sqlString(`column ${key} was not read`)})::${SQL_TYPES[kind]}`;
      }
      const [column, name] = kind === Kind.Tag
        ? [`series.c${index}`, `tag${index}`]
        : [`line.c${index}`, `field${index}`];
      // DuckDB cannot move the strings of an aggregate to disk, so it finds their lines, and joins those.
      if (merges && isLarge && kind === Kind.String) {
        inner.push(`max(line.rowid) FILTER (${column} IS NOT NULL) AS ${name}`);
        joins.push(
          `LEFT JOIN ${lines.path} AS last${index} ON last${index}.rowid = merged.${name} AND last${index}.t = merged.t`,
        );
        return `last${index}.c${index}`;
      }
      inner.push(`${merges && kind !== Kind.Tag ? `arg_max(${column}, line.rowid)` : column} AS ${name}`);
      return `merged.${name}`;
    };
    const items = columns.map((column) => `${valueOf(column)} AS ${sqlName(column.name)}`);
    const first = this.#arrivals.find(({ time }) => time >= since)?.row ?? lines.rowCount;
    const key = ["line.t", ...Array.from(series.indexes.values(), (index) => `series.c${index}`)];
    return [
      `SELECT ${items.join(", ")} FROM (SELECT ${inner.join(", ")}`,
      `FROM ${lines.path} AS line JOIN ${series.path} AS series ON line.s = series.s`,
      first > 0 ? `AND line.rowid >= ${first}` : "",
      until === undefined ? "" : `AND line.t <= make_timestamp_ns(${until})`,
      merges ? `GROUP BY ${key.join(", ")}` : "",
      ") AS merged",
      ...joins,
    ].join(" ");
  }
}
