import { printable } from "../../codec/quote.ts";
import { displayWidth } from "../../core/report/render.ts";
import type { ResultColumn } from "./query.ts";

const NUMBERS: readonly ResultColumn["type"][] = ["integer", "wide", "decimal", "float"];

/** Lays out rows for people. Columns are as wide as the rows so far need, so a long result is not held. */
export class TextTable {
  rowCount = 0;
  readonly #columns: readonly ResultColumn[];
  readonly #widths: number[];
  #hasHeader = false;

  constructor(columns: readonly ResultColumn[]) {
    this.#columns = columns;
    this.#widths = columns.map(({ name }) => displayWidth(printable(name)));
  }

  /** The lines for more rows, after the header if they are the first. */
  lines(rows: readonly (readonly (string | null)[])[]): string {
    const widths = this.#widths;
    const shown = rows.map((row) => row.map((cell) => printable(cell ?? "")));
    for (const row of shown) row.forEach((cell, i) => widths[i] = Math.max(widths[i]!, displayWidth(cell)));
    if (!this.#hasHeader) {
      shown.unshift(
        this.#columns.map(({ name }) => printable(name)),
        widths.map((width) => "-".repeat(width)),
      );
    }
    this.#hasHeader = true;
    this.rowCount += rows.length;
    return shown.map((row) => `${row.map((cell, i) => this.#pad(cell, i)).join("  ").trimEnd()}\n`).join("");
  }

  #pad(cell: string, column: number): string {
    const padding = " ".repeat(this.#widths[column]! - displayWidth(cell));
    return NUMBERS.includes(this.#columns[column]!.type) ? padding + cell : cell + padding;
  }
}
