import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte } from "../../codec/bytes.ts";
import type { Dialect, NameGrammar } from "../../codec/dialect.ts";
import { Kind } from "../../codec/grammar.ts";
import type { Shape } from "../../core/batch/shape.ts";
import { Name } from "./digest.ts";
import { Hasher, OVERREAD } from "../../core/hash/hasher.ts";
import { integerRows } from "../../core/rows.ts";

/** Appends a name without its escapes, and hashes that. */
export class Unescaper {
  readonly text = new ByteWriter(256);
  #view: DataView = new DataView(this.text.bytes.buffer);

  add(source: Uint8Array, start: number, end: number, grammar: NameGrammar, hasher: Hasher): void {
    const { text } = this;
    const bytes = text.reserve(end - start + OVERREAD);
    const from = text.length;
    let to = from;
    for (let i = start; i < end; i++) {
      if (source[i] === Byte.Backslash && i + 1 < end && grammar.escapes[source[i + 1]!] === 1) i++;
      bytes[to++] = source[i]!;
    }
    if (this.#view.byteLength !== bytes.length) this.#view = new DataView(bytes.buffer);
    hasher.bytes(this.#view, from, text.length = to);
  }
}

/** The names of a digest's shapes, with their hashes. */
export class NameList {
  readonly rows = integerRows();
  readonly #unescaper = new Unescaper();
  readonly #hasher = new Hasher();

  get text(): Uint8Array {
    return this.#unescaper.text.view();
  }

  clear(): void {
    this.rows.length = this.#unescaper.text.length = 0;
  }

  /** Returns where the measurement's row starts. The rows of the columns follow it. */
  add(shape: Shape, dialect: Dialect, context: Hasher): number {
    const hasher = this.#hasher.start(context.low, context.high);
    const first = this.#add(shape.text, 0, shape.measurementLength, dialect.measurement, Kind.Tag);
    const { low, high } = hasher;
    for (let column = 0; column < shape.columnCount; column++) {
      const start = shape.keyStart(column);
      const grammar = column < shape.tagCount ? dialect.tagKey : dialect.fieldKey;
      hasher.start(low, high);
      this.#add(shape.text, start, start + shape.keyLength(column), grammar, shape.kind(column));
    }
    return first;
  }

  #add(source: Uint8Array, start: number, end: number, grammar: NameGrammar, kind: Kind): number {
    const row = this.rows.add(Name.Width);
    const { cells } = this.rows;
    cells[row + Name.Start] = this.#unescaper.text.length;
    this.#unescaper.add(source, start, end, grammar, this.#hasher);
    cells[row + Name.End] = this.#unescaper.text.length;
    cells[row + Name.Low] = this.#hasher.low;
    cells[row + Name.High] = this.#hasher.high;
    cells[row + Name.Kind] = kind;
    return row;
  }
}
