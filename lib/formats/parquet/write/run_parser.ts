import { Kind, Row } from "../../../codec/grammar.ts";
import type { Batch } from "../../../core/batch/batch.ts";
import { pathCounts } from "../../../core/path_counts.ts";
import code from "../../../core/simd/columns.json" with { type: "json" };
import { Machine, PADDING } from "../../../core/simd/machine.ts";
import { unescapesOf } from "../../wide/values.ts";

type Parse<More extends number[] = []> = (
  spans: number,
  step: number,
  count: number,
  shift: number,
  output: number,
  ...more: More
) => number;

interface Exports {
  parseFloats: Parse;
  parseIntegers: Parse<[suffix: number]>;
  copyTexts: Parse<[quote: number, unescapes: number]>;
}

const UNESCAPES_AT = 1024;
const ROWS_AT = UNESCAPES_AT + 256;

/** A shorter run is not worth copying to the WebAssembly. */
const MIN_RUN = 32;

/** Parses a column of a run of records at a time. It may decline, and the exact code then does it. */
export class RunParser {
  readonly #machine = new Machine<Exports>(code.wasm, ROWS_AT);
  #batch!: Batch;
  #count = 0;
  #valuesAt = 0;
  #step = 0;
  #shift = 0;
  #output = 0;

  /** Takes records that have the same names, and says whether it can parse them. */
  load(batch: Batch, first: number, end: number): boolean {
    const count = this.#count = end - first;
    if (count < MIN_RUN) return false;
    const words = batch.columnCount(first) * 2;
    const rows = batch.rows.subarray(first * Row.Width, end * Row.Width);
    const firstValue = rows[Row.Values]!;
    if (rows[rows.length - Row.Width + Row.Values] !== firstValue + (count - 1) * words) return false;
    const values = batch.values.subarray(firstValue, firstValue + count * words);
    const bytes = batch.bytes.subarray(batch.start(first), batch.end(end - 1));
    const bytesAt = (this.#valuesAt = ROWS_AT + rows.byteLength) + values.byteLength;
    const machine = this.#machine;
    machine.reserve((this.#output = bytesAt + bytes.length + PADDING) + bytes.length + count * 8 + PADDING);
    machine.words.set(rows, ROWS_AT / 4);
    machine.words.set(values, this.#valuesAt / 4);
    machine.bytes.set(bytes, bytesAt);
    this.#batch = batch;
    this.#step = words * 4;
    this.#shift = bytesAt - batch.start(first);
    return true;
  }

  /** This and `values` give bytes that are valid until the next call. */
  times(): Uint8Array | undefined {
    // A row's time is followed by its end, so the two are a span.
    const [spans, step] = [ROWS_AT + Row.Time * 4, Row.Width * 4];
    return this.#upTo(
      this.#machine.exports.parseIntegers(spans, step, this.#count, this.#shift, this.#output, 0),
    );
  }

  values(column: number, kind: Kind): Uint8Array | undefined {
    const { exports, bytes } = this.#machine;
    const run = [this.#valuesAt + column * 8, this.#step, this.#count, this.#shift, this.#output] as const;
    if (kind === Kind.Boolean) return undefined;
    if (kind === Kind.Float) return this.#upTo(exports.parseFloats(...run));
    if (kind === Kind.Integer || kind === Kind.Unsigned) return this.#upTo(exports.parseIntegers(...run, 1));
    bytes.set(unescapesOf(kind, this.#batch.dialect), UNESCAPES_AT);
    return this.#upTo(exports.copyTexts(...run, Number(kind === Kind.String), UNESCAPES_AT));
  }

  #upTo(end: number): Uint8Array | undefined {
    if (end === 0) return undefined;
    pathCounts.parsedColumns++;
    return this.#machine.bytes.subarray(this.#output, end);
  }
}
