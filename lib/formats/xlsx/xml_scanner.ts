// Scans the XML of a workbook as it is unpacked, from bytes to offsets. It knows what workbooks use: elements,
// attributes, text, comments and CDATA. Prefixes of names are passed over, and a DOCTYPE is refused.

import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, find, spells, toBytes, toText } from "../../codec/bytes.ts";
import { groupDigits } from "../../codec/quote.ts";
import { sniffWideEncoding, transcode } from "../../io/encodings.ts";
import { Feed } from "../../io/feed.ts";
import type { Input } from "../../io/inputs.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import { COPY_AGAIN } from "../../io/random_access.ts";
import { type Source, SourceError } from "../../io/source.ts";

const enum Mark {
  Bang = 33,
  Ampersand = 38,
  Apostrophe = 39,
  Slash = 47,
  Semicolon = 59,
  Open = 60,
  Close = 62,
  Question = 63,
}

const STEP = 1 << 18;
const ENTITIES: Readonly<Record<string, string>> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** As in `&#x0010FFFF;`. */
const LONGEST_ENTITY = 12;

/** What stands between `<` and the end of a comment or an instruction, and of CDATA. */
const SECTIONS = [["!--", "-->"], ["?", "?>"], ["![CDATA[", "]]>"]] as const;

export function damagedWorkbook(reason: string): SourceError {
  const help = `${COPY_AGAIN}, or open it in a spreadsheet and save it as .xlsx or CSV`;
  return new SourceError("damaged-file", `the workbook is damaged: ${reason}`, help);
}

export interface XmlHandler {
  /** An empty element is opened and closed. */
  open(xml: XmlScanner): void;
  close?(xml: XmlScanner): void;
}

export class XmlScanner {
  bytes: Uint8Array = new Uint8Array(0);
  /** While this is set, text is decoded into it. */
  capture: ByteWriter | undefined;
  /** The value of the attribute that `has` found last. */
  valueStart = 0;
  valueEnd = 0;
  readonly #handler: XmlHandler;
  readonly #part: string;
  #nameStart = 0;
  #nameEnd = 0;
  /** The start and end of each attribute's name and value. */
  readonly #spans: number[] = [];
  #spanCount = 0;
  #depth = 0;
  #hasRoot = false;

  constructor(handler: XmlHandler, part: string) {
    this.#handler = handler;
    this.#part = part;
  }

  is(name: string): boolean {
    return spells(this.bytes, this.#nameStart, this.#nameEnd, name);
  }

  has(attribute: string): boolean {
    const spans = this.#spans;
    for (let i = 0; i < this.#spanCount; i += 4) {
      if (!spells(this.bytes, spans[i]!, spans[i + 1]!, attribute)) continue;
      this.valueStart = spans[i + 2]!;
      this.valueEnd = spans[i + 3]!;
      return true;
    }
    return false;
  }

  /** An attribute's value. It allocates. */
  get(attribute: string): string | undefined {
    if (!this.has(attribute)) return undefined;
    const text = new ByteWriter(this.valueEnd - this.valueStart);
    this.#decode(this.valueStart, this.valueEnd, text);
    return toText(text.view());
  }

  /** Scans the whole tags and texts, and returns how many bytes they take. */
  scan(bytes: Uint8Array): number {
    this.bytes = bytes;
    for (let at = 0;;) {
      const open = find(bytes, Mark.Open, at, bytes.length);
      const first = bytes[open + 1];
      if (first === undefined) return at;
      if (this.capture && open > at) this.#decode(at, open, this.capture);
      at = first === Mark.Bang || first === Mark.Question ? this.#section(open + 1) : this.#tag(open + 1);
      if (at < 0) return open;
    }
  }

  finish(): void {
    if (this.#depth !== 0 || !this.#hasRoot) throw this.#malformed();
  }

  #malformed(): SourceError {
    return damagedWorkbook(`${this.#part} is not well-formed XML`);
  }

  /** This and the next return where they end, or -1 if that is past the bytes. */
  #section(start: number): number {
    const { bytes } = this;
    const [opening, closing] = SECTIONS.find(([word]) => spells(bytes, start, start + word.length, word)) ??
      [];
    if (!opening && bytes.length - start > LONGEST_ENTITY) throw this.#malformed();
    for (
      let at = opening ? start + opening.length + closing!.length - 1 : Infinity;
      at < bytes.length;
      at++
    ) {
      if (bytes[at] !== Mark.Close || !spells(bytes, at + 1 - closing!.length, at + 1, closing!)) continue;
      if (closing === "]]>") this.capture?.copy(bytes, start + opening!.length, at + 1 - closing.length);
      return at + 1;
    }
    return -1;
  }

