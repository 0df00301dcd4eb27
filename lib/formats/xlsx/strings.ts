import { ByteWriter } from "../../codec/byte_writer.ts";
import { toBytes, toText } from "../../codec/bytes.ts";
import { groupDigits } from "../../codec/quote.ts";
import { SourceError } from "../../io/source.ts";
import { writeQuoted } from "../table/quoted_cell.ts";
import type { XmlHandler, XmlScanner } from "./xml_scanner.ts";

const UNDERSCORE = 0x5f;
const LETTER_X = 0x78;

/** Writes a text as a quoted cell. An empty one looks like no cell in a spreadsheet, and becomes none. */
export function writeTextCell(output: ByteWriter, text: Uint8Array, length: number): void {
  if (length === 0) return;
  for (let at = 0; at < length - 1; at++) {
    if (text[at] !== UNDERSCORE || text[at + 1] !== LETTER_X) continue;
    // A character that XML cannot hold is spelt _x000D_.
    text = toBytes(
      toText(text, 0, length).replace(
        /_x([\dA-Fa-f]{4})_/g,
        (_, code: string) => String.fromCharCode(parseInt(code, 16)),
      ),
    );
    length = text.length;
    break;
  }
  writeQuoted(output, text, 0, length);
}

/** Joins the runs of a rich text, and leaves out its phonetic guides. Its owner passes on the tags inside it. */
export class RichText {
  readonly text: ByteWriter = new ByteWriter();
  #isPhonetic = false;

  open(xml: XmlScanner): void {
    if (xml.is("rPh")) this.#isPhonetic = true;
    else if (xml.is("t") && !this.#isPhonetic) xml.capture = this.text;
  }

  close(xml: XmlScanner): void {
    if (xml.is("rPh")) this.#isPhonetic = false;
    xml.capture = undefined;
  }
}

/** The texts that cells refer to by number. They must stay in memory, so they are kept as one run of cells. */
export class SharedStrings implements XmlHandler {
  readonly #cells = new ByteWriter();
  #ends = new Uint32Array(1024);
  #count = 0;
  readonly #current = new RichText();
  readonly #maxLength: number;

  constructor(maxLength: number) {
    this.#maxLength = maxLength;
  }

  open(xml: XmlScanner): void {
    this.#current.open(xml);
  }

  close(xml: XmlScanner): void {
    this.#current.close(xml);
    const { text } = this.#current;
    if (this.#cells.length + text.length + this.#count * Uint32Array.BYTES_PER_ELEMENT > this.#maxLength) {
      const message = `the workbook's shared strings take more than ${groupDigits(this.#maxLength)} bytes`;
      throw new SourceError("expansion-limit", message, "if you trust the file, raise --max-block-size");
    }
    if (!xml.is("si")) return;
    writeTextCell(this.#cells, text.bytes, text.length);
    text.length = 0;
    if (++this.#count === this.#ends.length) {
      const ends = this.#ends;
      (this.#ends = new Uint32Array(ends.length * 2)).set(ends);
    }
    this.#ends[this.#count] = this.#cells.length;
  }

  /** Returns false if there is no such string. */
  write(output: ByteWriter, index: number): boolean {
    if (!(Number.isInteger(index) && index >= 0 && index < this.#count)) return false;
    output.copy(this.#cells.bytes, this.#ends[index], this.#ends[index + 1]);
    return true;
  }
}
