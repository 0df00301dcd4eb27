// Compiles a table to the program that the SIMD converter runs for each row.

import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, toBytes } from "../../codec/bytes.ts";
import { escapeName } from "../../codec/escape.ts";
import {
  Does,
  IfEmpty,
  Limit,
  Meaning,
  Operation,
  Program,
  Room,
  Slice,
  Spelt,
  Syntax,
} from "../../core/simd/row_layout.ts";
import { zerosAfter } from "../../core/time/epoch.ts";
import { numberFormat } from "./cells.ts";
import { SHIFTED_DIGITS } from "./numbers.ts";
import {
  ALIGNED,
  cellColumn,
  type Column,
  type FieldColumn,
  JSON_ARRAYS,
  JSON_OBJECTS,
  type Table,
  type ValueType,
} from "./table.ts";

export interface SimdProgram {
  /** To be copied to `Room.Program`. */
  readonly bytes: Uint8Array;
  /** The address of each field's operation. */
  readonly fields: readonly number[];
  /** The same for each tag whose empty cells are counted, by its label. */
  readonly tags: ReadonlyMap<string, number>;
}

interface Plan {
  readonly column: Column;
  readonly does: Does;
  readonly key: string;
  readonly ifEmpty: IfEmpty;
  readonly field?: number;
  readonly unit?: string | undefined;
  readonly marks?: readonly [mark: number, group: number] | undefined;
}

const DOES: Readonly<Record<ValueType, Does>> = {
  float: Does.Float,
  integer: Does.Integer,
  unsigned: Does.Unsigned,
  string: Does.String,
  literal: Does.Literal,
  own: Does.OwnType,
  boolean: Does.Lookup,
  duration: Does.Lookup,
  base64: Does.Lookup,
};

const SYNTAXES: Readonly<Record<string, Syntax>> = {
  [ALIGNED]: Syntax.Aligned,
  [JSON_OBJECTS]: Syntax.JsonObjects,
  [JSON_ARRAYS]: Syntax.JsonArrays,
};

/** A cell past any row's last, which therefore stays empty. */
const EMPTY_CELL = Room.Cells + (Limit.Cells + 64) * 12;

const LIST_SIZE = (Limit.Spellings + 1) * Spelt.Size;

/** The decimal and group marks of a number column, or undefined if its format is too odd for the SIMD converter. */
function marksOf(column: FieldColumn, { kind, decimal }: Table): Plan["marks"] {
  const format = numberFormat(column);
  if (format === "") {
    const group = decimal === "," ? Byte.Dot : Byte.Comma;
    return [decimal === "," ? Byte.Comma : Byte.Dot, kind === "plain" && decimal ? group : 0];
  }
  if (!/^[.,][ -*,./:-@_]*$/.test(format) || format.includes(format[0]!, 1)) return undefined;
  return [format.charCodeAt(0), format.charCodeAt(1) || 0];
}

function fieldPlans(column: FieldColumn, field: number, table: Table): Plan[] {
  const marks = marksOf(column, table);
  const does = DOES[column.type] <= Does.Unsigned && !marks ? Does.Lookup : DOES[column.type];
  const plan = { column, does, field, marks, unit: column.unit };
  if (!column.key) {
    const keepsString = table.isTyped && !table.nulls.includes("") &&
      (column.type === "string" || column.type === "own");
    const ifEmpty = keepsString ? IfEmpty.KeepString : IfEmpty.LeaveOut;
    return [{ ...plan, key: `,${escapeName(column.label, "field key")}=`, ifEmpty }];
  }
  return [
    { column: column.key, does: Does.FieldKey, key: ",", ifEmpty: IfEmpty.GiveUp },
    { ...plan, key: "=", ifEmpty: column.type === "string" ? IfEmpty.Keep : IfEmpty.GiveUp },
  ];
}

function plansOf(table: Table, measurement: Column): Plan[] {
  const ifEmpty = IfEmpty.LeaveOut;
  const subsecond = table.time?.subsecond;
  const ifNoTime = table.kind === "plain" ? IfEmpty.GiveUp : ifEmpty;
  return [
    { column: measurement, does: Does.Measurement, key: "", ifEmpty: IfEmpty.GiveUp },
    ...table.tags.map((column) => ({
      column,
      does: Does.Tag,
      key: `,${escapeName(column.label, "tag key")}=`,
      ifEmpty: column.isExpected ? IfEmpty.Count : ifEmpty,
    })),
    ...table.tagSet ? [{ column: table.tagSet, does: Does.TagSet, key: ",", ifEmpty }] : [],
    ...table.fields.flatMap((column, index) => fieldPlans(column, index, table)),
    ...table.time ? [{ column: table.time, does: Does.Time, key: " ", ifEmpty: ifNoTime }] : [],
    ...subsecond
      ? [{
        column: subsecond,
        does: Does.Subsecond,
        key: "",
        ifEmpty: IfEmpty.GiveUp,
        marks: [subsecond.digits, 0] as const,
      }]
      : [],
    // A lookup that has learnt nothing gives up on any text.
    ...table.unnamed.map((cell) => ({ column: cellColumn("", cell), does: Does.Lookup, key: "", ifEmpty })),
  ];
}

/** Adds a spelling to the list at an offset, unless it is known, too long or one too many. */
export function addSpelling(memory: Uint8Array, list: number, text: string, meaning: Meaning): boolean {
  const bytes = toBytes(text);
  if (bytes.length > Limit.SpellingLength || text.includes('"')) return false;
  for (let entry = list; entry < list + Limit.Spellings * Spelt.Size; entry += Spelt.Size) {
    const length = memory[entry + Spelt.Length];
    if (length === bytes.length && bytes.every((byte, i) => memory[entry + Spelt.Text + i] === byte)) {
      return true;
    }
    if (length !== 0) continue;
    memory[entry + Spelt.Length] = bytes.length;
    memory[entry + Spelt.Meaning] = meaning;
    memory.set(bytes, entry + Spelt.Text);
    return true;
  }
  return false;
}

