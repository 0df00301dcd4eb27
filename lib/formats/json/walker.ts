// Walks through JSON of any length to its records, and parses them one at a time.
//
// A route of keys leads from the top to the records, and an array on the way stands for each of its items. Only
// the brackets that are open are remembered, so a wrapper of gigabytes is no harder than a file of lines.

import { Byte, find, hasBom, NO_BYTES, toText } from "../../codec/bytes.ts";
import { groupDigits } from "../../codec/quote.ts";
import { InputError, type Place } from "../../core/report/finding.ts";
import { placeIn } from "../../core/report/place.ts";
import type { Rule } from "../../core/rules/catalog.ts";
import { Commas } from "../../core/simd/row_layout.ts";
import { lineEnd } from "../csv/tokenizer.ts";
import type { Fault } from "../table/fault.ts";
import type { Layout } from "./layout.ts";
import { Json, LimitFault, skipSpace, SPACE, SyntaxFault, Tape } from "./tape.ts";

/** What may come next. */
const enum Expects {
  /** At the top, or after a key of the route. */
  Value,
  FirstItem,
  Item,
  Comma,
}

const enum Open {
  List = "[",
  Wrapper = "{",
  /** An object whose values are the records. */
  Keyed = "k",
  /** An array beside the route. */
  Skipped = "s",
}

export interface WalkState {
  /** An {@link Open} for each bracket. */
  readonly open: string;
  readonly expects: Expects;
  /** The bytes of the current line that have been read. An array may be one line of any length. */
  readonly column: number;
}

export const WALK_START: WalkState = { open: "", expects: Expects.Value, column: 0 };

/** During each call, the walker's tape holds the value. */
export interface Visitor {
  readonly layout: Layout;
  /** Returns false to stop before the record. `key` is its key as JSON, in a keyed object. */
  record(start: number, end: number, key?: Uint8Array): boolean;
  /** May take records from an offset on by a faster way. It returns their end and the lines that they pass. */
  takeRun?(at: number, commas: Commas): { end: number; lines: number } | undefined;
  /** An object on the way to the records opens. `level` is the index in the route of the key that it holds. */
  enter(level: number): void;
  /** A value beside the route. It is not parsed if it is an array other than the `columns` of a series. */
  beside(key: string, level: number, at: number, isParsed: boolean): void;
  comment?(line: string): void;
  refuse(fault: Fault, source: Uint8Array): void;
  /** Called before an error ends the walk. */
  flush(): void;
}

/** A fault this close to the end of a piece may only be a word, an escape or a character that was cut. */
const LOOKAHEAD = 24;

/** One line can hold a whole array, so a place looks only this far back for its excerpt. */
const LOOKBEHIND = 100;

const JSON_HELP =
  "JSON has double quotes around keys and strings, no comments, and no comma after the last item";

/** A step's result if more input is needed. */
const WAIT = -1;

export class Walker {
  readonly tape: Tape = new Tape();
  line = 1;
  readonly #visitor: Visitor;
  readonly #maxLength: number;
  #bytes = NO_BYTES;
  #isFinal = false;
  /** Where the current line starts; negative if that was in an earlier piece. */
  #lineStart = 0;
  #stepStart = 0;
  /** How far lines have been counted. */
  #counted = 0;
  #open = "";
  #level = 0;
  #expects = Expects.Value;

  constructor(visitor: Visitor, maxLength: number) {
    this.#visitor = visitor;
    this.#maxLength = maxLength;
  }

