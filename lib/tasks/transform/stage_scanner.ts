import { ByteWriter } from "../../codec/byte_writer.ts";
import type { DialectName } from "../../codec/dialect.ts";
import { type Batch, type Context, NO_CONTEXT } from "../../core/batch/batch.ts";
import { contextLines } from "../../core/batch/context.ts";
import type { Findings } from "../../core/report/finding.ts";
import { Source } from "../../core/simd/row_layout.ts";
import { LineOutlet } from "../../formats/line_outlet.ts";
import type { Outlet, Remark, Stage } from "./stage.ts";

/** A small input is done before the SIMD code would be compiled. */
const SIMD_FROM = 1 << 12;

/** Scans what one stage has written for the next, whose findings then name the lines of the input. */
export class StageScanner implements Outlet {
  readonly buffer: ByteWriter = new ByteWriter(1 << 16);
  readonly #next: Stage;
  readonly #scanner: LineOutlet;
  #sources = new Int32Array(256 * Source.Width);
  #count = 0;
  /** The batch that the points were made from, and the record for each, if every one has such a record. */
  #batch: Batch | undefined;
  readonly #records: number[] = [];
  #context = NO_CONTEXT;

  constructor(next: Stage, findings: Findings, dialect: DialectName = "v1") {
    this.#next = next;
    const batch = (scanned: Batch): void => {
      scanned.context = this.#context;
      next.batch(scanned);
    };
    const settings = { dialect, precision: "ns", maxLineLength: Infinity, simdFrom: SIMD_FROM } as const;
    this.#scanner = new LineOutlet({ settings, sink: { batch }, findings }, "lp", dialect);
  }

  enter(context: Context): void {
    if (context !== this.#context) this.drain();
    this.#context = context;
  }

  mark(line: number, end: number = this.buffer.length): void {
    const row = this.#count++ * Source.Width;
    if (row === this.#sources.length) {
      const grown = new Int32Array(row * 2);
      grown.set(this.#sources);
      this.#sources = grown;
    }
    const sources = this.#sources;
    sources[row + Source.Start] = row === 0 ? 0 : sources[row - Source.Width + Source.OutputEnd]!;
    sources[row + Source.End] = end - 1;
    sources[row + Source.OutputEnd] = end;
    sources[row + Source.Line] = line;
  }

  markRun(batch: Batch, first: number, count: number, ends: readonly number[]): void {
    this.#batch = batch;
    for (let i = 0; i < count; i++) {
      this.#records[this.#count] = first + i;
      this.mark(batch.line(first + i), ends[i]);
    }
  }

  drain(): void {
    const [count, lines] = [this.#count, this.buffer.take()];
    this.#count = 0;
    const heading = (): string => contextLines(this.#context);
    const originals = this.#batch && { batch: this.#batch, records: this.#records };
    this.#batch = undefined;
    this.#scanner.pass({
      lines,
      count,
      sources: this.#sources,
      input: lines,
      firstLine: 0,
      heading,
      originals,
    });
  }

  remark(remark: Remark): void {
    this.drain();
    this.#next.remark(remark);
  }
}
