// The converted lines of a piece of input, in order, whether the SIMD converter made them or the row converter.
// They lie in the former's memory, so that it can add to them.

import { pathCounts } from "../../core/path_counts.ts";
import { Machine } from "../../core/simd/machine.ts";
import { Limit, Room, Run, Source, Trace } from "../../core/simd/row_layout.ts";
import code from "../../core/simd/rows.json" with { type: "json" };
import type { ConvertedRow } from "./row_converter.ts";

interface Exports {
  isUtf8(start: number, end: number): number;
  convertRows(): void;
  traceRows(): void;
}

export type RowMachine = Machine<Exports>;

/** Small enough that the output is still in the cache when it is passed on. */
const OUTPUT_ROOM = 1 << 19;

/** The most that an operation writes besides its key and twice its text. */
const OUTPUT_SLACK = 512;

const encoder = new TextEncoder();

export class LineBuffer {
  readonly machine: RowMachine = new Machine<Exports>(code.wasm, Room.Input + (1 << 20));

  constructor() {
    this.setFieldWords(1);
  }

  get count(): number {
    return this.#get(Run.Rows);
  }

  get isFull(): boolean {
    return this.count === this.#get(Run.MaxRows) ||
      this.#get(Run.Output) - this.#get(Run.OutputStart) > OUTPUT_ROOM - 4096;
  }

  get output(): Uint8Array {
    return this.machine.bytes.subarray(this.#get(Run.OutputStart), this.#get(Run.Output));
  }

  /** A {@link Source} for each line of the output. */
  get sources(): Int32Array {
    return this.machine.words.subarray(Room.Sources / 4, Room.Stretches / 4);
  }

  /** Empties the buffer, and moves it to an address behind the input. */
  startAt(address: number): void {
    this.machine.reserve(address + OUTPUT_ROOM + OUTPUT_SLACK);
    this.#set(Run.OutputStart, address);
    this.#set(Run.OutputEnd, address + OUTPUT_ROOM);
    this.clear();
  }

  /** Adds a line that the row converter has made, and returns its length. The output must not be full. */
  add(
    { seriesKey, fields, time, fieldBits }: ConvertedRow,
    start: number,
    end: number,
    line: number,
  ): number {
    const [outputStart, lineStart] = [this.#get(Run.OutputStart), this.#get(Run.Output)];
    this.machine.reserve(lineStart + (seriesKey.length + fields.length + time.length) * 3 + OUTPUT_SLACK);
    const { bytes, words } = this.machine;
    const keyEnd = lineStart + encoder.encodeInto(seriesKey, bytes.subarray(lineStart)).written;
    const lineEnd = keyEnd + encoder.encodeInto(`${fields}${time}\n`, bytes.subarray(keyEnd)).written;
    const source = Room.Sources / 4 + this.count * Source.Width;
    words[source + Source.OutputEnd] = lineEnd - outputStart;
    words[source + Source.Start] = start;
    words[source + Source.End] = end;
    words[source + Source.Line] = line;
    words[source + Source.KeyEnd] = keyEnd - outputStart;
    words[source + Source.TimeStart] = lineEnd - 1 - time.length - outputStart;
    const traceWords = this.#get(Run.TraceSize) / 4;
    const bits = Room.Traces / 4 + this.count * traceWords + Trace.FieldBits;
    for (let word = 0; word < traceWords - Trace.FieldBits; word++) words[bits + word] = fieldBits[word] ?? 0;
    pathCounts.converterRows++;
    this.#set(Run.Rows, this.count + 1);
    this.#set(Run.Output, lineEnd);
    return lineEnd - lineStart;
  }

  /** Says how many words of field bits the rows that follow have. The output must be empty. */
  setFieldWords(words: number): void {
    const size = (Trace.FieldBits + words) * 4;
    this.#set(Run.TraceSize, size);
    this.#set(Run.MaxRows, Math.min(Limit.Rows, (Room.Program - Room.Traces) / size));
  }

  /** A {@link Trace} for each line of the output, valid until the next call. */
  trace(): Int32Array {
    this.machine.exports.traceRows();
    return this.machine.words.subarray(
      Room.Traces / 4,
      (Room.Traces + this.count * this.#get(Run.TraceSize)) / 4,
    );
  }

  clear(): void {
    this.#set(Run.Rows, 0);
    this.#set(Run.Output, this.#get(Run.OutputStart));
  }

  #get(address: number): number {
    return this.machine.words[address >> 2]!;
  }

  #set(address: number, value: number): void {
    this.machine.words[address >> 2] = value;
  }
}