  /** Returns how many bytes it is done with, and the state there: the same object if nothing has changed. */
  walk(bytes: Uint8Array, final: boolean, state: WalkState): [used: number, state: WalkState] {
    [this.#bytes, this.#isFinal, this.#lineStart, this.#expects] = [
      bytes,
      final,
      -state.column,
      state.expects,
    ];
    this.#setOpen(state.open);
    let at = this.#counted = 0;
    while (at < bytes.length) {
      const next = this.#step(this.#stepStart = at);
      if (next === WAIT) break;
      for (at = Math.max(at, this.#counted); at < next; at++) {
        if (bytes[at]! > Byte.Return) continue;
        if (bytes[at] !== Byte.LineFeed && (bytes[at] !== Byte.Return || bytes[at + 1] === Byte.LineFeed)) {
          continue;
        }
        this.line++;
        this.#lineStart = at + 1;
      }
    }
    if (final && at === bytes.length && this.#open !== "") {
      const [what, closer] = this.#isInArray() ? ["array", "]"] : ["object", "}"];
      throw this.fatal(
        "invalid-json",
        at,
        `the ${what} does not close, so the input may be cut short`,
        `end it with ${closer}`,
      );
    }
    const [open, expects, column] = [this.#open, this.#expects, at - this.#lineStart];
    const isSame = open === state.open && expects === state.expects && column === state.column;
    return [at, isSame ? state : { open, expects, column }];
  }

  /** The place of an offset in the value at hand. */
  place(at: number): Place {
    return this.placer()(at);
  }

  /** The same for later, when the walk has gone on through the same bytes. */
  placer(): (at: number) => Place {
    const [bytes, line, lineStart] = [this.#bytes, this.line, this.#lineStart];
    const start = Math.max(lineStart, this.#stepStart - LOOKBEHIND, 0);
    return (at) => {
      const place = placeIn({ bytes, start, end: bytes.length, line }, at);
      return place.line === line ? { ...place, column: at - lineStart + 1 } : place;
    };
  }

  fatal(rule: Rule, at: number, message: string, help?: string): InputError {
    this.#visitor.flush();
    return new InputError(rule, { ...this.place(at), message, help });
  }

  get #noun(): string {
    return this.#visitor.layout.kind === "points" ? "point" : "record";
  }

  #isInArray(): boolean {
    return this.#open.endsWith(Open.List) || this.#open.endsWith(Open.Skipped);
  }

  #setOpen(open: string): void {
    this.#open = open;
    this.#level = open.split(Open.Wrapper).length - 1;
  }

  #push(bracket: Open, at: number): number {
    this.#setOpen(this.#open + bracket);
    this.#expects = Expects.FirstItem;
    return at + 1;
  }

