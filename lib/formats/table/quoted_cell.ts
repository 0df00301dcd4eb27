import type { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte } from "../../codec/bytes.ts";

/** Writes a text as a cell of CSV, in quotes. */
export function writeQuoted(output: ByteWriter, text: Uint8Array, start: number, end: number): void {
  const target = output.reserve(2 * (end - start) + 2);
  let to = output.length;
  target[to++] = Byte.Quote;
  for (let at = start; at < end; at++) {
    if ((target[to++] = text[at]!) === Byte.Quote) target[to++] = Byte.Quote;
  }
  target[to] = Byte.Quote;
  output.length = to + 1;
}
