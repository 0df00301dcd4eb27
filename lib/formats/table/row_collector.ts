// Collects the lines of a piece of a table, from the SIMD converter and the row converter, and passes them on.

import { ByteWriter } from "../../codec/byte_writer.ts";
import { NO_BYTES, toBytes } from "../../codec/bytes.ts";
import { groupDigits } from "../../codec/quote.ts";
import type { Context } from "../../core/batch/batch.ts";
import { type Format, timesOver } from "../../core/report/finding.ts";
import { LineOutlet } from "../line_outlet.ts";
import type { ReaderContext } from "../reader.ts";
import { LineBuffer } from "./line_buffer.ts";
import { SimdConverter } from "./simd_converter.ts";
import { fieldWords } from "./overwrites.ts";
import type { ConvertedRow, RowConverter } from "./row_converter.ts";
import { Remark } from "./remark.ts";
import type { RowWatch } from "./row_watch.ts";
import type { Table } from "./table.ts";

export interface CollectorOptions {
  /** The format in which an errors file keeps the rows. */
  readonly format: Format;
  /** A worker has none, and keeps the traces of its rows for the main thread. */
  readonly watch: RowWatch | undefined;
  /** Whether places count rows rather than lines. */
  readonly countsRows?: boolean | undefined;
  readonly home?: Context | undefined;
}

export class RowCollector {
  readonly simd: SimdConverter;
  readonly #lines = new LineBuffer();
  readonly #context: ReaderContext;
  readonly #outlet: LineOutlet;
  readonly #watch: RowWatch | undefined;
  readonly #traces = new ByteWriter(0);
  #input: Uint8Array = NO_BYTES;
  #firstLine = 1;
  #table: Table | undefined;

  constructor(context: ReaderContext, { format, watch, countsRows = false, home }: CollectorOptions) {
    this.#context = context;
    this.#watch = watch;
    this.#outlet = new LineOutlet(context, format);
    this.#outlet.setContext(home?.database, home?.retentionPolicy);
    this.simd = new SimdConverter(this.#lines, context.settings, countsRows);
  }

  /** The lines that `convertRows` has passed, counted from the start of the piece. */
  get line(): number {
    return this.simd.line;
  }

  begin(input: Uint8Array, firstLine: number): void {
    this.#input = input;
    this.#firstLine = firstLine;
    this.simd.load(input);
  }

  /** Lets the SIMD converter take the rows from an offset for as long as it can, and returns where it stopped. */
  convertRows(converter: RowConverter, from: number, line: number): number {
    this.#enter(converter.table);
    let at = this.simd.run(converter, from, line - this.#firstLine);
    while (this.#lines.isFull) {
      this.flush();
      at = this.simd.run(converter, at, this.line);
    }
    return at;
  }

  /** Converts a row that the SIMD converter has left. Escapes can make its line longer than the limit. */
  convert(
    converter: RowConverter,
    cells: readonly string[],
    strings?: readonly boolean[],
  ): ConvertedRow | Remark {
    const row = converter.convert(cells, strings);
    if (row instanceof Remark) return row;
    const { maxLineLength } = this.#context.settings;
    const { seriesKey, fields, time } = row;
    const fits = (seriesKey.length + fields.length + time.length) * 3 <= maxLineLength ||
      toBytes(seriesKey + fields + time).length <= maxLineLength;
    if (fits) return row;
    const message = `as line protocol, the row is longer than ${groupDigits(maxLineLength)} bytes`;
    return new Remark("line-too-long", "", 0, message, "raise --max-line-length");
  }

  add(converter: RowConverter, row: ConvertedRow, start: number, end: number, line: number): void {
    this.#enter(converter.table);
    this.simd.learn(converter, row);
    if (row.fields !== "") this.#lines.add(row, start, end, line - this.#firstLine);
    if (this.#lines.isFull) this.flush();
  }

  flush(): void {
    const [input, firstLine, table] = [this.#input, this.#firstLine, this.#table];
    for (const [{ rule, subject, message }, count] of this.simd.takeCounts()) {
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
      if (this.#watch) this.#watch.add(trace, table, firstLine);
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

  #enter(table: Table): void {
    if (table === this.#table) return;
    if (this.#lines.count > 0) this.flush();
    this.#table = table;
    this.#lines.setFieldWords(fieldWords(table));
  }
}
