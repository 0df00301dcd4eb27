// Converts one row from the texts of its cells. This is the definition of what a row means: the SIMD converter
// takes only rows for which it is sure to write the same.

import { compareUtf8 } from "../../codec/bytes.ts";
import { escapeName } from "../../codec/escape.ts";
import { plural, quote } from "../../codec/quote.ts";
import { isStorableTime, NANOSECONDS_IN } from "../../codec/time.ts";
import { OUT_OF_RANGE } from "../../core/time/epoch.ts";
import { Problem } from "../../core/report/problem.ts";
import { nameOf, Remark, remarkOn } from "./remark.ts";
import { TimeReader } from "../../core/time/time_reader.ts";
import { bareCellReader, type CellReader, cellReader } from "./cells.ts";
import { isNotFinite } from "./numbers.ts";
import { ALIGNED, type Column, type FieldColumn, filledWidth, type Table, type TimeColumn } from "./table.ts";
import { readTagSet } from "./tag_set.ts";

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
  /** The cell of tags, if the series key ends in just that text. */
  readonly tagSet: string | undefined;
}

const TIME_HELP = {
  plain:
    "correct it, describe it with --time and --time-format, or pass --skipRowOnError if the row is no data",
  annotated: "correct it, or give the column a layout, as in dateTime:2006-01-02 15:04:05",
};

const EMPTY_TAG = new Problem(
  "empty-tag-cell",
  "is empty, so the row goes into another series, which lacks this tag",
  "fill it in, or pass --ignore-rule empty-tag-cell if that is meant",
);

export class RowConverter {
  readonly table: Table;
  readonly timeReader: TimeReader | undefined;
  readonly #readers: readonly CellReader[];
  readonly #bareReaders: readonly CellReader[];
  readonly #tagKeys: readonly string[];
  readonly #fieldKeys: readonly string[];
  #cells: readonly string[] = [];
  #strings: readonly boolean[] = [];
  #warnings: Remark[] = [];

  constructor(table: Table) {
    const { time, kind } = this.table = table;
    this.timeReader = time && new TimeReader({ ...time, fractions: kind === "plain", help: TIME_HELP[kind] });
    this.#readers = table.fields.map((field) => cellReader(field, table));
    this.#bareReaders = table.isTyped
      ? table.fields.map((field) => bareCellReader(field, table))
      : this.#readers;
    this.#tagKeys = table.tags.map(({ label }) => `,${escapeName(label, "tag key")}=`);
    this.#fieldKeys = table.fields.map(({ label }) => escapeName(label, "field key"));
  }

  /** The row as line protocol, or the error that refuses it. A source with types says which cells are strings. */
  convert(cells: readonly string[], strings: readonly boolean[] = []): ConvertedRow | Remark {
    this.#cells = cells;
    this.#strings = strings;
    const warnings = this.#warnings = [];
    const spellings: Spelling[] = [];
    const tooWide = this.#checkWidth();
    if (tooWide) return tooWide;
    const seriesKey = this.#seriesKey();
    if (seriesKey instanceof Remark) return seriesKey;
    // In plain CSV, a bad time is the best sign of a row that is no data, so it is reported first.
    const time = this.#time(seriesKey);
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
    const listed = this.table.tagSet && this.#textOf(this.table.tagSet);
    const tagSet =
      listed && this.table.tags.length === 0 && seriesKey.slice(seriesKey.search(/(?<!\\),|$/) + 1) === listed
        ? listed
        : undefined;
    return this.#checkContent(fields, time) ??
      { seriesKey, fields, time, fieldBits, warnings, spellings, tagSet };
  }