  #afterValue(end: number): number {
    if (end !== WAIT) this.#expects = this.#open === "" ? Expects.Value : Expects.Comma;
    return end;
  }

  /** Reads one record, key or mark, and returns its end. */
  #step(at: number): number {
    const bytes = this.#bytes;
    const byte = bytes[at]!;
    const expects = this.#expects;
    if (SPACE[byte] === 1) {
      return byte === Byte.Return && at + 1 === bytes.length && !this.#isFinal ? WAIT : at + 1;
    }
    if (hasBom(bytes, at)) return at + 3;
    if (byte === 0xef && at + 3 > bytes.length && !this.#isFinal) return WAIT;
    if (byte === Byte.Hash) return this.#comment(at);
    const isInArray = this.#isInArray();
    const closer = isInArray ? Byte.CloseBracket : Byte.CloseBrace;
    if (byte === closer && (expects === Expects.FirstItem || expects === Expects.Comma)) {
      this.#setOpen(this.#open.slice(0, -1));
      return this.#afterValue(at + 1);
    }
    const end = this.#run(at);
    if (end > at) return this.#afterValue(end);
    if (expects !== Expects.Comma) {
      return isInArray || expects === Expects.Value ? this.#value(at) : this.#member(at);
    }
    if (byte !== Byte.Comma) {
      throw this.fatal(
        "invalid-json",
        at,
        `expected a comma or ${String.fromCharCode(closer)} after a ${isInArray ? this.#noun : "value"}`,
        JSON_HELP,
      );
    }
    this.#expects = Expects.Item;
    return at + 1;
  }

  #comment(at: number): number {
    const end = lineEnd(this.#bytes, at);
    this.#checkLength(at, end);
    if (end === this.#bytes.length && !this.#isFinal) return WAIT;
    this.#visitor.comment?.(toText(this.#bytes, at, end));
    return end;
  }

  #run(at: number): number {
    const visitor = this.#visitor;
    const { route, isListed } = visitor.layout;
    if (!visitor.takeRun || this.#level < route.length) return at;
    const isAtTop = this.#open === "";
    if (isAtTop ? isListed && this.#bytes[at] === Byte.OpenBracket : !this.#open.endsWith(Open.List)) {
      return at;
    }
    const commas = isAtTop ? Commas.None : this.#expects === Expects.Comma ? Commas.All : Commas.AfterFirst;
    const { end = at, lines = 0 } = visitor.takeRun(at, commas) ?? {};
    this.line += lines;
    if (lines > 0) this.#lineStart = this.#bytes.lastIndexOf(Byte.LineFeed, end - 1) + 1;
    return this.#counted = end;
  }

  #value(at: number): number {
    const { route, kind, isListed } = this.#visitor.layout;
    const [byte, inner] = [this.#bytes[at], this.#open.at(-1)];
    const isOnRoute = this.#level < route.length;
    if (inner === Open.Skipped) return this.#parse(at, () => true);
    if (byte === Byte.OpenBracket && inner !== Open.List && (isOnRoute || isListed)) {
      return this.#push(Open.List, at);
    }
    if (byte === Byte.OpenBrace && isOnRoute) {
      this.#visitor.enter(this.#level);
      return this.#push(Open.Wrapper, at);
    }
    if (byte === Byte.OpenBrace && kind === "keyed") return this.#push(Open.Keyed, at);
    return this.#parse(at, (end) => {
      if (inner === Open.Wrapper && this.tape.kind(0) === Json.Null) return true;
      if (!isOnRoute) return this.#visitor.record(at, end);
      const message = `expected an object with the key "${route[this.#level]}"`;
      this.#visitor.refuse(
        { ...this.place(at), rule: "invalid-point", message },
        this.#bytes.subarray(at, end),
      );
      return true;
    });
  }

  #member(start: number): number {
    const [bytes, visitor, level] = [this.#bytes, this.#visitor, this.#level - 1];
    if (bytes[start] !== Byte.Quote) {
      throw this.fatal("invalid-json", start, "expected a key in double quotes", JSON_HELP);
    }
    const keyEnd = this.#tryParse(start);
    if (typeof keyEnd !== "number") return this.#refuseSyntax(start, keyEnd);
    const [key, colon] = [this.tape.string(0), skipSpace(bytes, keyEnd)];
    const at = skipSpace(bytes, colon + 1);
    if (at >= bytes.length) return this.#refuseSyntax(start, new SyntaxFault(bytes.length, ""));
    if (bytes[colon] !== Byte.Colon) throw this.fatal("invalid-json", colon, "expected a colon", JSON_HELP);
    if (this.#open.endsWith(Open.Keyed)) {
      return this.#parse(at, (end) => visitor.record(at, end, bytes.subarray(start, keyEnd)));
    }
    if (key === visitor.layout.route[level]) {
      this.#expects = Expects.Value;
      return at;
    }
    if (bytes[at] === Byte.OpenBracket && key !== "columns") {
      visitor.beside(key, level, start, false);
      return this.#push(Open.Skipped, at);
    }
    return this.#parse(at, () => {
      visitor.beside(key, level, start, true);
      return true;
    });
  }

  #tryParse(start: number): number | SyntaxFault {
    this.tape.takesNotFinite = this.#visitor.layout.kind !== "points";
    try {
      return this.tape.parse(this.#bytes, start);
    } catch (fault) {
      if (fault instanceof LimitFault) throw this.fatal(fault.rule, fault.at, fault.message);
      if (fault instanceof SyntaxFault) return fault;
      throw fault;
    }
  }

  /** Parses a value, and hands its end to `take`, which says whether to go on. */
  #parse(start: number, take: (end: number) => boolean): number {
    const end = this.#tryParse(start);
    if (typeof end !== "number") return this.#refuseSyntax(start, end);
    this.#checkLength(start, end);
    if (end === this.#bytes.length && !this.#isFinal && this.tape.kind(0) > Json.Array) return WAIT;
    return take(end) ? this.#afterValue(end) : WAIT;
  }

  /** Outside any bracket, reading goes on at the next line that is not indented like the rest of an object. */
  #refuseSyntax(start: number, fault: SyntaxFault): number {
    const [bytes, final] = [this.#bytes, this.#isFinal];
    const reach = Math.min(fault.at + LOOKAHEAD, bytes.length);
    this.#checkLength(start, Math.min(fault.at, bytes.length));
    if (
      !final && fault.at + LOOKAHEAD > bytes.length && find(bytes, Byte.LineFeed, fault.at, reach) >= reach
    ) return WAIT;
    const isCut = fault.at >= bytes.length;
    const message = isCut
      ? `the input ends inside this ${this.#noun}, so it may be cut short`
      : fault.message;
    const help = isCut
      ? undefined
      : fault.rule === "invalid-json"
      ? JSON_HELP
      : "name the input's encoding with --encoding";
    if (this.#open !== "") throw this.fatal(fault.rule, isCut ? start : fault.at, message, help);
    let end = lineEnd(bytes, start);
    for (;;) {
      const next = end + (bytes[end] === Byte.Return && bytes[end + 1] === Byte.LineFeed ? 2 : 1);
      this.#checkLength(start, end);
      if (next >= bytes.length && !final) return WAIT;
      if (next >= bytes.length || !'\t "}],'.includes(String.fromCharCode(bytes[next]!))) break;
      end = lineEnd(bytes, next);
    }
    const refusal: Fault = fault.at > end
      ? {
        ...this.place(start),
        rule: "invalid-json",
        message: `this ${this.#noun} does not close`,
        help: "end each { with a }",
      }
      : { ...this.place(isCut ? start : fault.at), rule: fault.rule, message, help };
    this.#visitor.refuse(refusal, bytes.subarray(start, end));
    return end;
  }

  #checkLength(start: number, end: number): void {
    if (end - start <= this.#maxLength) return;
    const message = `the ${this.#noun} is longer than ${groupDigits(this.#maxLength)} bytes`;
    throw this.fatal(
      "line-too-long",
      start,
      message,
      "if it is meant to be that long, raise --max-line-length",
    );
  }
}
