// The fast way through a table's rows: WebAssembly that converts the ordinary ones. It learns from each row
// that it had to leave to the row converter.

import { Byte } from "../../codec/bytes.ts";
import { pathCounts } from "../../core/path_counts.ts";
import { PADDING } from "../../core/simd/machine.ts";
import { type Commas, Limit, Meaning, Operation, Program, Room, Run } from "../../core/simd/row_layout.ts";
import { MONTHS, WEEKDAYS } from "../../core/time/calendar.ts";
import { Part, Read } from "../../core/time/grammar.ts";
import type { Step } from "../../core/time/steps.ts";
import type { Stretch } from "../../core/time/zone.ts";
import type { ReaderSettings } from "../reader.ts";
import type { LineBuffer, RowMachine } from "./line_buffer.ts";
import { addSpelling, compileProgram, type SimdProgram } from "./simd_program.ts";
import type { Remark } from "./remark.ts";
import type { ConvertedRow, RowConverter } from "./row_converter.ts";
import { SimdKeys } from "./simd_keys.ts";

const encoder = new TextEncoder();
const programs = new WeakMap<RowConverter, SimdProgram | undefined>();

function isKnownToSimd({ read, value }: Step): boolean {
  if (read === Read.Number) return value !== Part.DayOfYear;
  if (read === Read.Literal) return value < 0x80 && value !== Byte.Quote;
  return read !== Read.BareFraction;
}

export class SimdConverter {
  readonly #lines: LineBuffer;
  readonly #machine: RowMachine;
  readonly #keys: SimdKeys;
  readonly #settings: ReaderSettings;
  #converter: RowConverter | undefined;
  #program: SimdProgram | undefined;
  #isUsable = false;
  #steps: readonly Step[] | undefined;
  readonly #stretches = new Set<Stretch>();
  /** The warning that each counter in use stands for, by its address. */
  readonly #counters = new Map<number, Remark>();

  constructor(lines: LineBuffer, settings: ReaderSettings, countsRows: boolean) {
    this.#lines = lines;
    this.#machine = lines.machine;
    this.#keys = new SimdKeys(lines.machine);
    this.#settings = settings;
    this.#set(Run.CountsBreaks, Number(!countsRows));
    this.#set(Run.MaxLength, Math.min(settings.maxLineLength, 2 ** 31 - 1));
  }

  /** The lines that `run` has passed, counted from the start of the input. */
  get line(): number {
    return this.#get(Run.Line);
  }

  /** Starts on a piece of input, and forgets what is left of the one before. */
  load(input: Uint8Array): void {
    const machine = this.#machine;
    const isWorthIt = input.length >= this.#settings.simdFrom;
    const end = Room.Input + (isWorthIt ? input.length : 0);
    this.#lines.startAt(end + PADDING);
    if (isWorthIt) machine.load(input, Room.Input);
    // A piece may be cut inside a character, which then belongs to a row that is not whole.
    let last = end;
    while (last > Room.Input && machine.bytes[last - 1]! >= 0x80) machine.bytes[--last] = Byte.Nul;
    this.#isUsable = last > Room.Input && machine.exports.isUtf8(Room.Input, last) !== 0;
    this.#set(Run.End, end);
    this.takeCounts();
  }

