// Parses one JSON value into a flat list of tokens. Numbers keep their digits, which JSON.parse would round.

import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, byteSet, isDigit, spells, toText, utf8LengthAt } from "../../codec/bytes.ts";
import { groupDigits, quote } from "../../codec/quote.ts";
import { skipDigits } from "../../codec/value_scan.ts";

export const enum Json {
  Object,
  Array,
  String,
  Number,
  True,
  False,
  Null,
}

/** The numbers of a token. An object's tokens are its keys and values in turn. */
const enum Token {
  Kind,
  /** Where it starts and stops in the input. */
  At,
  Stop,
  /** A string's decoded bytes, or a number's, in `text`. */
  Start,
  End,
  /** The token after it and all that it holds. */
  Next,
  Width,
}

export const MAX_DEPTH = 64;
const MAX_TOKENS = 1 << 20;

export function skipSpace(bytes: Uint8Array, from: number): number {
  let at = from;
  while (at < bytes.length && SPACE[bytes[at]!] === 1) at++;
  return at;
}

export const SPACE: Uint8Array = byteSet(" \t\r\n");

/** Why a value cannot be parsed. At the end of the input, it may only be that more is to come. */
export class SyntaxFault {
  readonly at: number;
  readonly message: string;
  readonly rule: "invalid-json" | "invalid-utf8";

  constructor(at: number, message: string, rule: SyntaxFault["rule"] = "invalid-json") {
    this.at = at;
    this.message = message;
    this.rule = rule;
  }
}

/** A value that is past a limit, after which no place to go on from can be trusted. */
export class LimitFault extends SyntaxFault {}

const ESCAPES: Readonly<Record<string, number>> = {
  '"': 34,
  "\\": 92,
  "/": 47,
  b: 8,
  f: 12,
  n: 10,
  r: 13,
  t: 9,
};
const WORDS = [["true", Json.True], ["false", Json.False], ["null", Json.Null]] as const;

/** What Python writes for floats that JSON has no spelling for. */
const NOT_FINITE = ["NaN", "Infinity", "-Infinity"];

export class Tape {
  /** Whether NaN and Infinity are numbers. */
  takesNotFinite = false;
  readonly text = new ByteWriter();
  #tokens = new Int32Array(256 * Token.Width);
  #length = 0;
  #bytes: Uint8Array = new Uint8Array(0);

  /** Parses the value at an offset into token 0, and returns its end. It throws a {@link SyntaxFault}. */
  parse(bytes: Uint8Array, at: number): number {
    this.#bytes = bytes;
    this.#length = this.text.length = 0;
    return this.#value(at, 1);
  }

  kind(token: number): Json {
    return this.#tokens[token + Token.Kind]!;
  }

  at(token: number): number {
    return this.#tokens[token + Token.At]!;
  }

  /** The token as it stands in the input. */
  source(token: number): Uint8Array {
    return this.#bytes.subarray(this.at(token), this.#tokens[token + Token.Stop]);
  }

  start(token: number): number {
    return this.#tokens[token + Token.Start]!;
  }

  end(token: number): number {
    return this.#tokens[token + Token.End]!;
  }

  next(token: number): number {
    return this.#tokens[token + Token.Next]!;
  }

  /** An object's first key, or a key's value. */
  after(token: number): number {
    return token + Token.Width;
  }

  string(token: number): string {
    return toText(this.text.bytes, this.start(token), this.end(token));
  }

  /** The text of a value that is no object or array. That of a null is empty. */
  scalar(token: number): string {
    const kind = this.kind(token);
    return kind === Json.True ? "true" : kind === Json.False ? "false" : this.string(token);
  }

  /** The values in an object or an array, each with its key or its index. */
  children(token: number): [name: string | number, value: number][] {
    const children: [string | number, number][] = [];
    const isArray = this.kind(token) === Json.Array;
    for (let child = this.after(token); child < this.next(token); child = this.next(child)) {
      children.push(isArray ? [children.length, child] : [this.string(child), child = this.after(child)]);
    }
    return children;
  }

  /** The key of a value in an object. */
  keyOf(value: number): number {
    return value - Token.Width;
  }

  is(token: number, word: string): boolean {
    return spells(this.text.bytes, this.start(token), this.end(token), word);
  }

  /** Orders two strings by their bytes. */
  compare(a: number, b: number): number {
    const { bytes } = this.text;
    const [endA, endB] = [this.end(a), this.end(b)];
    let [i, j] = [this.start(a), this.start(b)];
    for (; i < endA && j < endB; i++, j++) if (bytes[i] !== bytes[j]) return bytes[i]! - bytes[j]!;
    return (endA - i) - (endB - j);
  }

  #unexpected(at: number, wanted: string): SyntaxFault {
    const rest = toText(this.#bytes, at, Math.min(at + 24, this.#bytes.length));
    const [found = ""] = /^[\w+.-]+|^./su.exec(rest) ?? [];
    return new SyntaxFault(at, `expected ${wanted}, but found ${found === '"' ? "a quote" : quote(found)}`);
  }

