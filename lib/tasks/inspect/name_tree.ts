import { ByteWriter } from "../../codec/byte_writer.ts";
import { toText } from "../../codec/bytes.ts";
import { collectGarbage } from "../../core/garbage.ts";
import { integerRows } from "../../core/rows.ts";

const enum Node {
  Start,
  End,
  /** 0 for none: the root is nobody's child. */
  FirstChild,
  NextSibling,
  /** The owner's to use. */
  Kind,
  Data,
  Width,
}

export const ROOT = 0;

/** Whoever walks the tree makes strings and objects for each name, and drops them at once. */
const VISITS_A_COLLECTION = 1 << 15;

/** Names within names. A node is where its row starts. */
export class NameTree {
  size = 0;
  /** A name is written here, and then added. */
  readonly text: ByteWriter = new ByteWriter(1024);
  readonly #nodes = integerRows();
  #textEnd = 0;
  #visits = 0;

  constructor() {
    this.#nodes.add(Node.Width);
  }

  add(parent: number, kind: number, data: number): number {
    const node = this.#nodes.add(Node.Width);
    const { cells } = this.#nodes;
    cells[node + Node.Start] = this.#textEnd;
    cells[node + Node.End] = this.#textEnd = this.text.length;
    cells[node + Node.NextSibling] = cells[parent + Node.FirstChild]!;
    cells[parent + Node.FirstChild] = node;
    cells[node + Node.Kind] = kind;
    cells[node + Node.Data] = data;
    this.size++;
    return node;
  }

  name(node: number): string {
    const { cells } = this.#nodes;
    return toText(this.text.bytes, cells[node + Node.Start], cells[node + Node.End]);
  }

  kind(node: number): number {
    return this.#nodes.cells[node + Node.Kind]!;
  }

  data(node: number): number {
    return this.#nodes.cells[node + Node.Data]!;
  }

  *children(parent: number): Generator<number> {
    const { cells } = this.#nodes;
    for (let node = cells[parent + Node.FirstChild]!; node !== 0; node = cells[node + Node.NextSibling]!) {
      if (++this.#visits % VISITS_A_COLLECTION === 0) collectGarbage();
      yield node;
    }
  }

  /** Orders two names by their bytes. */
  compare(first: number, second: number): number {
    const { cells } = this.#nodes;
    const { bytes } = this.text;
    let a = cells[first + Node.Start]!;
    let b = cells[second + Node.Start]!;
    const aEnd = cells[first + Node.End]!;
    const bEnd = cells[second + Node.End]!;
    for (; a < aEnd && b < bEnd; a++, b++) if (bytes[a] !== bytes[b]) return bytes[a]! - bytes[b]!;
    return aEnd - a - (bEnd - b);
  }

  /** Puts all children in the order of their names, and those of one name in the order in which they came. */
  sort(parent: number = ROOT): void {
    const { cells } = this.#nodes;
    if (cells[parent + Node.FirstChild] === 0) return;
    let link = parent + Node.FirstChild;
    for (const child of [...this.children(parent)].sort((a, b) => this.compare(a, b) || a - b)) {
      cells[link] = child;
      link = child + Node.NextSibling;
      this.sort(child);
    }
    cells[link] = 0;
  }
}