  #tag(start: number): number {
    const { bytes } = this;
    const spans = this.#spans;
    const isClosing = bytes[start] === Mark.Slash;
    let at = isClosing ? start + 1 : start;
    this.#nameStart = at;
    for (
      ;
      at < bytes.length && bytes[at]! > Byte.Space && bytes[at] !== Mark.Close && bytes[at] !== Mark.Slash;
      at++
    ) {
      if (bytes[at] === Byte.Colon) this.#nameStart = at + 1;
    }
    this.#nameEnd = at;
    let count = 0;
    for (let nameStart = at, nameEnd = at; at < bytes.length && bytes[at] !== Mark.Close; at++) {
      const byte = bytes[at]!;
      if (byte === Byte.Quote || byte === Mark.Apostrophe) {
        spans[count++] = nameStart;
        spans[count++] = nameEnd;
        spans[count++] = at + 1;
        spans[count++] = at = find(bytes, byte, at + 1, bytes.length);
      } else if (byte > Byte.Space && byte !== Byte.Equals && byte !== Byte.Colon) {
        if (nameEnd !== at) nameStart = at;
        nameEnd = at + 1;
      }
    }
    if (at >= bytes.length) return -1;
    this.#spanCount = count;
    this.#hasRoot = true;
    if (!isClosing) {
      this.#depth++;
      this.#handler.open(this);
    }
    if (isClosing || bytes[at - 1] === Mark.Slash) {
      if (--this.#depth < 0) throw this.#malformed();
      this.#handler.close?.(this);
    }
    return at + 1;
  }

  #decode(start: number, end: number, output: ByteWriter): void {
    const { bytes } = this;
    const target = output.reserve(end - start);
    let to = output.length;
    for (let at = start; at < end; at++) {
      const byte = bytes[at]!;
      // XML reads every line end as a line feed.
      if (byte === Byte.Return && bytes[at + 1] === Byte.LineFeed) continue;
      if (byte !== Mark.Ampersand) {
        target[to++] = byte === Byte.Return ? Byte.LineFeed : byte;
        continue;
      }
      const name = toText(
        bytes,
        at + 1,
        at = find(bytes, Mark.Semicolon, at, Math.min(end, at + LONGEST_ENTITY)),
      );
      const code = /^#(\d+|x[\da-f]+)$/i.test(name) ? Number(`0${name.slice(1)}`) : NaN;
      const character = code <= 0x10ffff
        ? String.fromCodePoint(code)
        : Object.hasOwn(ENTITIES, name)
        ? ENTITIES[name]
        : undefined;
      if (character === undefined || bytes[at] !== Mark.Semicolon) throw this.#malformed();
      for (const spelt of toBytes(character)) target[to++] = spelt;
    }
    output.length = to;
  }
}

async function asUtf8(source: Source): Promise<Source> {
  const feed = new Feed(source);
  const encoding = sniffWideEncoding(await feed.peek((bytes) => bytes.length >= 4));
  return encoding ? transcode(feed, encoding) : feed;
}

/** Scans a part of a workbook, and yields after each step. No tag or text may be longer than `maxLength`. */
export async function* scanSteps(part: Input, handler: XmlHandler, maxLength: number): AsyncGenerator<void> {
  const xml = new XmlScanner(handler, part.fileName);
  const held = new ByteWriter(STEP);
  const opened = await part.open();
  try {
    const feed = new Feed(await asUtf8(opened.source));
    for (;;) {
      // Reading as much again as is held keeps the scanning of a long text linear.
      const room = Math.max(STEP, held.length);
      const length = await feed.fill(held.reserve(room).subarray(held.length, held.length + room), true);
      if (length === 0) return xml.finish();
      held.length += length;
      const used = xml.scan(held.view());
      held.bytes.copyWithin(0, used, held.length);
      held.length -= used;
      if (Math.max(held.length, xml.capture?.length ?? 0) > maxLength) {
        const message = `${part.fileName} of the workbook has a text of more than ${
          groupDigits(maxLength)
        } bytes`;
        throw new SourceError("line-too-long", message, "if you trust the file, raise --max-line-length");
      }
      yield;
    }
  } finally {
    opened.close();
  }
}

export async function scanPart(part: Input, handler: XmlHandler, maxLength: number): Promise<void> {
  for await (const _ of scanSteps(part, handler, maxLength)) await takeTurnIfDue();
}
