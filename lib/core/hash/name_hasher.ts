import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, toBytes } from "../../codec/bytes.ts";
import type { NameGrammar } from "../../codec/dialect.ts";
import { Hasher } from "./hasher.ts";

/** Appends a name without its escapes. */
export function writeName(
  output: ByteWriter,
  bytes: Uint8Array,
  start: number,
  end: number,
  { escapes }: NameGrammar,
): void {
  const text = output.reserve(end - start);
  let length = output.length;
  for (let i = start; i < end; i++) {
    if (bytes[i] === Byte.Backslash && i + 1 < end && escapes[bytes[i + 1]!] === 1) i++;
    text[length++] = bytes[i]!;
  }
  output.length = length;
}

function holdsBackslash(bytes: Uint8Array, start: number, end: number): boolean {
  let at = start;
  while (at < end && bytes[at] !== Byte.Backslash) at++;
  return at < end;
}

/** Hashes names and tag values without their escapes, as `hashName` in simd/assembly/hashing.ts does. */
export class NameHasher extends Hasher {
  /** Whether the last name has a backslash of its own. */
  hasBackslash = false;
  readonly #unescaped = new ByteWriter(0);

  name(bytes: Uint8Array, start: number, end: number, grammar: NameGrammar): this {
    this.hasBackslash = false;
    if (!holdsBackslash(bytes, start, end)) return this.#plain(bytes, start, end);
    const text = this.#unescaped;
    text.length = 0;
    writeName(text, bytes, start, end, grammar);
    this.hasBackslash = holdsBackslash(text.bytes, 0, text.length);
    return this.#plain(text.bytes, 0, text.length);
  }

  /** Takes a name that has been unescaped. */
  nameText(name: string): this {
    const bytes = toBytes(name);
    return this.#plain(bytes, 0, bytes.length);
  }

  #plain(bytes: Uint8Array, start: number, end: number): this {
    this.start(end - start, 0);
    let at = start;
    do {
      // The last bytes go to the top of their eight.
      let first = 0;
      let second = 0;
      for (const stop = Math.min(at + 8, end); at < stop; at++) {
        first = first >>> 8 | second << 24;
        second = second >>> 8 | bytes[at]! << 24;
      }
      this.pair(first, second);
    } while (at < end);
    return this;
  }
}
