import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, byteSet, toBytes } from "../../codec/bytes.ts";
import { Kind } from "../../codec/grammar.ts";
import type { Precision } from "../../codec/time.ts";
import { isTrue } from "../../codec/values.ts";
import type { Batch } from "../../core/batch/batch.ts";
import { Rfc3339Writer } from "../../core/time/rfc3339_writer.ts";
import { writeFloat, writeInteger } from "../json/spelling.ts";
import { copyUnescaped, RecordTime, unescapesOf } from "./values.ts";

/** A spreadsheet in a country of decimal commas parts cells at a semicolon, and some readers at a tab. */
const NEEDS_QUOTES = byteSet('",;\t\r\n');

/** Readers trim a cell's spaces, and take a row that starts with # for a comment. */
const NEEDS_QUOTES_AT_EDGE = byteSet(" #");

/** What makes a spreadsheet run a cell, as OWASP lists it. */
const STARTS_FORMULA = byteSet("=+-@\t\r");

const APOSTROPHE = 0x27;

/**
 * `guarded` puts an apostrophe before a formula. The readers of annotated CSV drop one carriage return before
 * each line feed, even inside quotes, so `annotated` gives them one more.
 */
export type CellStyle = "plain" | "guarded" | "annotated";

/** Spells values as the cells of CSV. */
export class CsvCells {
  /** How many cells have got an apostrophe before them. */
  guarded = 0;
  readonly #guardsFormulas: boolean;
  readonly #doublesReturns: boolean;
  readonly #text = new ByteWriter();
  readonly #time: RecordTime;
  readonly #times = new Rfc3339Writer();

  constructor(precision: Precision | undefined, style: CellStyle) {
    this.#time = new RecordTime(precision);
    this.#guardsFormulas = style === "guarded";
    this.#doublesReturns = style === "annotated";
  }

  /** The cell for a name. */
  spell(name: string): Uint8Array {
    const [output, bytes] = [new ByteWriter(name.length + 2), toBytes(name)];
    this.#write(output, bytes, bytes.length);
    return output.view();
  }

  time(output: ByteWriter, batch: Batch, record: number): void {
    if (!batch.hasTime(record)) return;
    this.#time.read(batch, record);
    this.#times.write(output, this.#time.seconds, this.#time.nanoseconds);
  }

  value(output: ByteWriter, batch: Batch, record: number, column: number, kind: Kind): void {
    const { bytes } = batch;
    const start = batch.valueStart(record, column);
    const end = batch.valueEnd(record, column);
    if (kind === Kind.Float) writeFloat(output, bytes, start, end);
    else if (kind === Kind.Boolean) output.text(isTrue(bytes[start]!) ? "true" : "false");
    else if (kind === Kind.Integer || kind === Kind.Unsigned) writeInteger(output, bytes, start, end - 1);
    else {
      const quote = kind === Kind.String ? 1 : 0;
      const text = this.#text.reserve(end - start);
      this.#write(
        output,
        text,
        copyUnescaped(bytes, start + quote, end - quote, unescapesOf(kind, batch.dialect), text, 0),
      );
    }
  }

  #write(output: ByteWriter, text: Uint8Array, length: number): void {
    const target = output.reserve(2 * length + 3);
    let needsQuotes = length === 0
      ? 1
      : NEEDS_QUOTES_AT_EDGE[text[0]!]! | NEEDS_QUOTES_AT_EDGE[text[length - 1]!]!;
    for (let i = 0; i < length; i++) needsQuotes |= NEEDS_QUOTES[text[i]!]!;
    let to = output.length;
    if (needsQuotes) target[to++] = Byte.Quote;
    if (this.#guardsFormulas && length > 0 && STARTS_FORMULA[text[0]!] === 1) {
      target[to++] = APOSTROPHE;
      this.guarded++;
    }
    for (let i = 0; i < length; i++) {
      const byte = target[to++] = text[i]!;
      if (byte === Byte.Quote) target[to++] = byte;
      else if (
        byte === Byte.Return && this.#doublesReturns && i + 1 < length && text[i + 1] === Byte.LineFeed
      ) target[to++] = byte;
    }
    if (needsQuotes) target[to++] = Byte.Quote;
    output.length = to;
  }
}
