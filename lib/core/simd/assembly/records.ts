/// <reference path="./intrinsics.d.ts" />
// Reads line protocol into a batch's rows. It takes only spellings that every dialect reads alike, and stops at
// anything else: the scanner decides. A record is first compared with the template that came next last time,
// and otherwise scanned name by name, which costs about twice as much. So templates are a gain, and never a need.

import { Quirk, Row } from "../../../codec/grammar.ts";
import { Area, Capacity, Control, Key, Names } from "../layout.ts";
import { indexBytes, nonDigitsAt } from "./byte_index.ts";
import { NO_ROOM, scanColumns } from "./names.ts";
import { matchColumns, shapeHashOf, sizeOf, templateOf } from "./templates.ts";
import { beginRecord, stringBreaks, stringValue, valueQuirks } from "./values.ts";
import { byteAt } from "./vectors.ts";

// With `export … from`, AssemblyScript would compile a second copy of each file, with variables of its own.
// Only a function that is exported is sure not to be inlined, with its vectors, into the plain code.
export { indexBytes, stringValue };
export { isUtf8 } from "./vectors.ts";

/** The hash of the shape of the last record that was scanned. */
let lastShape: i32 = 0;

/** Reads what follows the fields into a row, and returns where the next record starts, or 0. */
function finishRecord(start: i32, fieldsEnd: i32, row: i32): i32 {
  let at = fieldsEnd;
  let time = at;
  if (byteAt(at) === 0x20) {
    time = at + 1;
    at = time;
    if (byteAt(at) === 0x2d) at++;
    const digits = ctz<i32>(nonDigitsAt(at));
    const most = load<i32>(Control.TimeDigits * 4);
    if (digits === 0 || digits > most) return 0;
    if (digits === most && byteAt(at) >= load<i32>(Control.TimeFirstDigit * 4)) return 0;
    at += digits;
  }
  store<i32>(row, start, Row.Start * 4);
  store<i32>(row, time, Row.Time * 4);
  store<i32>(row, at, Row.End * 4);
  let quirks = valueQuirks;
  if (byteAt(at) !== 0x0a) {
    if (load<u16>(at) !== 0x0a0d) return 0;
    quirks |= Quirk.Crlf;
    at++;
  }
  store<i32>(row, quirks, Row.Quirks * 4);
  return at + 1 - start > load<i32>(Control.MaxLength * 4) ? 0 : at + 1;
}

/** Adds rows for as long as it can read the records and there is room. */
export function readRecords(): void {
  const end = load<i32>(Control.End * 4);
  let at = load<i32>(Control.Position * 4);
  let previous = load<i32>(Control.Template * 4);
  let records = load<i32>(Control.Records * 4);
  let values = load<i32>(Control.Values * 4);
  let line = load<i32>(Control.Line * 4);
  let isFull = false;
  for (; at < end; records++) {
    isFull = records === Capacity.Records;
    if (isFull) break;
    const row = Area.Rows + records * Row.Width * 4;
    const spans = Area.Values + values * 4;
    let template = previous === 0 ? 0 : load<i32>(previous, Names.Successor * 4);
    let names = template;
    let next = 0;
    if (template !== 0 && values + load<i32>(template, Names.Columns * 4) * 2 <= Capacity.Values) {
      beginRecord();
      next = matchColumns(at, template, spans);
      if (next !== 0) next = finishRecord(at, next, row);
    }
    if (next === 0) {
      names = load<i32>(Control.NamesEnd * 4);
      const keyRoom = (Area.Templates - names - Names.Width * 4) / (Key.Width * 4);
      const room = min<i32>(keyRoom, (Capacity.Values - values) / 2);
      beginRecord();
      next = room > 0 ? scanColumns(at, names, spans, room) : NO_ROOM;
      isFull = next === NO_ROOM;
      next = next > 0 ? finishRecord(at, next, row) : 0;
      if (next === 0) break;
      template = templateOf(at, names, spans, previous !== 0 ? i32(shapeHashOf(previous)) : lastShape);
      lastShape = i32(shapeHashOf(names));
      if (template === 0) store<i32>(Control.NamesEnd * 4, names + sizeOf(names));
      else names = template;
      if (previous !== 0) store<i32>(previous, template, Names.Successor * 4);
    }
    const tags = load<i32>(names, Names.Tags * 4);
    const keyEnd = tags > 0
      ? load<i32>(spans + tags * 8 - 4)
      : at + load<i32>(names, Names.MeasurementLength * 4);
    store<i32>(row, keyEnd, Row.KeyEnd * 4);
    store<i32>(row, line, Row.Line * 4);
    store<i32>(row, names >> 2, Row.Names * 4);
    store<i32>(row, values, Row.Values * 4);
    line += 1 + stringBreaks;
    values += load<i32>(names, Names.Columns * 4) * 2;
    at = next;
    previous = template;
  }
  store<i32>(Control.Position * 4, at);
  store<i32>(Control.Template * 4, previous);
  store<i32>(Control.Records * 4, records);
  store<i32>(Control.Values * 4, values);
  store<i32>(Control.Line * 4, line);
  store<i32>(Control.IsFull * 4, i32(isFull));
}
