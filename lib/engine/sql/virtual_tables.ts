// The tables of `information_schema` and `system`, which are made anew for each query that names them.

import { compareUtf8 } from "../../codec/bytes.ts";
import { Kind } from "../../codec/grammar.ts";
import type { Catalog, Columns } from "./catalog.ts";
import type { Session } from "./session.ts";
import { sqlName } from "./tokens.ts";

export interface VirtualTable {
  /** Each column's type in DuckDB. */
  readonly columns: Readonly<Record<string, "VARCHAR" | "BOOLEAN" | "UBIGINT" | "TIMESTAMP_NS">>;
  rows(): readonly (readonly (string | number | boolean | null)[])[];
}

/** By `schema.name`. */
export type VirtualTables = Readonly<Record<string, VirtualTable>>;

const ARROW_TYPES: Readonly<Record<Kind, string>> = {
  [Kind.Tag]: "Dictionary(Int32, Utf8)",
  [Kind.Float]: "Float64",
  [Kind.Integer]: "Int64",
  [Kind.Unsigned]: "UInt64",
  [Kind.String]: "Utf8",
  [Kind.Boolean]: "Boolean",
};

const TABLE_COLUMNS = { table_catalog: "VARCHAR", table_schema: "VARCHAR", table_name: "VARCHAR" } as const;

/** InfluxDB sorts a table's columns by name, and plugins write their fields in that order. */
export function columnOrder(columns: Columns): string[] {
  return [...columns.keys(), "time"].sort(compareUtf8);
}

export function informationSchema({ tables }: Catalog): VirtualTables {
  const names = (): string[] => [...tables.keys()].sort(compareUtf8);
  return {
    "information_schema.tables": {
      columns: { ...TABLE_COLUMNS, table_type: "VARCHAR" },
      rows: () => names().map((name) => ["public", "iox", name, "BASE TABLE"]),
    },
    "information_schema.columns": {
      columns: {
        ...TABLE_COLUMNS,
        column_name: "VARCHAR",
        ordinal_position: "UBIGINT",
        is_nullable: "VARCHAR",
        data_type: "VARCHAR",
      },
      rows: () =>
        names().flatMap((name) =>
          columnOrder(tables.get(name)!).map((key, position) => {
            const kind = tables.get(name)!.get(key);
            const [isNullable, type] = kind === undefined
              ? ["NO", "Timestamp(ns)"]
              : ["YES", ARROW_TYPES[kind]];
            return ["public", "iox", name, key, position, isNullable, type];
          })
        ),
    },
  };
}

/** Makes the table for this session alone. */
export async function createVirtualTable(session: Session, name: string, table: VirtualTable): Promise<void> {
  const items = Object.entries(table.columns).map(([column, type], i) =>
    `cells[${i + 1}]::${type} AS ${column}`
  );
  const rows = table.rows().map((row) =>
    row.map((cell) => typeof cell === "string" ? wellFormed(cell) : cell)
  );
  await session.run(
    `CREATE TEMP TABLE ${sqlName(name)} AS SELECT ${items.join(", ")}
     FROM (SELECT unnest(from_json($rows::VARCHAR, '[["VARCHAR"]]')) AS cells)`,
    { rows: JSON.stringify(rows) },
  );
}

/** A plugin can log half of a surrogate pair, which DuckDB's JSON refuses. */
function wellFormed(text: string): string {
  return text.replace(/\p{Surrogate}/gu, "\ufffd");
}
