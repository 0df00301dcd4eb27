import { printable } from "../../codec/quote.ts";
import { displayWidth } from "../../core/report/render.ts";

export type Cell = string | number | bigint;

const TAB_STOP = 8;

/** Lines whose cells stand under each other. The gaps are spaces or tabs, as the old tool has them for each table. */
export function alignedLines(rows: readonly (readonly Cell[])[], gap: " " | "\t" = " "): string[] {
  const texts = rows.map((row) => row.map((cell) => printable(String(cell))));
  const widths: number[] = [];
  for (const row of texts) row.forEach((cell, i) => widths[i] = Math.max(widths[i] ?? 0, displayWidth(cell)));
  const step = gap === " " ? 1 : TAB_STOP;
  const padded = (cell: string, i: number): string =>
    cell +
    gap.repeat(Math.floor(widths[i]! / step) - Math.floor(displayWidth(cell) / step) + (gap === " " ? 2 : 1));
  return texts.map((row) => row.map(padded).join("").trimEnd());
}
