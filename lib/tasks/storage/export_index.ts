import { textOf } from "../../formats/tsm/files/keys.ts";
import type { SeriesFile } from "../../formats/tsm/index/series_file.ts";
import type { TsiPartition } from "../../formats/tsm/index/tsi.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import { treeOf } from "./index_tree.ts";
import type { StorageRun } from "./run.ts";

/** The text columns of each table. Its last column is series_id. */
const TABLES = { measurement_series: ["name"], tag_value_series: ["name", "key", "value"] } as const;

/** A NUL would end the statement for SQLite. */
function sqlText(text: string): string {
  return `'${text.replaceAll("'", "''").replaceAll("\0", "' || char(0) || '")}'`;
}

/** Prints an index as SQL for SQLite. */
export async function exportIndex(
  run: StorageRun,
  [partitions, seriesFile]: [TsiPartition[], SeriesFile],
): Promise<object> {
  const rows: Record<keyof typeof TABLES, object[]> = { measurement_series: [], tag_value_series: [] };
  const insert = (table: keyof typeof TABLES, names: readonly string[], id: number): void => {
    const [columns, texts] = [TABLES[table], names.map(textOf)];
    run.print(
      `INSERT INTO ${table} (${columns.join(", ")}, series_id) VALUES (${
        texts.map(sqlText).join(", ")
      }, ${id});`,
    );
    if (run.isJson) {
      rows[table].push({
        ...Object.fromEntries(columns.map((column, i) => [column, texts[i]])),
        series_id: id,
      });
    }
  };
  for (const [table, columns] of Object.entries(TABLES)) {
    const definitions = columns.map((column) => `\t${column.padEnd(9)} TEXT NOT NULL,`);
    run.print([
      `CREATE TABLE IF NOT EXISTS ${table} (`,
      ...definitions,
      "\tseries_id INTEGER NOT NULL",
      ");",
      "",
    ]);
  }
  run.print("BEGIN TRANSACTION;");
  for (const [name, measurement] of treeOf(partitions, seriesFile).children) {
    for (const { id } of measurement.series) insert("measurement_series", [name], id);
    for (const [key, tagKey] of measurement.children) {
      for (const [value, { series }] of tagKey.children) {
        for (const { id } of series) insert("tag_value_series", [name, key, value], id);
      }
      await takeTurnIfDue();
    }
  }
  run.print("COMMIT;");
  return rows;
}
