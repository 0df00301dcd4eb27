import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, find, hasBom, NO_BYTES } from "../../codec/bytes.ts";
import { groupDigits } from "../../codec/quote.ts";
import { type Detail, InputError, timesOver } from "../../core/report/finding.ts";
import { placeIn } from "../../core/report/place.ts";
import type { Rule } from "../../core/rules/catalog.ts";
import { Source } from "../../core/simd/row_layout.ts";
import { lineEnd } from "../csv/tokenizer.ts";
import { LineOutlet } from "../line_outlet.ts";
import type { Reader, ReaderContext } from "../reader.ts";
import { PointRemark, PointWriter } from "./point.ts";
import { LimitFault, SPACE, SyntaxFault, Tape } from "./tape.ts";

/** What may come next. */
const enum Expects {
  /** Outside any array: a point, or an array of them. */
  Anything,
  FirstItem,
  Item,
  Comma,
}

export interface JsonState {
  readonly expects: Expects;
  /** The bytes of the current line that have been read. An array may be one line of any length. */
  readonly column: number;
}

export const JSON_START: JsonState = { expects: Expects.Anything, column: 0 };

const MAX_ROWS = 2048;

/** A fault this close to the end of a piece may only be a word, an escape or a character that was cut. */
const LOOKAHEAD = 24;

const JSON_HELP = "JSON has double quotes around keys and strings, no NaN, and no comma after the last item";

function isLineEnd(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === Byte.LineFeed || (bytes[at] === Byte.Return && bytes[at + 1] !== Byte.LineFeed);
}

/** Reads points as JSON: one object after another, or arrays of them. */
export class JsonReader implements Reader<JsonState> {
  readonly format = "json";
  line = 1;
  state: JsonState;
  readonly #context: ReaderContext;
  readonly #tape = new Tape();
  readonly #out = new ByteWriter();
  readonly #points: PointWriter;
  readonly #outlet: LineOutlet;
  readonly #sources = new Int32Array(MAX_ROWS * Source.Width);
  #count = 0;
  #bytes = NO_BYTES;
  #firstLine = 1;
  /** Where the current line starts; negative if that was in an earlier piece. */
  #lineStart = 0;
  #stepStart = 0;
  #expects = Expects.Anything;

  constructor(context: ReaderContext, state: JsonState) {
    this.#context = context;
    this.state = state;
    this.#points = new PointWriter(this.#tape, this.#out, context.settings.precision ?? "ns");
    this.#outlet = new LineOutlet(context, "json");
  }

  read(bytes: Uint8Array, final: boolean): number {
    this.#bytes = bytes;
    this.#firstLine = this.line;
    this.#lineStart = -this.state.column;
    this.#expects = this.state.expects;
    this.#count = this.#out.length = 0;
    let at = 0;
    while (at < bytes.length) {
      const next = this.#step(this.#stepStart = at, final);
      if (next < 0) break;
      for (; at < next; at++) {
        if (bytes[at]! > Byte.Return || !isLineEnd(bytes, at)) continue;
        this.line++;
        this.#lineStart = at + 1;
      }
    }
    this.#flush();
    // A little slack, for a line end that may be all that is missing.
    this.#checkLength(at, bytes.length - 2);
    if (final && this.#expects !== Expects.Anything) {
      throw this.#fatal(
        "invalid-json",
        at,
        "the array does not close, so the input may be cut short",
        "end it with ]",
      );
    }
    const [expects, column] = [this.#expects, at - this.#lineStart];
    if (expects !== this.state.expects || column !== this.state.column) this.state = { expects, column };
    return at;
  }

