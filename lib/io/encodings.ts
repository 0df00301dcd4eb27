import { Byte, concat, findInvalidUtf8, NO_BYTES, utf8LengthAt } from "../codec/bytes.ts";
import { quote } from "../codec/quote.ts";
import { inputBytes } from "../codec/record_cursor.ts";
import { usageError } from "../core/report/failure.ts";
import { builtin } from "./builtins.ts";
import { CODE_PAGES } from "./code_pages.ts";
import type { Feed } from "./feed.ts";
import { chunksOf, chunkSource, type Source } from "./source.ts";

/**
 * Decodes a chunk; the last call has no bytes. What cannot be decoded becomes half of a surrogate pair and
 * then an invalid byte, which the readers refuse at its line and column.
 */
type Decode = (chunk: Uint8Array) => string;

const UNDECODABLE = "\udfff";

/** The name under which an encoding is known here, or a usage error. */
export function resolveEncoding(label: string): string {
  const name = label.toLowerCase().replaceAll("_", "-");
  const page = /^(?:ibm|cp|dos)?-?(437|850)$/.exec(name)?.[1];
  if (page) return `ibm${page}`;
  const wide = /^(?:utf-?(16|32)|ucs-?2)-?(le|be)?$/.exec(name);
  if (wide) return `utf-${wide[1] ?? 16}${wide[2] ?? ""}`;
  const aliases: Record<string, string> = {
    cp932: "shift_jis",
    cp936: "gbk",
    cp949: "euc-kr",
    cp950: "big5",
  };
  const respelt = name.replace("latin-", "latin").replace(/-(sig|bom)$/, "");
  for (const candidate of [label, Object.hasOwn(aliases, name) ? aliases[name]! : respelt]) {
    try {
      return new TextDecoder(candidate).encoding;
    } catch {
      continue;
    }
  }
  throw usageError(
    `unknown encoding ${quote(label)}`,
    "use a name such as utf-8, utf-16le, windows-1250 or shift_jis",
  );
}

/** The wide encoding that a byte-order mark declares, or that NULs between ASCII letters betray. */
export function sniffWideEncoding(head: Uint8Array): string | undefined {
  const [a, b, c, d] = head;
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? "utf-32le" : "utf-16le";
  if (a === 0xfe && b === 0xff) return "utf-16be";
  if (a === 0 && b === 0 && c === 0xfe && d === 0xff) return "utf-32be";
  const isText = (byte = 0): boolean => byte >= 9 && byte < 127;
  if (isText(a) && b === 0 && isText(c) && d === 0) return "utf-16le";
  return a === 0 && isText(b) && c === 0 && isText(d) ? "utf-16be" : undefined;
}

function fromCodes(count: number, codeAt: (index: number) => number): string {
  let text = "";
  for (let done = 0; done < count; done += 4096) {
    const codes: number[] = [];
    for (let i = done; i < Math.min(count, done + 4096); i++) codes.push(codeAt(i));
    text += String.fromCodePoint(...codes);
  }
  return text;
}

function wideDecoder(width: 2 | 4, littleEndian: boolean): Decode {
  let rest = NO_BYTES;
  return (chunk) => {
    if (chunk.length === 0) return rest.length > 0 ? UNDECODABLE : "";
    const bytes = concat([rest, chunk]);
    const view = new DataView(bytes.buffer);
    const codeAt = (i: number): number => {
      const code = width === 2 ? view.getUint16(i * 2, littleEndian) : view.getUint32(i * 4, littleEndian);
      return code > 0x10ffff ? UNDECODABLE.charCodeAt(0) : code;
    };
    let count = Math.floor(bytes.length / width);
    if (count > 0 && codeAt(count - 1) >> 10 === 0xd800 >> 10) count--;
    rest = bytes.subarray(count * width);
    return fromCodes(count, codeAt);
  };
}

function decoderFor(encoding: string): Decode {
  const wide = /^utf-(16|32)(le|be)?$/.exec(encoding);
  if (wide) return wideDecoder(wide[1] === "16" ? 2 : 4, wide[2] !== "be");
  const page = CODE_PAGES[encoding];
  if (page) {
    const upper = page.replaceAll("\ufffd", UNDECODABLE);
    return (chunk) =>
      fromCodes(chunk.length, (i) => chunk[i]! < 128 ? chunk[i]! : upper.charCodeAt(chunk[i]! - 128));
  }
  const decoder = new TextDecoder(encoding);
  return (chunk) => decoder.decode(chunk, { stream: chunk.length > 0 }).replaceAll("\ufffd", UNDECODABLE);
}

