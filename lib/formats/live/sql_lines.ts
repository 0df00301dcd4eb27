// Turns InfluxDB 3's rows into lines. The query names its columns by their numbers, with the time as 0, the
// tags next and the fields last, so a reply is `[{"0":17…,"1":"a","3":1.5},…]`. A null is left out.

import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, byteSet, toBytes, toText } from "../../codec/bytes.ts";
import { escapeName, quoteString } from "../../codec/escape.ts";
import { quote } from "../../codec/quote.ts";
import type { FieldType } from "../../codec/values.ts";
import { writeFloat } from "../json/spelling.ts";
import type { LineBlocks } from "./line_blocks.ts";

export interface SqlColumn {
  readonly name: string;
  readonly type: FieldType | "tag";
}

const [NULL] = toBytes("null");
const BETWEEN_ROWS = byteSet("[, \r\n");
const ENDS_BARE_VALUE = byteSet(",}");
const NEEDS_ESCAPE_IN_TAG = byteSet(", =\\");
const SUFFIXES: Partial<Record<SqlColumn["type"], string>> = { integer: "i", unsigned: "u" };

export class MalformedRows extends Error {}

export class SqlLines {
  /** Whether the closing bracket has come. */
  hasEnded = false;
  readonly #blocks: LineBlocks;
  readonly #measurement: string;
  readonly #start: Uint8Array;
  readonly #columns: readonly (SqlColumn & { readonly key: Uint8Array; readonly suffix: string })[];
  readonly #buffer = new ByteWriter();
  #at = 0;
  /** A start and an end for each column of the row at hand; an end of 0 is a null. */
  readonly #spans: Int32Array;

  constructor(blocks: LineBlocks, measurement: string, columns: readonly SqlColumn[]) {
    this.#blocks = blocks;
    this.#measurement = measurement;
    this.#start = toBytes(escapeName(measurement, "measurement"));
    this.#columns = columns.map((column) => ({
      ...column,
      key: toBytes(`${escapeName(column.name, "field key")}=`),
      suffix: SUFFIXES[column.type] ?? "",
    }));
    this.#spans = new Int32Array(2 + columns.length * 2);
  }

  push(chunk: Uint8Array): void {
    const buffer = this.#buffer;
    buffer.bytes.copyWithin(0, this.#at, buffer.length);
    buffer.length -= this.#at;
    this.#at = 0;
    buffer.copy(chunk);
  }

  /** Converts the next row, if it is all there. */
  next(): boolean {
    const { bytes, length: end } = this.#buffer;
    const spans = this.#spans.fill(0);
    let at = this.#at;
    while (at < end && BETWEEN_ROWS[bytes[at]!] === 1) at++;
    if (at === end) return false;
    if (bytes[at] === Byte.CloseBracket) {
      this.hasEnded = true;
      return false;
    }
    if (bytes[at] !== Byte.OpenBrace) throw new MalformedRows();
    while (bytes[at] !== Byte.CloseBrace) {
      let column = 0;
      for (at += 2; at < end && bytes[at] !== Byte.Quote; at++) column = column * 10 + bytes[at]! - Byte.Zero;
      const start = at += 2;
      if (at < end && bytes[at] === Byte.Quote) {
        for (at++; at < end && bytes[at] !== Byte.Quote; at++) if (bytes[at] === Byte.Backslash) at++;
      }
      while (at < end && ENDS_BARE_VALUE[bytes[at]!] !== 1) at++;
      if (at >= end) return false;
      if (!(column >= 0 && column <= this.#columns.length)) throw new MalformedRows();
      spans[column * 2] = start;
      spans[column * 2 + 1] = at;
    }
    this.#at = at + 1;
    this.#writeLine(bytes, spans);
    return true;
  }

  #writeLine(bytes: Uint8Array, spans: Int32Array): void {
    const { output } = this.#blocks;
    const lineStart = output.length;
    output.copy(this.#start);
    let hasField = false;
    for (let index = 0; index < this.#columns.length; index++) {
      const { name, type, key, suffix } = this.#columns[index]!;
      const [start, end] = [spans[index * 2 + 2]!, spans[index * 2 + 3]!];
      if (end === 0 || (type === "tag" && end - start === 2)) continue;
      // JSON has no infinity, which this server takes for 1e999.
      if (bytes[start] === NULL) {
        this.#blocks.leaveOut(
          `an infinite value of ${quote(name)} in ${quote(this.#measurement)} is left out`,
        );
        continue;
      }
      output.byte(type === "tag" || hasField ? Byte.Comma : Byte.Space);
      output.copy(key);
      hasField = type !== "tag";
      if (type === "float") writeFloat(output, bytes, start, end);
      else if (type === "tag" || type === "string") {
        if (!this.#writeText(bytes, start, end, type)) break;
      } else {
        output.copy(bytes, start, end);
        output.text(suffix);
      }
    }
    if (!hasField) return void (output.length = lineStart);
    output.byte(Byte.Space);
    output.copy(bytes, spans[0], spans[1]);
    output.byte(Byte.LineFeed);
    this.#blocks.count++;
  }

  /** Says whether the text can be spelt. */
  #writeText(bytes: Uint8Array, start: number, end: number, type: "tag" | "string"): boolean {
    const { output } = this.#blocks;
    const isTag = type === "tag";
    let at = start;
    while (at < end && (isTag ? NEEDS_ESCAPE_IN_TAG[bytes[at]!] !== 1 : bytes[at] !== Byte.Backslash)) at++;
    if (at === end) {
      output.copy(bytes, isTag ? start + 1 : start, isTag ? end - 1 : end);
      return true;
    }
    const text = JSON.parse(toText(bytes, start, end)) as string;
    output.text(isTag ? escapeName(text, "tag value") : quoteString(text));
    return !isTag ||
      this.#blocks.canSpell(text, "tag value", () => `a series of ${quote(this.#measurement)}`);
  }
}
