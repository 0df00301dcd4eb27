import type { ResultColumn, RowFormat } from "./query.ts";
import { sqlString } from "./tokens.ts";

type Column = ResultColumn & { readonly value: string };

/** A value as plain text. A time is in RFC 3339, with as many of its nine decimals as it needs. */
function plain({ type, value }: Column, zone = "Z"): string {
  if (type === "time") return `replace(${value}::TIMESTAMP_NS::VARCHAR, ' ', 'T') || '${zone}'`;
  return type === "nested" ? `to_json(${value})::VARCHAR` : `${value}::VARCHAR`;
}

function json(column: Column, zone?: string): string {
  const { type, value } = column;
  const quoted = `to_json(${plain(column, zone)})::VARCHAR`;
  // JSON has no number for nan and inf.
  if (type === "float") return `CASE WHEN isfinite(${value}) THEN ${plain(column)} ELSE ${quoted} END`;
  return type === "text" || type === "time" ? quoted : plain(column);
}

const keyOf = ({ name }: Column, before: string): string => sqlString(`${before}${JSON.stringify(name)}:`);

function jsonObject(columns: readonly Column[], spell: (column: Column) => string): string {
  const members = columns.map((column, i) =>
    `${keyOf(column, i === 0 ? "{" : ",")}, coalesce(${spell(column)}, 'null')`
  );
  return `concat(${members.join(", ")}, '}\n')`;
}

export const jsonLines: RowFormat = (columns) => jsonObject(columns, (column) => json(column));

/** A line of JSON as InfluxDB 3 sends it: with no nulls, and no zone after a time. */
export const serverJsonLines: RowFormat = (columns) =>
  `concat('{', concat_ws(',', ${
    columns.map((it) => `${keyOf(it, "")} || ${json(it, "")}`).join(", ")
  }), '}\n')`;

/** Lines that Python's json module reads as the values that a plugin expects. */
export const pythonRows: RowFormat = (columns) =>
  jsonObject(columns, (column) => {
    const { type, value } = column;
    if (type === "time") return `epoch_ns(${value}::TIMESTAMP_NS)::VARCHAR`;
    if (type !== "float" && type !== "decimal") return json(column);
    return `CASE WHEN isnan(${value}) THEN 'NaN' ELSE replace(${value}::DOUBLE::VARCHAR, 'inf', 'Infinity') END`;
  });

/** A line with a JSON array of each value's plain text. */
export const textCells: RowFormat = (columns) =>
  `to_json([${columns.map((column) => plain(column)).join(", ")}])::VARCHAR || '\n'`;

/** An empty string is quoted, which tells it from a null. The rest is as in `convert --to csv`. */
const NEEDS_QUOTES = /^$|[",;\t\r\n]|^[ #]|[ #]$/;
const STARTS_FORMULA = /^[-=+@\t\r]/;

const isFormula = (column: Column): string => `regexp_matches(${plain(column)}, '${STARTS_FORMULA.source}')`;

export const countFormulas: RowFormat = (columns) =>
  [
    "0",
    ...columns.filter(({ type }) => type === "text").map((it) => `coalesce(${isFormula(it)}::INTEGER, 0)`),
  ].join(" + ");

export function csvLines(guardsFormulas: boolean): RowFormat {
  const cell = (column: Column): string => {
    if (column.type !== "text" && column.type !== "nested") return plain(column);
    const text = guardsFormulas ? `(if(${isFormula(column)}, '''', '') || ${plain(column)})` : plain(column);
    return `if(regexp_matches(${
      plain(column)
    }, '${NEEDS_QUOTES.source}'), '"' || replace(${text}, '"', '""') || '"', ${text})`;
  };
  return (columns) => `concat(${columns.map(cell).join(", ',', ")}, '\n')`;
}