/** Turns text in a resolved encoding into UTF-8. A byte-order mark stays, for the reader to see. */
export function transcode(source: Source, encoding: string): Source {
  const decode = decoderFor(encoding);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunksOf(source, 1 << 16)) yield inputBytes(decode(chunk));
    yield inputBytes(decode(NO_BYTES));
  }
  return chunkSource(chunks(), source.isLive);
}

/** How far past a byte that is not UTF-8 the input is looked at, and how long a live pipe is given for that. */
const EVIDENCE_LENGTH = 1 << 20;
const EVIDENCE_MS = 200;

/**
 * Text in a code page seldom spells a UTF-8 character by chance, so one such character outweighs this many
 * lines with bad bytes. Until more lines than this have had them, the guess stays open.
 */
const BAD_LINES_PER_CHARACTER = 4;

/** What a German ß before a closing quote spells. In UTF-8 it would start a letter of N'Ko. */
const SHARP_S = 0xdf;

/** Passes ASCII through, and lets the other bytes decide between UTF-8 and Windows-1252. */
export class EncodingGuess implements Source {
  readonly isLive: boolean;
  /** The offset from which the input is read as Windows-1252, once that is decided. */
  guessedAt: number | undefined;
  readonly #feed: Feed;
  #decided: Source | undefined;
  /** A stretch that is read as Windows-1252 while the guess stays open. */
  #stretch: Source | undefined;
  #offset = 0;
  #badLines = 0;

  constructor(feed: Feed) {
    this.#feed = feed;
    this.isLive = feed.isLive;
  }

  async read(target: Uint8Array): Promise<number> {
    if (this.#decided) return this.#decided.read(target);
    const decoded = await this.#stretch?.read(target);
    if (decoded) return decoded;
    const read = target.subarray(0, await this.#feed.read(target));
    const ascii = builtin("buffer").isAscii(read) ? read.length : read.findIndex((byte) => byte > 127);
    this.#feed.unread(read.subarray(ascii));
    this.#offset += ascii;
    if (ascii > 0 || read.length === 0) return ascii;
    await this.#decide();
    return this.read(target);
  }

  async #decide(): Promise<void> {
    const feed = this.#feed;
    const head = await feed.peek((bytes) => bytes.length >= 4 || bytes.at(-1)! < 128);
    if (isUtf8At(head, 0)) return void (this.#decided = feed);
    const ahead = await feed.peek(
      (bytes, isLate) => isLate || bytes.length >= EVIDENCE_LENGTH,
      EVIDENCE_MS,
    );
    const evidence = ahead.subarray(0, EVIDENCE_LENGTH);
    const isUtf8 = this.#weigh(evidence) * BAD_LINES_PER_CHARACTER >= this.#badLines;
    if (isUtf8 || findInvalidUtf8(evidence, 0, evidence.length) < 0) return void (this.#decided = feed);
    this.guessedAt ??= this.#offset;
    if (this.#badLines > BAD_LINES_PER_CHARACTER) {
      return void (this.#decided = transcode(feed, "windows-1252"));
    }
    // The evidence may end inside a character.
    const stretch = new Uint8Array(evidence.findLastIndex((byte) => byte < 128) + 1 || evidence.length);
    await feed.read(stretch);
    this.#stretch = transcode(chunkSource([stretch], false), "windows-1252");
  }

  /** Counts the lines with bad bytes, and returns the number of UTF-8 characters past ASCII. */
  #weigh(bytes: Uint8Array): number {
    let characters = 0;
    let isCounted = false;
    for (let i = 0; i < bytes.length; i++) {
      if (bytes[i] === Byte.LineFeed || bytes[i] === Byte.Return) isCounted = false;
      if (bytes[i]! < 128) continue;
      if (isUtf8At(bytes, i)) {
        characters++;
        i += utf8LengthAt(bytes, i, bytes.length) - 1;
      } else if (!isCounted) {
        this.#badLines++;
        isCounted = true;
      }
    }
    return characters;
  }
}

function isUtf8At(bytes: Uint8Array, at: number): boolean {
  return bytes[at] !== SHARP_S && utf8LengthAt(bytes, at, bytes.length) > 0;
}
