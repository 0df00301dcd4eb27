// Spells the rows of keyed and columnar JSON as objects of their own, so that they are read, and saved in an errors
// file, as any other record is.

import { concat, toBytes, toText } from "../../codec/bytes.ts";
import { lookOf } from "../table/infer/looks.ts";
import { epochYear } from "../table/infer/time_unit.ts";
import { Json, type Tape } from "./tape.ts";

/** A number that falls outside these years is no sign of a time. */
const TELLING_YEARS = [1990, 2100] as const;

/** A key as JSON, and a value. */
type Member = readonly [key: Uint8Array, value: Uint8Array];

const [OPEN, COMMA, COLON, CLOSE] = [..."{,:}"].map(toBytes) as [
  Uint8Array,
  Uint8Array,
  Uint8Array,
  Uint8Array,
];

export function looksLikeTime(text: string): boolean {
  const look = lookOf(text);
  return look === "date" ||
    (look === "number" && epochYear(text) > TELLING_YEARS[0] && epochYear(text) < TELLING_YEARS[1]);
}

function spell(members: readonly Member[]): Uint8Array {
  return concat([
    OPEN,
    ...members.flatMap(([key, value], i) => i === 0 ? [key, COLON, value] : [COMMA, key, COLON, value]),
    CLOSE,
  ]);
}

function membersOf(tape: Tape, object: number): Member[] {
  return tape.children(object).map(([, value]) => [tape.source(tape.keyOf(value)), tape.source(value)]);
}

/** The column for the key or index of a row. Numbers that only count the rows get none. */
function indexColumn(index: Uint8Array, taken: readonly (string | number)[]): Member[] {
  const text = toText(index).replaceAll('"', "");
  const isTime = looksLikeTime(text);
  if (!isTime && /^\d+$/.test(text)) return [];
  return [[
    toBytes(isTime && !taken.includes("time") ? '"time"' : taken.includes("key") ? '"_key"' : '"key"'),
    index,
  ]];
}

/** The record that is on the tape, and has a key. */
export function keyedRecord(tape: Tape, key: Uint8Array): Uint8Array {
  const isObject = tape.kind(0) === Json.Object;
  const members = isObject ? membersOf(tape, 0) : [[toBytes('"value"'), tape.source(0)] as const];
  const index = indexColumn(key, isObject ? tape.children(0).map(([name]) => name) : []);
  return spell([...index.length > 0 ? index : [[toBytes('"key"'), key] as const], ...members]);
}

/** As pandas writes with `orient="split"`. */
function splitRows(tape: Tape, names: number, index: number, data: number): Uint8Array[] | undefined {
  const [columns, indexes, rows] = [names, index, data].map((token) =>
    tape.children(token).map(([, value]) => value)
  );
  const labels = columns!.map((token) => tape.scalar(token));
  const keys = labels.map((label) => toBytes(JSON.stringify(label)));
  const isRow = (row: number): boolean =>
    tape.kind(row) === Json.Array && tape.children(row).length === keys.length;
  if (indexes!.length !== rows!.length || !rows!.every(isRow)) return undefined;
  return rows!.map((row, i) =>
    spell([
      ...indexColumn(tape.source(indexes![i]!), labels),
      ...tape.children(row).map(([, value], cell): Member => [keys[cell]!, tape.source(value)]),
    ])
  );
}

/** As pandas writes by default: an object for each column, by the index of the rows. */
function indexedRows(tape: Tape, columns: ReadonlyMap<string | number, number>): Uint8Array[] {
  const rows = new Map<string | number, Member[]>();
  const labels = [...columns.keys()];
  for (const column of columns.values()) {
    for (const [index, value] of tape.children(column)) {
      if (!rows.has(index)) rows.set(index, indexColumn(tape.source(tape.keyOf(value)), labels));
      rows.get(index)!.push([tape.source(tape.keyOf(column)), tape.source(value)]);
    }
  }
  return Array.from(rows.values(), spell);
}

/** The rows of the columns on the tape; undefined if their lengths differ. What is no column is part of each row. */
export function columnRows(tape: Tape): Uint8Array[] | undefined {
  if (tape.kind(0) !== Json.Object) return undefined;
  const columns = new Map(tape.children(0));
  const isArray = (token: number | undefined): token is number =>
    token !== undefined && tape.kind(token) === Json.Array;
  const [names, index, data] = [columns.get("columns"), columns.get("index"), columns.get("data")];
  if (isArray(names) && isArray(index) && isArray(data) && columns.size === 3) {
    return splitRows(tape, names, index, data);
  }
  const tokens = tape.children(0).map(([, token]) => token);
  if (tokens.every((token) => tape.kind(token) === Json.Object)) return indexedRows(tape, columns);
  const cells = tokens.map((token) =>
    isArray(token) ? tape.children(token).map(([, value]) => value) : undefined
  );
  const [length = 1, other] = new Set(cells.flatMap((column) => column?.length ?? []));
  if (other !== undefined) return undefined;
  return Array.from(
    { length },
    (_, row) =>
      spell(
        tokens.map((token, i) => [tape.source(tape.keyOf(token)), tape.source(cells[i]?.[row] ?? token)]),
      ),
  );
}
