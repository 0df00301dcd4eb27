import { printable } from "../../codec/quote.ts";
import { displayWidth } from "../../core/report/render.ts";

export type Cell = string | number | bigint;

/** Lines whose cells stand under each other, two spaces apart. */
export function alignedLines(rows: readonly (readonly Cell[])[], indent = ""): string[] {
  const texts = rows.map((row) => row.map((cell) => printable(String(cell))));
  const widths: number[] = [];
  for (const row of texts) row.forEach((cell, i) => widths[i] = Math.max(widths[i] ?? 0, displayWidth(cell)));
  const padded = (cell: string, i: number): string => cell + " ".repeat(widths[i]! - displayWidth(cell) + 2);
  return texts.map((row) => (indent + row.map(padded).join("")).trimEnd());
}
