// Text that fits a terminal of 80 columns.

import { printable } from "../../codec/quote.ts";
import { displayWidth } from "../../core/report/render.ts";

const WIDTH = 80;

/** A name is quoted if it could be mistaken for the report's own words or punctuation. */
export function showName(name: string): string {
  if (/^[\w./-]+$/.test(name)) return name;
  return printable(/^[^\s,()":]+$/.test(name) ? name : `"${name.replace(/["\\]/g, "\\$&")}"`);
}

function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : displayWidth(text);
}

/** Cuts a text into pieces that are no wider than `width`. */
function* pieces(text: string, width: number): Generator<string> {
  let [piece, used] = ["", 0];
  for (const character of text) {
    const size = displayWidth(character);
    if (used + size > width) {
      yield piece;
      [piece, used] = ["", 0];
    }
    piece += character;
    used += size;
  }
  yield piece;
}

function* withCommas(items: Iterable<string>): Generator<string> {
  let last: string | undefined;
  for (const item of items) {
    if (last !== undefined) yield `${last},`;
    last = item;
  }
  if (last !== undefined) yield last;
}

/** Fills lines with the items, or none if there are none. Later lines are indented as far as `label`. */
export function* wrap(label: string, items: Iterable<string>): Generator<string> {
  const room = WIDTH - label.length;
  let [line, used] = [label, 0];
  for (const text of withCommas(items)) {
    for (const piece of widthOf(text) > room ? pieces(text, room) : [text]) {
      const size = widthOf(piece);
      if (used > 0 && used + 1 + size > room) {
        yield line;
        [line, used] = [" ".repeat(label.length), 0];
      }
      line += used > 0 ? ` ${piece}` : piece;
      used += used > 0 ? size + 1 : size;
    }
  }
  if (used > 0) yield line;
}

/**
 * A name on the left of each row, and numbers to its right. A name that is too long stands above its numbers.
 * `rows` is called twice, first to measure them.
 */
export function* table(rows: () => Iterable<readonly string[]>): Generator<string> {
  const widths: number[] = [];
  for (const row of rows()) {
    row.forEach((cell, i) => widths[i] = Math.max(widths[i] ?? 0, widthOf(cell)));
  }
  const room = Math.min(widths[0]!, widths.slice(1).reduce((left, width) => left - width - 2, WIDTH));
  for (const [name = "", ...numbers] of rows()) {
    const spare = room - widthOf(name);
    if (spare < 0) yield* wrap("", [name]);
    const cells = numbers.map((cell, i) => cell.padStart(widths[i + 1]! + 2));
    yield (spare < 0 ? " ".repeat(Math.max(room, 0)) : name + " ".repeat(spare)) + cells.join("");
  }
}
