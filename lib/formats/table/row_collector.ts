// Collects the lines of a piece of a table, from the SIMD converter and the row converter, and passes them on.

import { ByteWriter } from "../../codec/byte_writer.ts";
import { NO_BYTES, toBytes } from "../../codec/bytes.ts";
import { groupDigits } from "../../codec/quote.ts";
import { timesOver } from "../../core/report/finding.ts";
import { LineOutlet } from "../line_outlet.ts";
import type { ReaderContext } from "../reader.ts";
import { LineBuffer } from "./line_buffer.ts";
import { SimdConverter } from "./simd_converter.ts";
import { fieldWords, Overwrites } from "./overwrites.ts";
import type { ConvertedRow, RowConverter } from "./row_converter.ts";
import type { Table } from "./table.ts";

/** Says which flag would tell rows of one series and time apart. */
export type OverwriteHelp = () => string;

export class RowCollector {
  readonly #lines = new LineBuffer();
  readonly #simd: SimdConverter;
  readonly #context: ReaderContext;
  readonly #outlet: LineOutlet;
  /** A worker has neither, and keeps the traces of its rows for the main thread. */
  readonly #overwriteHelp: OverwriteHelp | undefined;
  #overwrites: Overwrites | undefined;
  readonly #traces = new ByteWriter(0);
  #input: Uint8Array = NO_BYTES;
  #firstLine = 1;
  #table: Table | undefined;

  constructor(context: ReaderContext, overwriteHelp: OverwriteHelp | undefined) {
    this.#context = context;
    this.#overwriteHelp = overwriteHelp;
    this.#outlet = new LineOutlet(context, "csv");
    this.#simd = new SimdConverter(this.#lines, context.settings);
  }

  /** The lines that `convertRows` has passed, counted from the start of the piece. */
  get line(): number {
    return this.#simd.line;
  }

  begin(input: Uint8Array, firstLine: number): void {
    this.#input = input;
    this.#firstLine = firstLine;
    this.#simd.load(input);
  }

  /** Lets the SIMD converter take the rows from an offset for as long as it can, and returns where it stopped. */
  convertRows(converter: RowConverter, separator: number, from: number, line: number): number {
    this.#enter(converter.table);
    let at = this.#simd.run(converter, separator, from, line - this.#firstLine);
    while (this.#lines.isFull) {
      this.flush();
      at = this.#simd.run(converter, separator, at, this.line);
    }
    return at;
  }

  exceeds({ seriesKey, fields, time }: ConvertedRow, limit: number): boolean {
    return (seriesKey.length + fields.length + time.length) * 3 > limit &&
      toBytes(seriesKey + fields + time).length > limit;
  }

  add(converter: RowConverter, row: ConvertedRow, start: number, end: number, line: number): void {
    this.#enter(converter.table);
    this.#simd.learn(converter, row);
    if (row.fields !== "") this.#lines.add(row, start, end, line - this.#firstLine);
    if (this.#lines.isFull) this.flush();
  }

  flush(): void {
    const [input, firstLine, table] = [this.#input, this.#firstLine, this.#table];
    for (const [{ rule, subject, message }, count] of this.#simd.takeCounts()) {
      // The SIMD converter only counts a warning that has been reported before, with its place.
      this.#context.findings.tally(
        rule,
        subject,
        count,
        () => timesOver({ line: firstLine, column: 1, message }),
      );
    }
    if (!table || this.#lines.count === 0) return;
    if (table.kind === "plain") {
      const trace = this.#lines.trace();
      if (this.#overwriteHelp) this.absorbTrace(trace, table, firstLine);
      else this.#traces.copy(new Uint8Array(trace.buffer, trace.byteOffset, trace.byteLength));
    }
    const { output: lines, count, sources } = this.#lines;
    this.#lines.clear();
    this.#outlet.pass({ lines, count, sources, input, firstLine, heading: () => table.heading });
  }

  /** It is valid until more is read. */
  takeTrace(): Int32Array {
    const { buffer, length } = this.#traces.take();
    return new Int32Array(buffer, 0, length / 4);
  }

  absorbTrace(trace: Int32Array, table: Table, firstLine: number): void {
    if (trace.length === 0) return;
    let [line, earlier] = [0, 0];
    const count = (this.#overwrites ??= new Overwrites()).check(
      trace,
      table,
      firstLine,
      (row, first) => [line, earlier] = [row, first.line],
    );
    if (count === 0) return;
    this.#context.findings.tally("duplicate-point", "", count, () => {
      const help = this.#overwriteHelp!();
      const message = `this row has the series and time of line ${earlier}, and overwrites its values`;
      return (total) => ({
        line,
        column: 1,
        message: total === 1 ? message : `${message}; at least ${groupDigits(total)} rows overwrite others`,
        help,
      });
    });
  }

  #enter(table: Table): void {
    if (table === this.#table) return;
    if (this.#lines.count > 0) this.flush();
    this.#table = table;
    this.#lines.setFieldWords(fieldWords(table));
  }
}