  /** Converts rows from an offset of the input, which is on `line`, and returns the offset where it stopped. */
  run(converter: RowConverter, from: number, line: number): number {
    this.#set(Run.Line, line);
    if (!this.#isUsable) return from;
    if (converter !== this.#converter) this.#install(converter);
    if (!this.#program) return from;
    this.#set(Run.Position, Room.Input + from);
    const before = this.#lines.count;
    this.#machine.exports.convertRows();
    pathCounts.simdRows += this.#lines.count - before;
    return this.#get(Run.Position) - Room.Input;
  }

  /** Takes over how a row was read, once its warnings have been reported, so that the next like it is fast. */
  learn(converter: RowConverter, { spellings, warnings, tagSet }: ConvertedRow): void {
    if (converter !== this.#converter || !this.#program) return;
    for (const { field, text, value } of spellings) {
      const operation = this.#program.fields[field]!;
      const meaning = value === undefined ? Meaning.Missing : value === "true" ? Meaning.True : Meaning.False;
      addSpelling(this.#machine.bytes, this.#get(operation + Operation.Spellings), text, meaning);
      const { label } = converter.table.fields[field]!;
      const warning = warnings.find(({ rule, subject }) => rule === "missing-value" && subject === label);
      if (warning) this.#counters.set(operation + Operation.MissingCount, warning);
    }
    for (const warning of warnings) {
      const counter = this.#counterOf(warning);
      if (counter === undefined) continue;
      this.#set(counter, Math.max(this.#get(counter), 0));
      this.#counters.set(counter, warning);
    }
    if (tagSet !== undefined && tagSet.length * 3 < Limit.TagSetLength && !tagSet.includes('"')) {
      this.#set(
        Room.TagSet,
        encoder.encodeInto(tagSet, this.#machine.bytes.subarray(Room.TagSet + 4)).written,
      );
    }
    this.#learnTime(converter);
  }

  /** Where to add the keys of a JSON record that the row converter has taken, if that is of any use. */
  keysFor(converter: RowConverter): SimdKeys | undefined {
    return converter === this.#converter && this.#program ? this.#keys : undefined;
  }

  expectCommas(commas: Commas): void {
    this.#set(Run.Commas, commas);
  }

  /** How often each warning that has been learnt applied, since this was last asked. */
  takeCounts(): [Remark, number][] {
    const counts = [...this.#counters].map((
      [counter, warning],
    ): [Remark, number] => [warning, this.#get(counter)]);
    for (const counter of this.#counters.keys()) this.#set(counter, 0);
    return counts.filter(([, count]) => count > 0);
  }

  #counterOf({ rule, subject }: Remark): number | undefined {
    if (rule === "empty-tag-cell") return this.#program!.tags.get(subject)! + Operation.MissingCount;
    if (rule === "skipped-row") return Room.Program + Program.EmptyRows;
    return rule === "too-few-cells" ? Room.Program + Program.ShortRows : undefined;
  }

  #get(address: number): number {
    return this.#machine.words[address >> 2]!;
  }

  #set(address: number, value: number): void {
    this.#machine.words[address >> 2] = value;
  }

  #install(converter: RowConverter): void {
    if (!programs.has(converter)) {
      programs.set(
        converter,
        compileProgram(converter.table, !!converter.timeReader?.readsNumbers),
      );
    }
    if (!this.#converter) this.#writeNames();
    this.#converter = converter;
    this.#program = programs.get(converter);
    this.#steps = undefined;
    this.#stretches.clear();
    this.#counters.clear();
    this.#keys.clear();
    this.#set(Room.TagSet, 0);
    if (!this.#program) return;
    this.#machine.bytes.set(this.#program.bytes, Room.Program);
    this.#learnTime(converter);
  }

  #writeNames(): void {
    const names = [...MONTHS, ...WEEKDAYS].map((name) => name.padEnd(16, "\0")).join("");
    encoder.encodeInto(names, this.#machine.bytes.subarray(Room.Names));
  }

  #learnTime({ timeReader }: RowConverter): void {
    const { steps, stretch } = timeReader ?? {};
    if (steps && steps !== this.#steps && steps.length <= Limit.Steps && steps.every(isKnownToSimd)) {
      this.#machine.words.set(
        steps.flatMap(({ read, value, least, most }) => [read, value, least, most]),
        Room.Steps / 4,
      );
      this.#set(Room.Program + Program.StepCount, steps.length);
      this.#set(Room.Program + Program.StencilLength, 0);
    }
    this.#steps = steps;
    if (!stretch || this.#stretches.has(stretch)) return;
    if (this.#stretches.size === Limit.Stretches) this.#stretches.clear();
    const entry = new BigInt64Array(
      this.#machine.bytes.buffer,
      Room.Stretches + this.#stretches.size * 24,
      3,
    );
    entry.set([stretch.from, stretch.to, stretch.offset].map(BigInt));
    this.#set(Room.Program + Program.StretchCount, this.#stretches.add(stretch).size);
  }
}
