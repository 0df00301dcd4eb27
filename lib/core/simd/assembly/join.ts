/// <reference path="./intrinsics.d.ts" />
// Joins the cells of columns into rows. It takes two passes, since in one each cell's place in the output would
// wait for a chain of four loads.

import { JoinArea, JoinColumn } from "../join_layout.ts";

/** Writes the address and the length of each cell at `cells`, row after row. */
export function locateCells(columnCount: i32, rowCount: i32, cells: i32): void {
  for (let i = 0; i < columnCount; i++) {
    const column = JoinArea.Columns + i * JoinColumn.Size;
    const text = load<i32>(column + JoinColumn.Text);
    const ends = load<i32>(column + JoinColumn.Ends);
    const indices = load<i32>(column + JoinColumn.Indices);
    const defined = load<i32>(column + JoinColumn.Defined);
    const step = load<i32>(column + JoinColumn.Step);
    for (let row = 0, next = 0, cell = cells + i * 8; row < rowCount; row++, cell += columnCount * 8) {
      if (defined !== 0 && load<u8>(defined + row) === 0) {
        store<u64>(cell, 0);
        continue;
      }
      const span = ends + (indices === 0 ? next : load<i32>(indices + next * 4)) * 4;
      const start = load<i32>(span);
      const length = load<i32>(span, 4) - start;
      store<i32>(cell, text + start);
      store<i32>(cell, length, 4);
      next += step;
    }
  }
}

/**
 * Writes rows, with commas and line feeds, until they end or the output passes `limit`. Returns where the output
 * ends. It reads and writes up to 16 bytes past a cell.
 */
export function joinRows(columnCount: i32, rowCount: i32, cells: i32, output: i32, limit: i32): i32 {
  let out = output;
  let row = load<i32>(JoinArea.Row);
  for (let cell = cells + row * columnCount * 8; row < rowCount && out < limit; row++) {
    for (const rowEnd = cell + columnCount * 8; cell < rowEnd; cell += 8) {
      const text = load<i32>(cell);
      const length = load<i32>(cell, 4);
      store<v128>(out, load<v128>(text));
      for (let i = 16; i < length; i += 16) store<v128>(out + i, load<v128>(text + i));
      store<u8>(out + length, 0x2c);
      out += length + 1;
    }
    store<u8>(out - 1, 0x0a);
  }
  store<i32>(JoinArea.Row, row);
  return out;
}
