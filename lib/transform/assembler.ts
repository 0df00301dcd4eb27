import type { ByteWriter } from "../codec/byte_writer.ts";
import { Byte, NO_BYTES } from "../codec/bytes.ts";
import { Row } from "../codec/grammar.ts";
import { NANOSECONDS_IN, type Precision } from "../codec/time.ts";
import type { Cursor } from "./cursor.ts";
import { Part, Piece } from "./layout.ts";

/** `copy` moves whole groups of words, and so reads and writes up to this far past the end. */
const OVERRUN = 16;

/** From this length on, the platform's copy is worth the view that it needs. */
const LONG_SPAN = 256;

/** A view that follows a buffer as it is replaced. */
class Window {
  bytes = NO_BYTES;
  view = new DataView(NO_BYTES.buffer);

  show(bytes: Uint8Array): void {
    if (bytes === this.bytes) return;
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }
}

/** Puts a record's output together from its recipe's pieces. */
export class Assembler {
  readonly #output: ByteWriter;
  readonly #literals: ByteWriter;
  readonly #unit: Precision;
  readonly #pool = new Window();
  readonly #input = new Window();
  readonly #target = new Window();

  constructor(output: ByteWriter, literals: ByteWriter, unit: Precision) {
    this.#output = output;
    this.#literals = literals;
    this.#unit = unit;
  }

  /** Says whether the time has kept all its digits. */
  write(pieces: readonly number[], cursor: Cursor): boolean {
    const { batch, record } = cursor;
    const { rows, values } = batch;
    const row = record * Row.Width;
    const first = rows[row + Row.Values]!;
    const input = this.#input;
    let isExact = true;
    input.show(batch.bytes);
    this.#pool.show(this.#literals.bytes);
    for (let i = 0; i < pieces.length; i += Piece.Width) {
      this.#copy(this.#pool, pieces[i + Piece.LiteralStart]!, pieces[i + Piece.LiteralEnd]!);
      const part = pieces[i + Piece.Part]!;
      const from = pieces[i + Piece.From]!;
      if (part <= Part.Whole) {
        const start = part === Part.Whole ? rows[row + Row.Start]! : values[first + from]!;
        const end = part === Part.Span ? values[first + pieces[i + Piece.To]!]! : rows[row + Row.End]!;
        this.#copy(input, start, end);
      } else if (!this.#writePart(part, from, cursor)) isExact = false;
    }
    this.#output.byte(Byte.LineFeed);
    return isExact;
  }

  #writePart(part: Part, slot: number, cursor: Cursor): boolean {
    const { batch, record, scratch, slots, seconds, nanoseconds } = cursor;
    const output = this.#output;
    if (part === Part.Slot) output.copy(scratch.bytes, slots[slot]!, slots[slot + 1]!);
    else if (part === Part.LineEnd) output.byte(Byte.LineFeed);
    else if (batch.hasTime(record)) {
      output.byte(Byte.Space);
      if (part === Part.RescaledTime) return batch.writeTime(output, record, this.#unit);
      if (part === Part.SameTime) this.#copy(this.#input, batch.timeStart(record), batch.end(record));
      else if (seconds <= 0) output.text(String(BigInt(seconds) * NANOSECONDS_IN.s + BigInt(nanoseconds)));
      else {
        output.digits(seconds);
        output.digits(nanoseconds, 9);
      }
    }
    return true;
  }

  #copy({ bytes, view }: Window, start: number, end: number): void {
    const output = this.#output;
    if (end - start >= LONG_SPAN || end + OVERRUN > bytes.length) return output.copy(bytes, start, end);
    this.#target.show(output.reserve(end - start + OVERRUN));
    const target = this.#target.view;
    for (let from = start, to = output.length; from < end; from += 16, to += 16) {
      target.setInt32(to, view.getInt32(from, true), true);
      target.setInt32(to + 4, view.getInt32(from + 4, true), true);
      target.setInt32(to + 8, view.getInt32(from + 8, true), true);
      target.setInt32(to + 12, view.getInt32(from + 12, true), true);
    }
    output.length += end - start;
  }
}
