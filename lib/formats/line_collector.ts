// Collects the lines that a reader writes for the records of a piece of input, and passes them on.

import { ByteWriter } from "../codec/byte_writer.ts";
import { Byte, NO_BYTES } from "../codec/bytes.ts";
import type { Format } from "../core/report/finding.ts";
import { Source } from "../core/simd/row_layout.ts";
import { LineOutlet } from "./line_outlet.ts";
import type { ReaderContext } from "./reader.ts";

const MAX_ROWS = 2048;

export class LineCollector {
  /** Where each line is written, with no line end. */
  readonly out: ByteWriter = new ByteWriter();
  readonly #outlet: LineOutlet;
  readonly #sources = new Int32Array(MAX_ROWS * Source.Width);
  #count = 0;
  #input = NO_BYTES;
  #firstLine = 1;

  constructor(context: ReaderContext, format: Format) {
    this.#outlet = new LineOutlet(context, format);
  }

  begin(input: Uint8Array, firstLine: number): void {
    this.#input = input;
    this.#firstLine = firstLine;
    this.#count = this.out.length = 0;
  }

  /** Ends the line that has been written for the record from `start` to `end`. */
  endLine(start: number, end: number, line: number): void {
    this.out.byte(Byte.LineFeed);
    const row = this.#count++ * Source.Width;
    this.#sources[row + Source.OutputEnd] = this.out.length;
    this.#sources[row + Source.Start] = start;
    this.#sources[row + Source.End] = end;
    this.#sources[row + Source.Line] = line - this.#firstLine;
    if (this.#count === MAX_ROWS) this.flush();
  }

  flush(): void {
    const [count, sources, input, firstLine] = [this.#count, this.#sources, this.#input, this.#firstLine];
    this.#count = 0;
    this.#outlet.pass({ lines: this.out.take(), count, sources, input, firstLine, heading: () => "" });
  }
}