  #value(at: number, depth: number): number {
    const token = this.#length;
    if ((this.#length += Token.Width) > this.#tokens.length) {
      if (token >= MAX_TOKENS * Token.Width) {
        throw new LimitFault(
          at,
          `the record has more than ${groupDigits(MAX_TOKENS)} keys and values, which is the limit`,
        );
      }
      const grown = new Int32Array(this.#tokens.length * 2);
      grown.set(this.#tokens);
      this.#tokens = grown;
    }
    const first = this.#bytes[at];
    const start = this.text.length;
    let kind = Json.String;
    let end: number;
    if (first === Byte.Quote) end = this.#string(at + 1);
    else if (first === Byte.OpenBrace || first === Byte.OpenBracket) {
      kind = first === Byte.OpenBrace ? Json.Object : Json.Array;
      end = this.#container(at, kind, depth);
    } else if (this.takesNotFinite && !isDigit(first!) && (end = this.#notFinite(at)) > at) {
      kind = Json.Number;
    } else if (first === Byte.Minus || isDigit(first!)) {
      kind = Json.Number;
      end = this.#number(at);
    } else {
      const word = WORDS.find(([word]) => spells(this.#bytes, at, at + word.length, word));
      if (!word) throw this.#unexpected(at, "a value");
      kind = word[1];
      end = at + word[0].length;
    }
    const tokens = this.#tokens;
    tokens[token + Token.Kind] = kind;
    tokens[token + Token.At] = at;
    tokens[token + Token.Stop] = end;
    tokens[token + Token.Start] = start;
    tokens[token + Token.End] = this.text.length;
    tokens[token + Token.Next] = this.#length;
    return end;
  }

  #container(open: number, kind: Json, depth: number): number {
    if (depth > MAX_DEPTH) {
      throw new LimitFault(open, `values are nested more than ${MAX_DEPTH} deep, which is the limit`);
    }
    const bytes = this.#bytes;
    const close = kind === Json.Object ? Byte.CloseBrace : Byte.CloseBracket;
    let at = skipSpace(bytes, open + 1);
    if (bytes[at] === close) return at + 1;
    for (;;) {
      if (kind === Json.Object) {
        if (bytes[at] !== Byte.Quote) throw this.#unexpected(at, "a key in double quotes");
        at = skipSpace(bytes, this.#value(at, depth));
        if (bytes[at] !== Byte.Colon) throw this.#unexpected(at, "a colon");
        at = skipSpace(bytes, at + 1);
      }
      at = skipSpace(bytes, this.#value(at, depth + 1));
      if (bytes[at] === close) return at + 1;
      if (bytes[at] !== Byte.Comma) throw this.#unexpected(at, `a comma or ${String.fromCharCode(close)}`);
      at = skipSpace(bytes, at + 1);
    }
  }

  /** The end of such a word, or `at` if none starts there. */
  #notFinite(at: number): number {
    const end = at +
      (NOT_FINITE.find((word) => spells(this.#bytes, at, at + word.length, word))?.length ?? 0);
    this.text.copy(this.#bytes, at, end);
    return end;
  }

  #digits(from: number): number {
    const end = skipDigits(this.#bytes, from, this.#bytes.length);
    if (end === from) throw this.#unexpected(from, "a digit");
    return end;
  }

  #number(start: number): number {
    const bytes = this.#bytes;
    const first = bytes[start] === Byte.Minus ? start + 1 : start;
    let at = this.#digits(first);
    if (bytes[first] === Byte.Zero && at > first + 1) {
      throw new SyntaxFault(start, "a JSON number cannot have a leading zero");
    }
    if (bytes[at] === Byte.Dot) at = this.#digits(at + 1);
    if ((bytes[at]! | 0x20) === Byte.LowerE) {
      at = this.#digits(bytes[at + 1] === Byte.Plus || bytes[at + 1] === Byte.Minus ? at + 2 : at + 1);
    }
    this.text.copy(bytes, start, at);
    return at;
  }

  #string(from: number): number {
    const bytes = this.#bytes;
    for (let at = from, copied = from;;) {
      const byte = at < bytes.length ? bytes[at]! : Byte.Nul;
      if (byte >= 0x80) {
        const length = utf8LengthAt(bytes, at, bytes.length);
        if (length === 0) {
          throw new SyntaxFault(at, `byte 0x${byte.toString(16)} is not UTF-8`, "invalid-utf8");
        }
        at += length;
      } else if (byte === Byte.Quote || byte === Byte.Backslash) {
        this.text.copy(bytes, copied, at);
        if (byte === Byte.Quote) return at + 1;
        copied = at = this.#escape(at);
      } else if (byte >= Byte.Space) at++;
      else if (byte === Byte.LineFeed || byte === Byte.Return) {
        throw new SyntaxFault(at, "the string does not close on its line");
      } else throw new SyntaxFault(at, "a control character in a string must be escaped");
    }
  }

  #escape(at: number): number {
    const simple = ESCAPES[String.fromCharCode(this.#bytes[at + 1]!)];
    if (simple !== undefined) {
      this.text.byte(simple);
      return at + 2;
    }
    const rest = toText(this.#bytes, at, Math.min(at + 12, this.#bytes.length));
    const [spelt] = /^\\u(?:d[89ab][\da-f]{2}\\ud[c-f][\da-f]{2}|(?!d[89a-f])[\da-f]{4})/i.exec(rest) ?? [];
    if (!spelt || spelt.includes("U")) {
      throw /^\\ud[\da-f]{3}/i.test(rest)
        ? new SyntaxFault(
          at,
          `${rest.slice(0, 6)} is half of a surrogate pair, which UTF-8 cannot carry`,
          "invalid-utf8",
        )
        : new SyntaxFault(at, "a backslash in a string must be doubled, unless it starts an escape");
    }
    this.text.text(JSON.parse(`"${spelt}"`));
    return at + spelt.length;
  }
}

/** By {@link Json}. */
export const KIND_NAMES: readonly string[] = [
  "an object",
  "an array",
  "a string",
  "a number",
  "a boolean",
  "a boolean",
  "null",
];