class Assembler {
  readonly writer = new ByteWriter();
  readonly #words: [offset: number, value: number][] = [];

  /** Appends bytes, with a NUL after them that ends any number, and returns their offset. */
  add(bytes: Uint8Array): number {
    const offset = this.writer.length;
    this.writer.copy(bytes);
    this.writer.copy(new Uint8Array(4 - bytes.length % 4));
    return offset;
  }

  set(offset: number, value: number): void {
    this.#words.push([offset, value]);
  }

  finish(): Uint8Array {
    const bytes = this.writer.view().slice();
    const words = new Int32Array(bytes.buffer);
    for (const [offset, value] of this.#words) words[offset >> 2] = value;
    return bytes;
  }
}

function sizeOf({ column }: Plan): number {
  return Operation.Pieces + column.pieces.length * Slice.Size;
}

function assemble(plan: Plan, at: number, code: Assembler): void {
  const { column, marks: [mark, group] = [0, 0], field } = plan;
  const key = toBytes(plan.key);
  code.set(at + Operation.Does, plan.does);
  code.set(at + Operation.IfEmpty, plan.ifEmpty);
  code.set(at + Operation.Key, Room.Program + code.add(key));
  code.set(at + Operation.KeyLength, key.length);
  code.set(at + Operation.Mark, mark);
  code.set(at + Operation.Group, group);
  code.set(at + Operation.Field, field ?? 0);
  code.set(at + Operation.Spellings, Room.Program + code.add(new Uint8Array(LIST_SIZE)));
  const unit = toBytes(plan.unit ?? "");
  code.set(at + Operation.Unit, Room.Program + code.add(unit));
  code.set(at + Operation.UnitLength, unit.length);
  if (plan.ifEmpty === IfEmpty.Count) code.set(at + Operation.MissingCount, -1);
  code.set(at + Operation.Size, sizeOf(plan));
  code.set(at + Operation.PieceCount, column.pieces.length);
  for (const [i, { cell, fallback }] of column.pieces.entries()) {
    const piece = at + Operation.Pieces + i * Slice.Size;
    const text = toBytes(fallback);
    const address = Room.Program + code.add(text);
    code.set(piece + Slice.Cell, cell === undefined ? EMPTY_CELL : Room.Cells + cell * 12);
    code.set(piece + Slice.Fallback, address);
    code.set(piece + Slice.FallbackEnd, address + text.length);
  }
}

/** Undefined for a table that is beyond the SIMD converter's limits. */
export function compileProgram(
  table: Table,
  readsNumbers: boolean,
): SimdProgram | undefined {
  const { measurement, header, time, separator, isTyped = false } = table;
  // Only its strings have a decimal comma, and an interval can pass for a time with an offset.
  if ((isTyped && table.decimal === ",") || time?.isInterval) return undefined;
  if (!measurement || header.length + table.fields.length > Limit.Cells) return undefined;
  const plans = plansOf(table, measurement);
  const pieces = plans.flatMap((plan) => plan.column.pieces);
  if (pieces.some(({ cell = 0 }) => cell >= header.length)) return undefined;
  const code = new Assembler();
  const operationsEnd = plans.reduce<number>((sum, plan) => sum + sizeOf(plan), Program.Size);
  code.add(new Uint8Array(operationsEnd));
  const fields: number[] = [];
  const tags = new Map<string, number>();
  let at: number = Program.Size;
  for (const plan of plans) {
    if (plan.field !== undefined) fields.push(Room.Program + at);
    if (plan.ifEmpty === IfEmpty.Count) tags.set(plan.column.label, Room.Program + at);
    assemble(plan, at, code);
    at += sizeOf(plan);
  }
  const nulls = new Uint8Array(LIST_SIZE);
  if (!table.nulls.every((text) => addSpelling(nulls, 0, text, Meaning.Missing))) return undefined;
  if (table.nulls.length > 0) code.set(Program.Nulls, Room.Program + code.add(nulls));
  if (time && readsNumbers) {
    const zeros = Uint8Array.from(
      { length: 200 },
      (_, i) =>
        (i < 10 || i % 10 === 0 ? undefined : zerosAfter(Math.floor(i / 10), i % 10, time.precision)) ?? -1,
    );
    code.set(Program.EpochZeros, Room.Program + code.add(zeros));
  }
  const isPlain = table.kind === "plain";
  code.set(Program.Separator, separator.charCodeAt(0));
  code.set(Program.Syntax, SYNTAXES[separator] ?? Syntax.Separated);
  code.set(Program.IsTyped, Number(isTyped));
  code.set(Program.HasGuards, Number(isPlain && !isTyped));
  code.set(Program.Width, header.length);
  code.set(Program.Trims, Number(table.trims));
  code.set(Program.OperationsEnd, Room.Program + operationsEnd);
  code.set(Program.ShortRows, isPlain && !isTyped ? -1 : 0);
  code.set(Program.EmptyRows, -1);
  code.set(Program.ShiftedDigits, SHIFTED_DIGITS[table.kind]);
  code.set(Program.EpochFractions, Number(isPlain));
  const bytes = code.finish();
  return bytes.length < Room.Keys - Room.Program - 64 ? { bytes, fields, tags } : undefined;
}
