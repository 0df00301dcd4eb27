import type { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte } from "../../codec/bytes.ts";
import { Row } from "../../codec/grammar.ts";
import { floorDivide, NANOSECONDS_IN, type Precision } from "../../codec/time.ts";
import type { Findings } from "../../core/report/finding.ts";
import { WordView } from "../../core/word_view.ts";
import { tallyLostDigits } from "../convert/converter.ts";
import type { Cursor } from "./cursor.ts";
import { Part, Piece } from "./layout.ts";

/** `copyWords` reads and writes up to this far past the end. Scanned bytes are followed by more padding. */
const OVERRUN = 16;

/** From this length on, the platform's copy is worth the view that it needs. */
const LONG_SPAN = 192;

function copyWords(source: DataView, start: number, end: number, target: DataView, at: number): void {
  for (let from = start, to = at; from < end; from += 16, to += 16) {
    target.setInt32(to, source.getInt32(from, true), true);
    target.setInt32(to + 4, source.getInt32(from + 4, true), true);
    target.setInt32(to + 8, source.getInt32(from + 8, true), true);
    target.setInt32(to + 12, source.getInt32(from + 12, true), true);
  }
}

/** Puts the output of records together from their plan's pieces. */
export class Assembler {
  /** Where the output of each record of the last run ends. */
  readonly ends: number[] = [];
  readonly #output: ByteWriter;
  readonly #literals: ByteWriter;
  readonly #unit: Precision;
  readonly #findings: Findings;
  readonly #pool = new WordView();
  readonly #input = new WordView();
  readonly #target = new WordView();

  constructor(output: ByteWriter, literals: ByteWriter, unit: Precision, findings: Findings) {
    this.#output = output;
    this.#literals = literals;
    this.#unit = unit;
    this.#findings = findings;
  }

  /** Writes a run of records that share a plan, from the cursor's on. */
  write(pieces: Int32Array, cursor: Cursor, count: number): void {
    const { batch: { rows, values, bytes }, record } = cursor;
    const output = this.#output;
    const ends = this.ends;
    const input = this.#input.on(bytes);
    const pool = this.#pool.on(this.#literals.reserve(OVERRUN));
    let target = this.#target.on(output.bytes);
    let room = output.bytes.length - OVERRUN;
    let at = output.length;
    for (let done = 0, row = record * Row.Width; done < count; done++, row += Row.Width) {
      const first = rows[row + Row.Values]!;
      for (let i = 0; i < pieces.length; i += Piece.Width) {
        const literal = pieces[i + Piece.LiteralStart]!;
        const literalEnd = pieces[i + Piece.LiteralEnd]!;
        const part = pieces[i + Piece.Part]!;
        let start = 0;
        let end = 0;
        if (part <= Part.Whole) {
          start = part === Part.Whole ? rows[row + Row.Start]! : values[first + pieces[i + Piece.From]!]!;
          end = part === Part.Span ? values[first + pieces[i + Piece.To]!]! : rows[row + Row.End]!;
        }
        const length = literalEnd - literal + end - start;
        if (at + length > room) {
          output.length = at;
          target = this.#target.on(output.reserve(length + OVERRUN));
          room = output.bytes.length - OVERRUN;
        }
        copyWords(pool, literal, literalEnd, target, at);
        at += literalEnd - literal;
        if (end - start < LONG_SPAN) copyWords(input, start, end, target, at);
        else output.bytes.set(bytes.subarray(start, end), at);
        at += end - start;
        if (part <= Part.Whole) continue;
        output.length = at;
        this.#writePart(part, pieces[i + Piece.From]!, cursor, record + done);
        target = this.#target.on(output.reserve(OVERRUN));
        room = output.bytes.length - OVERRUN;
        at = output.length;
      }
      target.setUint8(at++, Byte.LineFeed);
      ends[done] = at;
    }
    output.length = at;
  }

  #writePart(part: Part, slot: number, cursor: Cursor, record: number): void {
    const { batch, scratch, slots } = cursor;
    const output = this.#output;
    if (part === Part.Slot) return output.copy(scratch.bytes, slots[slot]!, slots[slot + 1]!);
    if (part === Part.LineEnd) return output.byte(Byte.LineFeed);
    if (!batch.hasTime(record)) return;
    output.byte(Byte.Space);
    if (part === Part.SameTime) return output.copy(batch.bytes, batch.timeStart(record), batch.end(record));
    const isExact = part === Part.NewTime
      ? this.#writeNewTime(cursor)
      : batch.writeTime(output, record, this.#unit);
    if (!isExact) tallyLostDigits(this.#findings, batch, record, this.#unit);
  }

  /** Says whether the unit has kept all of the time. */
  #writeNewTime(cursor: Cursor): boolean {
    const output = this.#output;
    if (this.#unit === "ns" && cursor.seconds > 0) {
      output.digits(cursor.seconds);
      output.digits(cursor.nanoseconds, 9);
      return true;
    }
    const [time, unit] = [cursor.time(), NANOSECONDS_IN[this.#unit]];
    output.text(String(floorDivide(time, unit)));
    return time % unit === 0n;
  }
}
