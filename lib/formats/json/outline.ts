// The outline of the first values of some JSON, which may be cut off anywhere, or broken.

import { Byte, hasBom } from "../../codec/bytes.ts";
import { lineEnd } from "../csv/tokenizer.ts";
import { Json, MAX_DEPTH, skipSpace, SyntaxFault, Tape } from "./tape.ts";

/** How many items of an array, and members of an object, are outlined. */
const ITEMS = 8;
const MEMBERS = 2000;

export interface Outline {
  readonly kind: Json;
  /** That of a scalar. */
  readonly text: string;
  readonly members: Map<string, Outline>;
  readonly items: Outline[];
  /** How many it has of either, as far as they have been seen. */
  length: number;
  isWhole: boolean;
}

class Outliner {
  at = 0;
  readonly #bytes: Uint8Array;
  readonly #tape = new Tape();

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    this.#tape.takesNotFinite = true;
  }

  /** Hands the value at hand to `add` before it is filled, so that a fault leaves what came before it. */
  value(depth: number, add: (outline: Outline) => void): void {
    const first = this.#bytes[this.at];
    const isContainer = first === Byte.OpenBrace || first === Byte.OpenBracket;
    if (!isContainer || depth > MAX_DEPTH) this.#skip();
    const kind = isContainer ? first === Byte.OpenBrace ? Json.Object : Json.Array : this.#tape.kind(0);
    const text = isContainer ? "" : this.#tape.scalar(0);
    const outline: Outline = { kind, text, members: new Map(), items: [], length: 0, isWhole: false };
    add(outline);
    outline.isWhole = !isContainer || depth > MAX_DEPTH || this.#fill(outline, depth);
  }

  #skip(): void {
    this.at = skipSpace(this.#bytes, this.#tape.parse(this.#bytes, this.at));
  }

  #takes(mark: number): boolean {
    if (this.#bytes[this.at] !== mark) return false;
    this.at = skipSpace(this.#bytes, this.at + 1);
    return true;
  }

  /** Returns false if it stops early, as it does in an array at the top: nothing lies beside that. */
  #fill(outline: Outline, depth: number): boolean {
    const isArray = outline.kind === Json.Array;
    this.#takes(isArray ? Byte.OpenBracket : Byte.OpenBrace);
    while (!this.#takes(isArray ? Byte.CloseBracket : Byte.CloseBrace)) {
      if (isArray && depth === 0 && outline.length === ITEMS && outline.items[0]!.kind <= Json.Array) {
        return false;
      }
      if (outline.length++ > 0 && !this.#takes(Byte.Comma)) throw new SyntaxFault(this.at, "");
      if (!isArray) this.#skip();
      const key = isArray ? "" : this.#tape.string(0);
      if (!isArray && !this.#takes(Byte.Colon)) throw new SyntaxFault(this.at, "");
      // The names of columns, and a row of them, are needed whole.
      const isLong = isArray && outline.items[0]?.kind !== Json.String &&
        !outline.items[0]?.members.has("name");
      if (outline.length > (isLong ? ITEMS : MEMBERS)) this.#skip();
      else {this.value(depth + 1, (child) =>
          isArray ? outline.items.push(child) : outline.members.set(key, child));}
    }
    return true;
  }
}

/** The first values at the top. After a broken one, it goes on at the next line that starts an object. */
export function outlineOf(bytes: Uint8Array, count = ITEMS): Outline[] {
  const outliner = new Outliner(bytes);
  const values: Outline[] = [];
  outliner.at = hasBom(bytes) ? 3 : 0;
  for (let tries = 0; tries < count && (outliner.at = skipSpace(bytes, outliner.at)) < bytes.length;) {
    const start = outliner.at;
    if (bytes[start] === Byte.Hash) {
      outliner.at = lineEnd(bytes, start);
      continue;
    }
    tries++;
    try {
      outliner.value(0, (value) => values.push(value));
      if (!values.at(-1)!.isWhole) break;
    } catch (fault) {
      if (!(fault instanceof SyntaxFault)) throw fault;
      let at = Math.max(fault.at, start + 1);
      while (at < bytes.length && (bytes[at] !== Byte.OpenBrace || bytes[at - 1] !== Byte.LineFeed)) at++;
      outliner.at = at;
    }
  }
  return values;
}