  /** Reads one point or mark, and returns its end, or -1 if it is not whole yet. */
  #step(at: number, final: boolean): number {
    const bytes = this.#bytes;
    const byte = bytes[at]!;
    const expects = this.#expects;
    if (SPACE[byte] === 1) return byte === Byte.Return && at + 1 === bytes.length && !final ? -1 : at + 1;
    if (hasBom(bytes, at)) return at + 3;
    if (byte === Byte.Hash) {
      const end = lineEnd(bytes, at);
      this.#checkLength(at, end);
      return end < bytes.length || final ? end : -1;
    }
    if (byte === Byte.OpenBracket && expects === Expects.Anything) this.#expects = Expects.FirstItem;
    else if (byte === Byte.CloseBracket && (expects === Expects.FirstItem || expects === Expects.Comma)) {
      this.#expects = Expects.Anything;
    } else if (expects !== Expects.Comma) return this.#readPoint(at, final);
    else if (byte === Byte.Comma) this.#expects = Expects.Item;
    else if (byte === 0xef && at + 3 > bytes.length && !final) return -1;
    else throw this.#fatal("invalid-json", at, "expected a comma or ] after a point", JSON_HELP);
    return at + 1;
  }

  #readPoint(start: number, final: boolean): number {
    let end: number;
    try {
      end = this.#tape.parse(this.#bytes, start);
    } catch (fault) {
      if (fault instanceof LimitFault) throw this.#fatal(fault.rule, fault.at, fault.message, undefined);
      if (!(fault instanceof SyntaxFault)) throw fault;
      return this.#refuseSyntax(start, fault, final);
    }
    if (end === this.#bytes.length && !final && this.#bytes[start] !== Byte.OpenBrace) return -1;
    this.#checkLength(start, end);
    if (this.#expects !== Expects.Anything) this.#expects = Expects.Comma;
    const lineStart = this.#out.length;
    try {
      this.#points.write();
      // Escapes can make the line longer than its source.
      const { maxLineLength } = this.#context.settings;
      if (this.#out.length - lineStart > maxLineLength) {
        const message = `as line protocol, the point is longer than ${groupDigits(maxLineLength)} bytes`;
        throw new PointRemark("line-too-long", start, "", message, "raise --max-line-length");
      }
      this.#accept(start, end);
    } catch (remark) {
      if (!(remark instanceof PointRemark)) throw remark;
      this.#out.length = lineStart;
      this.#refuse(start, end, remark);
    }
    return end;
  }

  #accept(start: number, end: number): void {
    for (const warning of this.#points.warnings) {
      const detail = (): Detail => this.#detail(warning.at, warning.message, warning.help);
      this.#context.findings.tally(warning.rule, warning.subject, 1, () => timesOver(detail()));
    }
    this.#out.byte(Byte.LineFeed);
    const row = this.#count++ * Source.Width;
    this.#sources[row + Source.OutputEnd] = this.#out.length;
    this.#sources[row + Source.Start] = start;
    this.#sources[row + Source.End] = end;
    this.#sources[row + Source.Line] = this.line - this.#firstLine;
    if (this.#count === MAX_ROWS) this.#flush();
  }

  /** Outside an array, reading goes on at the next line that is not indented like the rest of an object. */
  #refuseSyntax(start: number, fault: SyntaxFault, final: boolean): number {
    const bytes = this.#bytes;
    const reach = Math.min(fault.at + LOOKAHEAD, bytes.length);
    if (
      !final && fault.at + LOOKAHEAD > bytes.length && find(bytes, Byte.LineFeed, fault.at, reach) === reach
    ) return -1;
    this.#checkLength(start, fault.at);
    const isCut = fault.at >= bytes.length;
    const message = isCut ? "the input ends inside this point, so it may be cut short" : fault.message;
    const help = isCut
      ? undefined
      : fault.rule === "invalid-json"
      ? JSON_HELP
      : "name the input's encoding with --encoding";
    if (this.#expects !== Expects.Anything) {
      throw this.#fatal(fault.rule, isCut ? start : fault.at, message, help);
    }
    let end = lineEnd(bytes, start);
    for (;;) {
      const next = end + (bytes[end] === Byte.Return && bytes[end + 1] === Byte.LineFeed ? 2 : 1);
      if (next >= bytes.length && !final) return -1;
      if (next >= bytes.length || !'\t "}],'.includes(String.fromCharCode(bytes[next]!))) break;
      end = lineEnd(bytes, next);
    }
    this.#checkLength(start, end);
    const remark = fault.at > end
      ? new PointRemark("invalid-json", start, "", "this point does not close", "end each { with a }")
      : new PointRemark(fault.rule, isCut ? start : fault.at, "", message, help);
    this.#refuse(start, end, remark);
    return end;
  }

  #detail(at: number, message: string, help: string | undefined): Detail {
    const bytes = this.#bytes;
    // One line can hold a whole array, so only a little of what is before the point is looked at.
    const start = Math.max(this.#lineStart, this.#stepStart - 100, 0);
    const place = placeIn({ bytes, start, end: bytes.length, line: this.line }, at);
    const column = place.line === this.line ? at - this.#lineStart + 1 : place.column;
    return { ...place, column, message, help };
  }

  #refuse(start: number, end: number, { rule, at, message, help }: PointRemark): void {
    this.#flush();
    const record = { format: "json", heading: "", bytes: this.#bytes.subarray(start, end) } as const;
    this.#context.findings.reject(rule, () => this.#detail(at, message, help), () => record);
  }

  #fatal(rule: Rule, at: number, message: string, help: string | undefined): InputError {
    this.#flush();
    return new InputError(rule, this.#detail(at, message, help));
  }

  #checkLength(start: number, end: number): void {
    const { maxLineLength } = this.#context.settings;
    if (end - start <= maxLineLength) return;
    const message = `the point is longer than ${groupDigits(maxLineLength)} bytes`;
    throw this.#fatal(
      "line-too-long",
      start,
      message,
      "if it is meant to be that long, raise --max-line-length",
    );
  }

  #flush(): void {
    const [count, sources, input, firstLine] = [this.#count, this.#sources, this.#bytes, this.#firstLine];
    this.#count = 0;
    this.#outlet.pass({ lines: this.#out.take(), count, sources, input, firstLine, heading: () => "" });
  }
}
