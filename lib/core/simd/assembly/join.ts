/// <reference path="./intrinsics.d.ts" />

import { JoinArea, JoinColumn } from "../join_layout.ts";

/**
 * Joins the cells of columns into rows, with commas and line feeds, until the rows end or the output passes
 * `limit`. Returns where the output ends. It reads and writes up to 16 bytes past a cell.
 */
export function joinRows(columnCount: i32, rowCount: i32, output: i32, limit: i32): i32 {
  const columnsEnd = JoinArea.Columns + columnCount * JoinColumn.Size;
  let out = output;
  let row = load<i32>(JoinArea.Row);
  for (; row < rowCount && out < limit; row++) {
    for (let column: i32 = JoinArea.Columns; column < columnsEnd; column += JoinColumn.Size) {
      const defined = load<i32>(column + JoinColumn.Defined);
      if (defined === 0 || load<u8>(defined + row) !== 0) {
        const next = load<i32>(column + JoinColumn.Next);
        store<i32>(column + JoinColumn.Next, next + load<i32>(column + JoinColumn.Step));
        const indices = load<i32>(column + JoinColumn.Indices);
        const ends = load<i32>(column + JoinColumn.Ends) +
          (indices === 0 ? next : load<i32>(indices + next * 4)) * 4;
        const text = load<i32>(column + JoinColumn.Text) + load<i32>(ends);
        const length = load<i32>(ends, 4) - load<i32>(ends);
        store<v128>(out, load<v128>(text));
        for (let i = 16; i < length; i += 16) store<v128>(out + i, load<v128>(text + i));
        out += length;
      }
      store<u8>(out++, 0x2c);
    }
    store<u8>(out - 1, 0x0a);
  }
  store<i32>(JoinArea.Row, row);
  return out;
}
