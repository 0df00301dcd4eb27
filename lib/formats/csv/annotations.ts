// Reads annotation rows and a header into a list of columns, each with what was said about it.

import { list, plural, quote } from "../../codec/quote.ts";
import { closest } from "../../core/report/suggest.ts";
import { errorAt, type Row } from "./row.ts";
import { filledWidth, type Piece, type ValueType } from "../table/table.ts";

export const ANNOTATIONS = ["datatype", "group", "default", "constant", "concat", "timezone"] as const;

export type AnnotationName = typeof ANNOTATIONS[number];

export type Role = "measurement" | "tag" | "field" | "time" | "ignored";

const ROLES: ReadonlyMap<string, Role> = new Map([
  ["measurement", "measurement"],
  ["tag", "tag"],
  ["field", "field"],
  ["dateTime", "time"],
  ["time", "time"],
  ["ignored", "ignored"],
  ["ignore", "ignored"],
]);

export const VALUE_TYPES: ReadonlyMap<string, ValueType> = new Map([
  ["string", "string"],
  ["double", "float"],
  ["float", "float"],
  ["long", "integer"],
  ["unsignedLong", "unsigned"],
  ["boolean", "boolean"],
  ["duration", "duration"],
  ["base64Binary", "base64"],
]);

const TYPE_NAMES = [...ROLES.keys(), ...VALUE_TYPES.keys()];

/** What other tools call a type. */
const FOREIGN_NAMES: readonly (readonly [RegExp, string])[] = [
  [/^(u_?int|unsigned)/i, "unsignedLong"],
  [/^(big)?int/i, "long"],
  [/^(float|decimal|real|num)/i, "double"],
  [/^(text|str|varchar)/i, "string"],
  [/^(date|timestamp)/i, "dateTime"],
];

export interface Annotation {
  readonly name: AnnotationName;
  readonly row: Row;
}

export interface DeclaredColumn {
  label: string;
  /** The type's name as it is written, or empty. */
  type: string;
  format: string;
  role: Role | undefined;
  pieces: readonly Piece[];
  /** Where its label and its type stand. */
  readonly labelAt: readonly [Row, number];
  typeAt: readonly [Row, number];
}

const MARK = /^[ \t\ufeff]*#([a-z]+)(?:[ \t]+|$)/i;

/** Whether a row with this first cell is an annotation or a comment. */
export function isHashed(firstCell: string): boolean {
  return /^[ \t\ufeff]*#/.test(firstCell);
}

export function annotationName(firstCell: string): AnnotationName | undefined {
  const word = MARK.exec(firstCell)?.[1]?.toLowerCase();
  return ANNOTATIONS.find((name) => name === word);
}

export function isPerColumn(name: AnnotationName): boolean {
  return name === "datatype" || name === "group" || name === "default";
}

/** The cells of an annotation, with its name taken out of the first. */
export function valuesOf(row: Row, trims: boolean): string[] {
  return (trims ? row.trimmed : row.cells).map((cell, i) => i === 0 ? cell.replace(MARK, "") : cell);
}

export function isTypeName(word: string): boolean {
  return TYPE_NAMES.includes(word);
}

export function likelyType(word: string): string | undefined {
  return closest(word, TYPE_NAMES) ?? FOREIGN_NAMES.find(([pattern]) => pattern.test(word))?.[1];
}

export function unknownType({ type, label, typeAt }: DeclaredColumn): Error {
  const likely = likelyType(type);
  const help = likely ? `did you mean ${likely}?` : `the types are ${list(TYPE_NAMES)}`;
  return errorAt(
    ...typeAt,
    "invalid-annotation",
    `column ${quote(label)} has the unknown type ${quote(type)}`,
    help,
  );
}

/** The word after the first `|` of a header cell. */
export function shorthandType(cell: string): string | undefined {
  return /^[^|]*\|([^|:]*)/.exec(cell)?.[1]?.trim();
}

function setFallback(column: DeclaredColumn, fallback: string): void {
  column.pieces = [{ cell: column.pieces[0]!.cell, fallback }];
}

/** Applies `type`, `type:format`, or either with `|default`. */
function setType(column: DeclaredColumn, text: string, at: readonly [Row, number]): void {
  const [, type = "", format = "", fallback] = /^([^:|]*)(?::([^|]*))?(?:\|(.*))?$/s.exec(text)!;
  column.type = type.trim();
  column.format = format;
  column.role = ROLES.get(column.type) ?? column.role;
  column.typeAt = at;
  if (fallback !== undefined && column.pieces[0]!.fallback === "") setFallback(column, fallback);
}

