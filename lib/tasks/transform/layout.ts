// Turns a finished draft into the pieces from which each record's output is put together.

import type { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte } from "../../codec/bytes.ts";
import { Kind } from "../../codec/grammar.ts";
import type { Column, Draft } from "./draft.ts";
import { spellName } from "../../codec/escape.ts";

/** The columns of a piece: fixed text from the pool of literals, and then something from the record. */
export const enum Piece {
  LiteralStart,
  LiteralEnd,
  Part,
  /** For a span, the index of its start among the record's value offsets. For a slot, its number. */
  From,
  To,
  Width,
}

export const enum Part {
  Span,
  /** A span that ends with the record. */
  Rest,
  Whole,
  Slot,
  /** These three write the time with its space, if there is one. */
  SameTime,
  NewTime,
  RescaledTime,
  LineEnd,
}

class Layout {
  readonly pieces: number[] = [];
  readonly #draft: Draft;
  readonly #pool: ByteWriter;
  #literalStart: number;
  /** The column of the record with which the last piece ends, if that is a span. */
  #spanEnd: number | undefined;

  constructor(draft: Draft, pool: ByteWriter) {
    this.#draft = draft;
    this.#pool = pool;
    this.#literalStart = pool.length;
  }

  addLine(measurement: string | undefined, fields: readonly Column[], time: Part): void {
    const { shape, dialect, keepsMeasurementSpelling, tags } = this.#draft;
    if (this.pieces.length > 0) this.add(Part.LineEnd);
    if (measurement === undefined && keepsMeasurementSpelling) {
      if (shape.measurementLength > 0) this.#pool.copy(shape.text, 0, shape.measurementLength);
      else this.#addMeasurementOfOutline();
    } else this.#pool.text(spellName(measurement ?? this.#draft.measurement, "measurement", dialect));
    for (const tag of tags) this.#addColumn(tag, Byte.Comma);
    fields.forEach((field, i) => this.#addColumn(field, i === 0 ? Byte.Space : Byte.Comma));
    if (time === Part.SameTime && this.#spanEnd === shape.columnCount - 1) {
      this.pieces[this.pieces.length - Piece.Width + Piece.Part] = Part.Rest;
    } else this.add(time);
  }

  add(part: Part, from = 0): void {
    this.pieces.push(this.#literalStart, this.#pool.length, part, from, from + 1);
    this.#literalStart = this.#pool.length;
    this.#spanEnd = part === Part.Span ? from / 2 : undefined;
  }

  #addMeasurementOfOutline(): void {
    this.add(Part.Span, this.#draft.shape.columnCount * 2);
    this.#spanEnd = -1;
  }

  #addColumn({ key, kind, value, source, keepsSpelling }: Column, delimiter: Byte): void {
    const { shape, dialect, isReordered } = this.#draft;
    const pool = this.#pool;
    const followsSpan = this.#spanEnd === source - 1 && keepsSpelling && value.place === "record" &&
      (!isReordered || source > shape.tagCount) &&
      shape.text[shape.keyStart(source) - 1] === delimiter;
    if (followsSpan) {
      this.pieces[this.pieces.length - Piece.Width + Piece.To] = source * 2 + 1;
      this.#spanEnd = source;
      return;
    }
    pool.byte(delimiter);
    if (keepsSpelling) pool.copy(shape.text, shape.keyStart(source), shape.ends[source]!);
    else pool.text(`${spellName(key, kind === Kind.Tag ? "tag key" : "field key", dialect)}=`);
    this.#spanEnd = undefined;
    if (value.place === "constant") pool.copy(value.constant);
    else if (value.place === "slot") this.add(Part.Slot, value.index);
    else this.add(Part.Span, value.index * 2);
  }
}

/** The pieces of a draft's lines, without the last line end. Their fixed text is added to `pool`. */
export function layOut(draft: Draft, pool: ByteWriter, rescales: boolean): number[] {
  const layout = new Layout(draft, pool);
  if (draft.counters.size === 0 && !rescales) {
    layout.add(Part.Whole);
    return layout.pieces;
  }
  const lines = new Map<string | undefined, Column[]>();
  for (const field of draft.fields) {
    if (!lines.has(field.movesTo)) lines.set(field.movesTo, []);
    lines.get(field.movesTo)!.push(field);
  }
  const time = draft.hasNewTime ? Part.NewTime : rescales ? Part.RescaledTime : Part.SameTime;
  for (const [measurement, fields] of lines) layout.addLine(measurement, fields, time);
  return layout.pieces;
}
