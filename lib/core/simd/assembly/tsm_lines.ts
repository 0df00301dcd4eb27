/// <reference path="./wide_intrinsics.d.ts" />
// Joins the fields of one series by time, and prints them as line protocol.
//
// Numbers are printed ahead, some dozens of one field at a time, each into a slot of its own. In a line each
// would have to wait for the length of the one before, whereas in slots the processor works on several at once.

import { BlockType, Column, Entry, Printed, Result, Slot, TsmArea } from "../tsm_layout.ts";
import { isFiniteFloat, printFloat, printSigned, printUnsigned } from "./number_text.ts";
import { byteAt, isUtf8, lanesOf } from "./vectors.ts";

function copyText(from: i32, length: i32, out: i32): i32 {
  store<u64>(out, load<u64>(from));
  store<u64>(out, load<u64>(from, 8), 8);
  store<u64>(out, load<u64>(from, 16), 16);
  for (let done = 24; done < length; done += 8) store<u64>(out + done, load<u64>(from + done));
  return out + length;
}

function addTo(address: i32, count: i32): void {
  store<i32>(address, load<i32>(address) + count);
}

/** It is exported only so that it stays a function of its own: Bun does not optimise one that uses vectors. */
export function writeString(from: i32, length: i32, start: i32): i32 {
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

/** Fills slots from the entries for as long as they are floats, and returns the next entry. */
function printFloatSlots(column: i32, first: i32, last: i32, slots: i32): i32 {
  let entry = first;
  for (
    let slot = slots;
    entry < last && load<i32>(entry, Entry.Type) === BlockType.Float;
    slot += Slot.Size
  ) {
    const bits = load<u64>(entry, Entry.Value);
    if (isFiniteFloat(bits)) store<u8>(slot, printFloat(bits, slot) - slot, Slot.Length);
    else {
      if (load<i32>(column, Column.NonFinite) === 0) {
        store<i64>(
          column,
          load<i64>(entry),
          Column.NonFiniteTime,
        );
      }
      addTo(column + Column.NonFinite, 1);
      addTo(TsmArea.Results + Result.Values, -1);
      store<u8>(slot, Slot.LeftOut, Slot.Length);
    }
    entry += Entry.Size;
  }
  return entry;
}

/** The same for any other type. */
function printOtherSlots(type: i32, first: i32, last: i32, slots: i32): i32 {
  let entry = first;
  for (let slot = slots; entry < last && load<i32>(entry, Entry.Type) === type; slot += Slot.Size) {
    const value = load<u64>(entry, Entry.Value);
    entry += Entry.Size;
    if (type === BlockType.String) store<u8>(slot, Slot.String, Slot.Length);
    else if (type === BlockType.Boolean) {
      store<u64>(slot, value === 0 ? 0x65736c6166 : 0x65757274);
      store<u8>(slot, 5 - i32(value), Slot.Length);
    } else {
      const isNegative = type === BlockType.Integer && i64(value) < 0;
      store<u8>(slot, 0x2d);
      const end = printUnsigned(isNegative ? 0 - value : value, slot + i32(isNegative));
      store<u8>(end, type === BlockType.Integer ? 0x69 : 0x75);
      store<u8>(slot, end + 1 - slot, Slot.Length);
    }
  }
  return entry;
}

/** Prints the next of a column's entries into its slots, as far as they are of one type. */
function printSlots(column: i32): void {
  const first = load<i32>(column, Column.Next);
  const most = first + Slot.Count * Entry.Size;
  const last = most < load<i32>(column, Column.End) ? most : load<i32>(column, Column.End);
  const type = load<i32>(first, Entry.Type);
  const slots = column + Column.Slots;
  const end = type === BlockType.Float
    ? printFloatSlots(column, first, last, slots)
    : printOtherSlots(type, first, last, slots);
  store<i32>(column, slots, Column.Slot);
  store<i32>(column, end, Column.PrintedEnd);
  store<i32>(column, load<i32>(column, Column.Types) | (1 << type), Column.Types);
  addTo(TsmArea.Results + Result.Values, (end - first) / Entry.Size);
}

/** The earliest time after the line that was printed last. It holds unless `needsSlots` is set. */
let nextTime: i64 = 0;
let needsSlots: bool = false;

/** Prints the columns' values at one time, each after a comma, and moves past them. */
function printFields(columns: i32, columnsEnd: i32, time: i64, start: i32): i32 {
  let out = start;
  let earliest: i64 = 0x7fffffffffffffff;
  for (let column = columns; column < columnsEnd; column += Column.Size) {
    let entry = load<i32>(column, Column.Next);
    if (entry === load<i32>(column, Column.PrintedEnd)) continue;
    if (load<i64>(entry) === time) {
      const slot = load<i32>(column, Column.Slot);
      const length = i32(load<u8>(slot, Slot.Length));
      if (length !== Slot.LeftOut) {
        out = copyText(load<i32>(column, Column.Label), load<i32>(column, Column.LabelLength), out);
        if (length === Slot.String) {
          out = writeString(load<i32>(entry, Entry.Value), load<i32>(entry, Entry.Value + 4), out);
        } else out = copyText(slot, length, out);
      }
      store<i32>(column, slot + Slot.Size, Column.Slot);
      store<i32>(column, entry += Entry.Size, Column.Next);
      if (entry === load<i32>(column, Column.PrintedEnd)) {
        needsSlots = true;
        continue;
      }
    }
    if (load<i64>(entry) < earliest) earliest = load<i64>(entry);
  }
  nextTime = earliest;
  return out;
}

/** Gives every column printed values, and finds the next time. Returns `Printed.OutputFull` if there is one. */
function prepareColumns(columns: i32, columnsEnd: i32): i32 {
  let result: i32 = Printed.All;
  for (let column = columns; column < columnsEnd; column += Column.Size) {
    const entry = load<i32>(column, Column.Next);
    if (entry < load<i32>(column, Column.End)) {
      if (entry === load<i32>(column, Column.PrintedEnd)) printSlots(column);
      if (result === Printed.All || load<i64>(entry) < nextTime) nextTime = load<i64>(entry);
      result = Printed.OutputFull;
    } else if (load<i32>(column, Column.HasMore) !== 0) return column;
  }
  needsSlots = false;
  return result;
}

/**
 * Prints lines from `Result.OutputEnd` on, until that passes `limit` or a column runs dry. After the limit
 * there must be room for the longest line and 256 bytes.
 */
export function printLines(columns: i32, columnsEnd: i32, series: i32, seriesLength: i32, limit: i32): i32 {
  needsSlots = true;
  for (let out = load<i32>(TsmArea.Results + Result.OutputEnd); out < limit;) {
    if (needsSlots) {
      const result = prepareColumns(columns, columnsEnd);
      if (result !== Printed.OutputFull) return result;
    }
    const time = nextTime;
    const fields = copyText(series, seriesLength, out);
    const end = printFields(columns, columnsEnd, time, fields);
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
