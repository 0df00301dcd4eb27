/// <reference path="./wide_intrinsics.d.ts" />
// Joins the fields of one series by time, and prints them as line protocol.

import { BlockType, Column, Entry, Printed, Result, TsmArea } from "../tsm_layout.ts";
import { isFiniteFloat, printFloat, printSigned, printUnsigned } from "./number_text.ts";
import { byteAt, isUtf8, lanesOf } from "./vectors.ts";

function copyText(from: i32, length: i32, out: i32): i32 {
  store<v128>(out, load<v128>(from));
  for (let done = 16; done < length; done += 16) store<v128>(out + done, load<v128>(from + done));
  return out + length;
}

function addTo(address: i32, count: i32): void {
  store<i32>(address, load<i32>(address) + count);
}

function writeString(from: i32, length: i32, start: i32): i32 {
  store<u8>(start, 0x22);
  let out = start + 1;
  for (let at = from, end = from + length; at < end;) {
    const bytes = load<v128>(at);
    store<v128>(out, bytes);
    const room = end - at < 16 ? end - at : 16;
    const plain = ctz<i32>(i8x16.bitmask(v128.or(lanesOf(bytes, 0x22), lanesOf(bytes, 0x5c))) | (1 << room));
    at += plain;
    out += plain;
    if (plain === room) continue;
    store<u16>(out, 0x5c | (byteAt(at++) << 8));
    out += 2;
  }
  store<u8>(out, 0x22);
  return out + 1;
}

function writeValue(type: i32, value: u64, out: i32): i32 {
  if (type === BlockType.Float) return printFloat(value, out);
  if (type === BlockType.String) return writeString(i32(value), i32(value >> 32), out);
  if (type === BlockType.Boolean) {
    store<u64>(out, value === 0 ? 0x65736c6166 : 0x65757274);
    return out + 5 - i32(value);
  }
  const end = type === BlockType.Integer ? printSigned(i64(value), out) : printUnsigned(value, out);
  store<u8>(end, type === BlockType.Integer ? 0x69 : 0x75);
  return end + 1;
}

/** Prints the columns' values at one time, each after a comma, and moves past them. */
function writeFields(columns: i32, columnsEnd: i32, time: i64, start: i32): i32 {
  let out = start;
  let count = 0;
  for (let column = columns; column < columnsEnd; column += Column.Size) {
    const entry = load<i32>(column, Column.Next);
    if (entry === load<i32>(column, Column.End) || load<i64>(entry) !== time) continue;
    store<i32>(column, entry + Entry.Size, Column.Next);
    const type = load<i32>(entry, Entry.Type);
    const value = load<u64>(entry, Entry.Value);
    if (type === BlockType.Float && !isFiniteFloat(value)) {
      if (load<i32>(column, Column.NonFinite) === 0) store<i64>(column, time, Column.NonFiniteTime);
      addTo(column + Column.NonFinite, 1);
      continue;
    }
    store<i32>(column, load<i32>(column, Column.Types) | (1 << type), Column.Types);
    out = writeValue(
      type,
      value,
      copyText(load<i32>(column, Column.Label), load<i32>(column, Column.LabelLength), out),
    );
    count++;
  }
  addTo(TsmArea.Results + Result.Values, count);
  return out;
}

/**
 * Prints lines from `Result.OutputEnd` on, until that passes `limit` or a column runs dry. After the limit
 * there must be room for the longest line and 256 bytes.
 */
export function printLines(columns: i32, columnsEnd: i32, series: i32, seriesLength: i32, limit: i32): i32 {
  let out = load<i32>(TsmArea.Results + Result.OutputEnd);
  while (out < limit) {
    let time: i64 = 0x7fffffffffffffff;
    let hasAny = false;
    for (let column = columns; column < columnsEnd; column += Column.Size) {
      const entry = load<i32>(column, Column.Next);
      if (entry < load<i32>(column, Column.End)) {
        const next = load<i64>(entry);
        time = next < time ? next : time;
        hasAny = true;
      } else if (load<i32>(column, Column.HasMore) !== 0) return column;
    }
    if (!hasAny) return Printed.All;
    const fields = copyText(series, seriesLength, out);
    const end = writeFields(columns, columnsEnd, time, fields);
    if (end === fields) continue;
    store<u8>(fields, 0x20);
    store<u8>(end, 0x20);
    out = printSigned(time, end + 1);
    store<u8>(out++, 0x0a);
    store<i32>(TsmArea.Results + Result.OutputEnd, out);
    addTo(TsmArea.Results + Result.Lines, 1);
  }
  return Printed.OutputFull;
}

/** Whether the lines that were printed last, from `start` on, are UTF-8. */
export function printedUtf8(start: i32): bool {
  const end = load<i32>(TsmArea.Results + Result.OutputEnd);
  memory.fill(end, 0, 128);
  return isUtf8(start, end);
}
