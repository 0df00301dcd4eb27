import { plural, quote } from "../../../codec/quote.ts";
import { formatTime } from "../../../codec/time.ts";
import type { Problem } from "../../../core/report/problem.ts";
import { NumberText } from "../../../core/simd/number_layout.ts";
import { Column, Printed, Result, TsmArea } from "../../../core/simd/tsm_layout.ts";
import type { StorageFinding } from "../files/findings.ts";
import { describeKey, FIELD_SEPARATOR, textOf, type TimeRange } from "../files/keys.ts";
import { FieldMerger } from "./field_merger.ts";
import { Region, TsmMemory } from "./memory.ts";
import type { Field, Series } from "./series.ts";
import { escapeField, fieldProblem, seriesProblem, STRICTER_READERS } from "./spelling.ts";

/** Whole lines. The bytes are valid until the next are asked for. */
export interface Lines {
  readonly bytes: Uint8Array;
  readonly count: number;
  readonly values: number;
}

export interface PrinterOptions {
  readonly range: TimeRange;
  readonly splitsFields: boolean;
  readonly report: (finding: Omit<StorageFinding, "file">) => void;
  /** Hears which types a field's printed values had, as a bit for each `BlockType`. */
  readonly noteTypes: (measurement: string, field: string, types: number) => void;
}

/** Lines are handed on by about so many bytes, which stay in the processor's cache. */
const OUTPUT_STEP = 1 << 18;

/** They are handed on after so many series too, so that a run which chooses few shows its progress and hears signals. */
const SERIES_STEP = 1 << 15;

/** The check of UTF-8 looks at the bytes before the lines and after them. */
const MARGIN = 256;

interface Label {
  readonly address: number;
  readonly length: number;
  readonly problem: Problem | undefined;
}

/** Merges the values of series, and prints them as line protocol. */
export class LinePrinter {
  readonly #options: PrinterOptions;
  readonly #memory = new TsmMemory();
  readonly #output = new Region(this.#memory);
  readonly #columns = new Region(this.#memory);
  readonly #seriesKey = new Region(this.#memory);
  readonly #labels = new Map<string, Label>();
  readonly #mergers: FieldMerger[] = [];
  #length = 0;

  /** The fields that are being printed, and what their longest line could take. */
  #series: Series = { key: "", measurement: "", fields: [] };
  #fields: readonly Field[] = [];
  #lineRoom = 0;
  #hasStrings = false;
  #isUtf8 = true;

  constructor(options: PrinterOptions) {
    this.#options = options;
  }