function newColumn(label: string, cell: number | undefined, at: readonly [Row, number]): DeclaredColumn {
  return {
    label,
    type: "",
    format: "",
    role: undefined,
    pieces: [{ cell, fallback: "" }],
    labelAt: at,
    typeAt: at,
  };
}

function checkWidth({ name, row }: Annotation, values: readonly string[], header: readonly string[]): void {
  const isShifted = values[0] === "" && header[0] !== "";
  const isTooWide = values.length > header.length || (isShifted && filledWidth(values) > filledWidth(header));
  if (!isTooWide && values.length >= filledWidth(header)) return;
  const width = values.length === header.length ? filledWidth(header) : header.length;
  throw errorAt(
    row,
    0,
    "invalid-annotation",
    `#${name} has ${plural(values.length, "cell")}, but the header has ${width}`,
    isShifted && isTooWide
      ? `a separator after #${name} counts as an empty first column: write a space there instead`
      : "give it one value for each column",
  );
}

function extraColumn({ name, row }: Annotation, trims: boolean): DeclaredColumn {
  const values = valuesOf(row, trims);
  const first = values[0] === "" ? 1 : 0;
  const [type = "", label = "", value = "", ...rest] = values.slice(first);
  const column = newColumn(label, undefined, [row, first + 1]);
  setType(column, type, [row, first]);
  const mayLackLabel = column.role === "measurement" || column.role === "time";
  if (filledWidth(rest) > 0 || label === "" && !mayLackLabel) {
    const help = "put quotes around a value that holds the separator";
    throw errorAt(row, 0, "invalid-annotation", `#${name} takes a type, a label and a value`, help);
  }
  if (mayLackLabel && value === "") column.label = `#${name} ${column.type}`;
  setFallback(column, value || (mayLackLabel ? label : "") || column.pieces[0]!.fallback);
  return column;
}

/** More pieces than this can only come from one #concat that repeats another, again and again. */
const MAX_PIECES = 1000;

function expandConcat(column: DeclaredColumn, columns: readonly DeclaredColumn[]): void {
  const refuse = (message: string, help?: string): Error =>
    errorAt(...column.labelAt, "invalid-annotation", `#concat ${message}`, help);
  column.pieces = column.pieces[0]!.fallback.split(/\$\{([^{}]+)\}/).flatMap((text, i) => {
    if (i % 2 === 0) return text === "" && i > 0 ? [] : [{ cell: undefined, fallback: text }];
    const others = columns.filter((other) => other !== column);
    const named = others.find((other) => other.label === text);
    if (named) return named.pieces;
    const nearest = closest(text, others.map((other) => other.label));
    throw refuse(`names the unknown column ${quote(text)}`, nearest && `did you mean ${quote(nearest)}?`);
  });
  if (column.pieces.length > MAX_PIECES) {
    throw refuse(`joins more than ${MAX_PIECES} pieces, which is the limit`);
  }
}

/** Whether the file has spaces around its cells. A format may end in a space on purpose. */
export function isPadded(annotations: readonly Annotation[], header: Row): boolean {
  const rows = [header, ...annotations.filter(({ name }) => name === "datatype").map(({ row }) => row)];
  return rows.some(({ cells, trimmed }) =>
    cells.some((cell, i) => cell !== trimmed[i] && (!cell.includes(":") || cell[0] === " "))
  );
}

export function declareColumns(
  annotations: readonly Annotation[],
  header: Row,
  trims: boolean,
  plainLabels: boolean,
): DeclaredColumn[] {
  const labels = trims ? header.trimmed : header.cells;
  const columns = labels.map((label, cell) => newColumn(label, cell, [header, cell]));
  for (const annotation of annotations.filter(({ name }) => isPerColumn(name))) {
    const values = valuesOf(annotation.row, trims);
    checkWidth(annotation, values, labels);
    for (const [i, value] of values.entries()) {
      const column = columns[i]!;
      if (annotation.name === "datatype") setType(column, value, [annotation.row, i]);
      else if (annotation.name === "default") setFallback(column, value || column.pieces[0]!.fallback);
      else if (value.trim().toLowerCase() === "true") column.role ??= "tag";
    }
  }
  for (const column of plainLabels ? [] : columns) {
    const bar = column.label.indexOf("|");
    if (bar < 0 || column.type !== "") continue;
    setType(column, column.label.slice(bar + 1), column.labelAt);
    column.label = column.label.slice(0, bar);
  }
  const extras = annotations.filter(({ name }) => name === "constant" || name === "concat");
  const all = [...columns, ...extras.map((annotation) => extraColumn(annotation, trims))];
  for (const [i, { name }] of extras.entries()) {
    if (name === "concat") expandConcat(all[columns.length + i]!, all);
  }
  return all;
}
