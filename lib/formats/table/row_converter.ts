// Converts one row from the texts of its cells. This is the definition of what a row means: the SIMD converter
// takes only rows for which it is sure to write the same.

import { escapeName, findNameProblem, type NameRole } from "../../codec/escape.ts";
import { plural, quote } from "../../codec/quote.ts";
import { Problem } from "../../core/report/problem.ts";
import type { Rule } from "../../core/rules/catalog.ts";
import { TimeReader } from "../../core/time/time_reader.ts";
import { type CellReader, cellReader } from "./cells.ts";
import { type Column, type FieldColumn, filledWidth, type Table } from "./table.ts";

/** An error or a warning at a cell of the row. */
export class Remark {
  readonly rule: Rule;
  /** Warnings with one rule and subject are counted together. */
  readonly subject: string;
  readonly cell: number;
  readonly message: string;
  readonly help: string | undefined;

  constructor(rule: Rule, subject: string, cell: number, message: string, help?: string) {
    this.rule = rule;
    this.subject = subject;
    this.cell = cell;
    this.message = message;
    this.help = help;
  }
}

/** A cell that was a boolean or a mark for no value, which the SIMD converter can then recognise by its bytes. */
export interface Spelling {
  readonly field: number;
  readonly text: string;
  readonly value: string | undefined;
}

export interface ConvertedRow {
  readonly seriesKey: string;
  /** With the space before them. Empty if the row is skipped. */
  readonly fields: string;
  /** With the space before it, or empty. */
  readonly time: string;
  /** A bit for each field that has a value, in words of 32. */
  readonly fieldBits: readonly number[];
  readonly warnings: readonly Remark[];
  readonly spellings: readonly Spelling[];
}

const TIME_HELP = {
  plain: "correct it, describe it with --time-format, or pass --skipRowOnError if the row is no data",
  annotated: "correct it, or give the column a layout, as in dateTime:2006-01-02 15:04:05",
};

function remarkOn({ label, pieces }: Column, text: string, { rule, cause, help }: Problem): Remark {
  const cell = pieces.find((piece) => piece.cell !== undefined)?.cell ?? 0;
  return new Remark(rule, label, cell, `column ${quote(label)}: ${quote(text)} ${cause}`, help);
}

function nameOf(column: Column, text: string, role: NameRole): string | Remark {
  const problem = findNameProblem(text, role);
  if (!problem) return escapeName(text, role);
  return remarkOn(
    column,
    text,
    new Problem(problem.rule, `${problem.cause}, so it cannot be a ${role}`, problem.help),
  );
}

export class RowConverter {
  readonly table: Table;
  readonly timeReader: TimeReader | undefined;
  readonly #readers: readonly CellReader[];
  readonly #tagKeys: readonly string[];
  readonly #fieldKeys: readonly string[];
  #cells: readonly string[] = [];
  #warnings: Remark[] = [];

  constructor(table: Table) {
    const { time, kind } = this.table = table;
    this.timeReader = time && new TimeReader({ ...time, fractions: kind === "plain", help: TIME_HELP[kind] });
    this.#readers = table.fields.map((field) => cellReader(field, table));
    this.#tagKeys = table.tags.map(({ label }) => `,${escapeName(label, "tag key")}=`);
    this.#fieldKeys = table.fields.map(({ label }) => escapeName(label, "field key"));
  }

  /** The row as line protocol, or the error that refuses it. */
  convert(cells: readonly string[]): ConvertedRow | Remark {
    this.#cells = cells;
    const warnings = this.#warnings = [];
    const spellings: Spelling[] = [];
    const tooWide = this.#checkWidth();
    if (tooWide) return tooWide;
    const seriesKey = this.#seriesKey();
    if (seriesKey instanceof Remark) return seriesKey;
    // In plain CSV, a bad time is the best sign of a row that is no data, so it is reported first.
    const time = this.#time();
    if (time instanceof Remark) return time;
    let fields = "";
    const fieldBits: number[] = [];
    for (let index = 0; index < this.#readers.length; index++) {
      const field = this.#field(index, spellings);
      if (field instanceof Remark) return field;
      if (field === undefined) continue;
      fields += (fields === "" ? " " : ",") + field;
      while (fieldBits.length <= index >> 5) fieldBits.push(0);
      fieldBits[index >> 5]! |= 1 << index;
    }
    return this.#checkContent(fields, time) ?? { seriesKey, fields, time, fieldBits, warnings, spellings };
  }