  /** Yields each time that the output is full. The last lines wait for more, or for `take`. */
  *print(allSeries: Iterable<Series>): Generator<Lines> {
    let passed = 0;
    for (const series of allSeries) {
      if (++passed % SERIES_STEP === 0) yield this.take();
      if (series.fields.length === 0) continue;
      const fields = this.#start(series);
      const step = this.#options.splitsFields ? 1 : fields.length;
      for (let first = 0; first < fields.length; first += step) {
        this.#open(step === fields.length ? fields : fields.slice(first, first + step));
        while (!this.#fill()) yield this.take();
        this.#close();
      }
    }
  }

  take(): Lines {
    const memory = this.#memory;
    const start = this.#output.start + MARGIN;
    const lines = {
      bytes: memory.slice(start, this.#length),
      count: memory.result(Result.Lines),
      values: memory.result(Result.Values),
    };
    memory.setWord(TsmArea.Results + Result.Lines, this.#length = 0);
    memory.setWord(TsmArea.Results + Result.Values, 0);
    return lines;
  }

  /** Returns the fields that can be printed. */
  #start(series: Series): readonly Field[] {
    const { key } = this.#series = series;
    const problem = seriesProblem(key);
    if (problem && !this.#accepts(`series ${quote(textOf(key))}`, problem)) return [];
    const address = this.#seriesKey.reserve(key.length);
    this.#memory.bytes.write(key, address, "latin1");
    this.#isUtf8 = problem?.rule !== "invalid-utf8";
    return series.fields.filter(({ name }) => {
      const { problem } = this.#labelOf(name);
      if (problem?.rule === "invalid-utf8") this.#isUtf8 = false;
      return !problem || this.#accepts(this.#describe(name), problem);
    });
  }

  #accepts(subject: string, { rule, cause, help }: Problem): boolean {
    const isKept = rule !== "unspellable";
    const message = `${subject} ${cause}${isKept ? "" : ", so its values are left out"}`;
    this.#options.report({ severity: isKept ? "warning" : "error", rule, message, help });
    return isKept;
  }

  #describe(field: string): string {
    return describeKey(this.#series.key + FIELD_SEPARATOR + field);
  }

  #labelOf(name: string): Label {
    let label = this.#labels.get(name);
    if (!label) {
      const text = `,${escapeField(name)}=`;
      label = {
        address: this.#memory.allocate(text.length),
        length: text.length,
        problem: fieldProblem(name),
      };
      this.#memory.bytes.write(text, label.address, "latin1");
      this.#labels.set(name, label);
    }
    return label;
  }

  #open(fields: readonly Field[]): void {
    const memory = this.#memory;
    const columns = this.#columns.reserve(fields.length * Column.Size);
    this.#fields = fields;
    this.#lineRoom = this.#series.key.length + NumberText.Room;
    this.#hasStrings = false;
    for (let i = 0; i < fields.length; i++) {
      const column = columns + i * Column.Size;
      const { address, length } = this.#labelOf(fields[i]!.name);
      (this.#mergers[i] ??= new FieldMerger(memory)).open(fields[i]!.sources, this.#options.range);
      memory.setWord(column + Column.Label, address);
      memory.setWord(column + Column.LabelLength, length);
      memory.setWord(column + Column.Types, 0);
      memory.setWord(column + Column.NonFinite, 0);
      this.#lineRoom += length + NumberText.Room;
      this.#show(i, 0);
    }
  }

  /** Shows the printer a field's ready entries. Room has been made for a string of `longest` bytes. */
  #show(index: number, longest: number): void {
    const { entries, readyEnd, hasMore } = this.#mergers[index]!;
    const column = this.#columns.start + index * Column.Size;
    this.#memory.setWord(column + Column.Next, entries.start);
    this.#memory.setWord(column + Column.PrintedEnd, entries.start);
    this.#memory.setWord(column + Column.End, readyEnd);
    this.#memory.setWord(column + Column.HasMore, Number(hasMore));
    // Every byte of a string may need a backslash.
    this.#lineRoom += 2 * (entries.longestString - longest);
    this.#hasStrings ||= entries.longestString > 0;
  }

  /** Returns whether all is printed. If not, the output is full. */
  #fill(): boolean {
    const memory = this.#memory;
    const columns = this.#columns.start;
    const end = columns + this.#fields.length * Column.Size;
    for (;;) {
      const start = this.#output.reserve(OUTPUT_STEP + this.#lineRoom + 2 * MARGIN, MARGIN + this.#length) +
        MARGIN;
      const from = start + this.#length;
      memory.setWord(start - 4, 0);
      memory.setWord(TsmArea.Results + Result.OutputEnd, from);
      const stop = memory.exports.printLines(
        columns,
        end,
        this.#seriesKey.start,
        this.#series.key.length,
        start + OUTPUT_STEP,
      );
      this.#length = memory.result(Result.OutputEnd) - start;
      if (this.#hasStrings && this.#isUtf8 && !memory.exports.printedUtf8(from)) this.#warnOfBytes();
      if (stop === Printed.All || stop === Printed.OutputFull) return stop === Printed.All;
      const index = (stop - columns) / Column.Size;
      const { longestString } = this.#mergers[index]!.entries;
      this.#mergers[index]!.advance();
      this.#show(index, longestString);
    }
  }

  #warnOfBytes(): void {
    this.#isUtf8 = false;
    const message = `a string of series ${quote(textOf(this.#series.key))} is not UTF-8`;
    this.#options.report({ severity: "warning", rule: "invalid-utf8", message, help: STRICTER_READERS });
  }

  #close(): void {
    const memory = this.#memory;
    for (let i = 0; i < this.#fields.length; i++) {
      const column = this.#columns.start + i * Column.Size;
      const { name } = this.#fields[i]!;
      this.#mergers[i]!.entries.release();
      this.#options.noteTypes(this.#series.measurement, name, memory.word(column + Column.Types));
      const count = memory.word(column + Column.NonFinite);
      if (count === 0) continue;
      this.#options.report({
        rule: "unspellable",
        message:
          `${this.#describe(name)} has ${
            plural(count, "value")
          } of NaN or infinity, left out; the first is at ` +
          formatTime(memory.timeAt(column + Column.NonFiniteTime)),
        help: "line protocol has no way to spell such a float",
      });
    }
  }
}
