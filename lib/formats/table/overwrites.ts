// Finds rows that give a field a second value for one series and time, in memory that does not grow.

import { lowestBit } from "../../core/bits.ts";
import { FieldNumbers, FIELDS_IN_A_WORD, OverwriteDetector } from "../../core/overwrites.ts";
import { Limit, Trace } from "../../core/simd/row_layout.ts";
import type { Table } from "./table.ts";

/** The first rows that are remembered. Half as many recent ones fit a core's cache: 3 MB in all for each word. */
const ROWS = 1 << 16;

/** A table with more words of fields than this has fewer of its rows remembered. */
const MAX_WORDS_A_ROW = 8;

/** How many words of field bits a row's {@link Trace} has. Fields past the limit are not watched. */
export function fieldWords({ fields }: Table): number {
  return Math.min(Math.ceil(fields.length / FIELDS_IN_A_WORD), Limit.FieldWords) || 1;
}

/** Gets the line of a row, and the place of the one that it overwrites. */
export type OverwriteListener = (line: number, earlier: ReturnType<OverwriteDetector["earlier"]>) => void;

/** Fields go by their names, so one object can serve tables and inputs whose columns differ. */
export class Overwrites {
  readonly #numbers = new FieldNumbers();
  #detector: OverwriteDetector | undefined;
  #file = "";
  #table: Table | undefined;
  /** The number of each of the table's fields, unless that is its index for all. */
  #renumbering: readonly number[] | undefined;
  #renumbered = new Int32Array(0);

  /** Says that the rows that follow are those of another input. */
  enter(file: string): void {
    this.#file = file;
    this.#detector?.enter(file);
  }

  /** Returns how many of the rows overwrite an earlier one, and tells `onFirst` of the first that does. */
  check(
    trace: Int32Array,
    table: Table,
    firstLine: number,
    among: "any input" | "other inputs",
    onFirst: OverwriteListener,
  ): number {
    const words = fieldWords(table);
    const detector = this.#detector ??= this.#createDetector(words);
    if (table !== this.#table) this.#number(table);
    const isRenumbered = this.#renumbering !== undefined;
    const bits = isRenumbered ? this.#renumbered : trace;
    const count = isRenumbered ? bits.length : words;
    let rows = 0;
    for (let row = 0; row < trace.length; row += Trace.FieldBits + words) {
      if (words === 1 && !isRenumbered) row = detector.addWhileNew(trace, row, firstLine);
      if (row === trace.length) break;
      const low = trace[row + Trace.HashLow]!;
      const high = trace[row + Trace.HashHigh]!;
      const line = firstLine + trace[row + Trace.Line]!;
      const first = isRenumbered ? 0 : row + Trace.FieldBits;
      if (isRenumbered) this.#renumber(trace, row + Trace.FieldBits, words);
      let isCounted = false;
      for (let word = 0; word < count; word++) {
        const fields = bits[first + word]!;
        const overwritten = fields === 0 ? 0 : detector.add(low, high, word, fields, line);
        if (overwritten === 0 || isCounted) continue;
        if (among === "other inputs" && detector.earlier(overwritten).isSameInput) continue;
        isCounted = true;
        if (rows++ === 0) onFirst(line, detector.earlier(overwritten));
      }
    }
    return rows;
  }

  #createDetector(words: number): OverwriteDetector {
    const slots = ROWS << Math.ceil(Math.log2(Math.min(words, MAX_WORDS_A_ROW)));
    const detector = new OverwriteDetector({ first: slots, recent: slots / 2 });
    detector.enter(this.#file);
    return detector;
  }

  /** The measurement is part of a row's hash, so the fields of all tables can share one numbering. */
  #number(table: Table): void {
    const numbers = table.fields.map(({ label }) => this.#numbers.ofNames("", label));
    this.#table = table;
    this.#renumbering = numbers.every((number, index) => number === index) ? undefined : numbers;
    this.#renumbered = new Int32Array(Math.ceil(this.#numbers.size / FIELDS_IN_A_WORD));
  }

  #renumber(trace: Int32Array, first: number, words: number): void {
    const renumbered = this.#renumbered.fill(0);
    for (let word = 0; word < words; word++) {
      for (let left = trace[first + word]!; left !== 0; left &= left - 1) {
        const number = this.#renumbering![word * FIELDS_IN_A_WORD + lowestBit(left)]!;
        renumbered[number >> 5]! |= 1 << number;
      }
    }
  }
}