  #textOf({ pieces }: Column): string {
    let text = "";
    for (const { cell, fallback } of pieces) {
      const own = cell === undefined ? "" : this.#cells[cell] ?? "";
      text += own === "" || this.table.nulls.includes(own) ? fallback : own;
    }
    return text;
  }

  #checkWidth(): Remark | undefined {
    const { header: { length: width }, kind, unnamed } = this.table;
    const cells = this.#cells;
    const counts = (count: number): string =>
      `the row has ${plural(count, "cell")} where the header has ${width}`;
    if (cells.length > width && filledWidth(cells) > width) {
      const help = "put quotes around a cell that holds the separator";
      return new Remark("too-many-cells", "", width, counts(filledWidth(cells)), help);
    }
    if (kind === "plain" && cells.length < width) {
      const message = `${counts(cells.length)}, so its last cells are taken to be empty`;
      this.#warnings.push(
        new Remark("too-few-cells", "", cells.length, message, "check that it is not cut short"),
      );
    }
    for (const cell of unnamed) {
      if (!cells[cell]) continue;
      const message = `${quote(cells[cell])} is dropped, since column ${cell + 1} has no name`;
      this.#warnings.push(new Remark("dropped-column", String(cell), cell, message, "name it in the header"));
    }
    return undefined;
  }

  #checkContent(fields: string, time: string): Remark | undefined {
    const { kind, time: timeColumn } = this.table;
    if (fields === "") {
      const message = "the row has no field with a value";
      if (kind === "annotated") {
        const help = "a point needs a field: give a column a default, or pass --skipRowOnError";
        return new Remark("missing-fields", "", 0, message, help);
      }
      this.#warnings.push(new Remark("skipped-row", "", 0, `${message}, so it is skipped`));
    } else if (kind === "plain" && timeColumn && time === "") {
      const help = "fill it in, or pass --skipRowOnError to leave such rows out";
      return remarkOn(timeColumn, "", new Problem("missing-time", "is empty, so the row has no time", help));
    }
    return undefined;
  }

  #seriesKey(): string | Remark {
    const { measurement, tags } = this.table;
    const name = measurement ? this.#textOf(measurement) : "";
    if (!measurement || name === "") {
      const cause = measurement ? `column ${quote(measurement.label)} is empty` : "no column has that type";
      const help = measurement ? "fill it in, or give the column a default" : "pass --measurement NAME";
      const cell = measurement?.pieces[0]?.cell ?? 0;
      return new Remark("missing-measurement", "", cell, `the row has no measurement: ${cause}`, help);
    }
    let key = nameOf(measurement, name, "measurement");
    for (let index = 0; index < tags.length && typeof key === "string"; index++) {
      const text = this.#textOf(tags[index]!);
      if (text === "") continue;
      const value = nameOf(tags[index]!, text, "tag value");
      key = value instanceof Remark ? value : key + this.#tagKeys[index] + value;
    }
    return key;
  }

  #field(index: number, spellings: Spelling[]): string | Remark | undefined {
    const column: FieldColumn = this.table.fields[index]!;
    const text = this.#textOf(column);
    const keyText = column.key && this.#textOf(column.key);
    if (text === "" && !(keyText && column.type === "string")) return undefined;
    const doubts: Problem[] = [];
    const value = this.#readers[index]!(text, doubts);
    if (value instanceof Problem) return remarkOn(column, text, value);
    for (const doubt of doubts) this.#warnings.push(remarkOn(column, text, doubt));
    if (
      doubts.length === (value === undefined ? 1 : 0) && (value === undefined || column.type === "boolean")
    ) {
      spellings.push({ field: index, text, value });
    }
    if (value === undefined) return undefined;
    const key = column.key ? nameOf(column.key, keyText!, "field key") : this.#fieldKeys[index]!;
    return key instanceof Remark ? key : `${key}=${value}`;
  }

  #time(): string | Remark {
    const column = this.table.time;
    const text = column ? this.#textOf(column).trim() : "";
    if (!column || text === "") return "";
    const doubts: Problem[] = [];
    const time = this.timeReader!.read(text, doubts);
    if (time instanceof Problem) return remarkOn(column, text, time);
    for (const doubt of doubts) this.#warnings.push(remarkOn(column, text, doubt));
    return ` ${time}`;
  }
}