  #textOf({ pieces }: Column): string {
    let text = "";
    for (const { cell, fallback } of pieces) {
      const own = cell === undefined ? "" : this.#cells[cell] ?? "";
      text += own === "" || this.table.nulls.includes(own) ? fallback : own;
    }
    return text;
  }

  #isString({ pieces: [piece] }: Column): boolean {
    const cell = piece!.cell;
    return cell === undefined ||
      (this.#strings[cell] === true && !this.table.nulls.includes(this.#cells[cell]!));
  }

  /** A NaN in the place of a name is how a data frame says that there is none. */
  #nameIn(column: Column): string {
    const text = this.#textOf(column);
    return this.table.isTyped && !this.#isString(column) && isNotFinite(text) ? "" : text;
  }

  #checkWidth(): Remark | undefined {
    const { header: { length: width }, kind, unnamed, separator } = this.table;
    const cells = this.#cells;
    const counts = (count: number): string =>
      `the row has ${plural(count, "cell")} where the header has ${width}`;
    if (cells.length > width && filledWidth(cells) > width) {
      const help =
        "put quotes around a cell that holds the separator or, if the header lacks a name, name all columns with --skipHeader and --header";
      return new Remark("too-many-cells", "", width, counts(filledWidth(cells)), help);
    }
    if (separator === ALIGNED && cells.length < width) {
      const message = `${counts(cells.length)}, and spaces do not show which is missing`;
      return new Remark(
        "too-few-cells",
        "",
        cells.length,
        message,
        "put a mark such as - in each empty cell",
      );
    }
    // A sheet does not store the empty cells at the end of a row.
    if (kind === "plain" && !this.table.isTyped && cells.length < width) {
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
    } else if (kind === "plain" && timeColumn && time === "" && !this.table.mayLackTime) {
      const help = "fill it in, or pass --skipRowOnError to leave such rows out";
      return remarkOn(timeColumn, "", new Problem("missing-time", "is empty, so the row has no time", help));
    }
    return undefined;
  }

  #seriesKey(): string | Remark {
    const { measurement, tags } = this.table;
    const name = measurement ? this.#nameIn(measurement) : "";
    if (!measurement || name === "") {
      const cause = measurement ? `column ${quote(measurement.label)} is empty` : "no column has that type";
      const help = measurement ? "fill it in, or give the column a default" : "pass --measurement NAME";
      const cell = measurement?.pieces[0]?.cell ?? 0;
      return new Remark("missing-measurement", "", cell, `the row has no measurement: ${cause}`, help);
    }
    let key = nameOf(measurement, name, "measurement");
    for (let index = 0; index < tags.length && typeof key === "string"; index++) {
      const text = this.#nameIn(tags[index]!);
      if (text === "" && tags[index]!.isExpected) {
        this.#warnings.push(remarkOn(tags[index]!, text, EMPTY_TAG));
      }
      if (text === "") continue;
      const value = nameOf(tags[index]!, text, "tag value");
      key = value instanceof Remark ? value : key + this.#tagKeys[index] + value;
    }
    return typeof key === "string" && this.table.tagSet ? this.#withTagSet(name, this.table.tagSet) : key;
  }

  #withTagSet(measurement: string, column: Column): string | Remark {
    const text = this.#textOf(column);
    const listed = readTagSet(text);
    if (listed instanceof Problem) return remarkOn(column, text, listed);
    const own = this.table.tags.map((tag): [string, string] => [tag.label, this.#nameIn(tag)]);
    const tags = [...listed, ...own.filter(([, value]) => value !== "")].sort(([a], [b]) =>
      compareUtf8(a, b)
    );
    let key = escapeName(measurement, "measurement");
    for (const [index, [label, value]] of tags.entries()) {
      if (label === tags[index - 1]?.[0]) {
        return remarkOn(
          column,
          text,
          new Problem("duplicate-tag", `gives the tag ${quote(label)} a second value`),
        );
      }
      const names = [nameOf(column, label, "tag key"), nameOf(column, value, "tag value")];
      const fault = names.find((name) => name instanceof Remark);
      if (fault) return fault;
      key += `,${names.join("=")}`;
    }
    return key;
  }

  #field(index: number, spellings: Spelling[]): string | Remark | undefined {
    const column: FieldColumn = this.table.fields[index]!;
    const text = this.#textOf(column);
    const keyText = column.key && this.#textOf(column.key);
    const isString = this.table.isTyped && this.#isString(column);
    if (text === "" && !((keyText || isString) && (column.type === "string" || column.type === "own"))) {
      return undefined;
    }
    const doubts: Problem[] = [];
    const value = (isString ? this.#readers : this.#bareReaders)[index]!(text, doubts);
    if (value instanceof Problem) return remarkOn(column, text, value);
    for (const doubt of doubts) this.#warnings.push(remarkOn(column, text, doubt));
    if (
      doubts.length === (value === undefined ? 1 : 0) &&
      (value === undefined || column.type === "boolean" || (column.type === "own" && /^[tf]/.test(value)))
    ) {
      spellings.push({ field: index, text, value });
    }
    if (value === undefined) return undefined;
    const key = column.key ? nameOf(column.key, keyText!, "field key") : this.#fieldKeys[index]!;
    return key instanceof Remark ? key : `${key}=${value}`;
  }

  #time(seriesKey: string): string | Remark {
    const column = this.table.time;
    const text = column ? this.#textOf(column).trim() : "";
    if (!column || text === "") return "";
    const doubts: Problem[] = [];
    const time = this.timeReader!.read(text, doubts, seriesKey);
    if (time instanceof Problem) return remarkOn(column, text, time);
    for (const doubt of doubts) this.#warnings.push(remarkOn(column, text, doubt));
    return column.subsecond ? this.#withSubsecond(time, column.subsecond) : ` ${time}`;
  }

  #withSubsecond(time: bigint, column: NonNullable<TimeColumn["subsecond"]>): string | Remark {
    const text = this.#textOf(column).trim();
    if (text.length <= column.digits && /^\d*$/.test(text) && time % NANOSECONDS_IN.s === 0n) {
      const whole = time + BigInt(text.padStart(column.digits, "0").padEnd(9, "0"));
      return isStorableTime(whole) ? ` ${whole}` : remarkOn(column, text, OUT_OF_RANGE);
    }
    const help = "correct it, or name the time without this column in --time";
    return remarkOn(column, text, new Problem("invalid-time", "is not a part of a whole second", help));
  }
}
