// InfluxDB 3 reads two backslashes in a name as one, where every other reader keeps both. So lines that lpkit
// has made get each backslash of a name or a tag value doubled before they are read by its grammar.

import { ByteWriter } from "../codec/byte_writer.ts";
import { Byte } from "../codec/bytes.ts";

const enum Part {
  Measurement,
  Tags,
  Fields,
}

/** The offsets, in order, of the backslashes that are a name's own. The lines are well-formed, in the default grammar. */
export function findOwnBackslashes(lines: Uint8Array): number[] {
  const found: number[] = [];
  const end = lines.lastIndexOf(Byte.Backslash) + 1;
  let part: Part = Part.Measurement;
  for (let i = 0; i < end; i++) {
    const byte = lines[i]!;
    if (byte === Byte.Backslash) {
      const next = lines[i + 1];
      if (next === Byte.Comma || next === Byte.Space || (next === Byte.Equals && part !== Part.Measurement)) {
        i++;
      } else found.push(i);
    } else if (byte === Byte.LineFeed) part = Part.Measurement;
    else if (byte === Byte.Space) part = Part.Fields;
    else if (byte === Byte.Comma && part === Part.Measurement) part = Part.Tags;
    else if (byte === Byte.Equals && part === Part.Fields && lines[i + 1] === Byte.Quote) {
      for (i += 2; i < end && lines[i] !== Byte.Quote; i++) if (lines[i] === Byte.Backslash) i++;
    }
  }
  return found;
}

export function doubleAt(lines: Uint8Array, offsets: readonly number[]): Uint8Array {
  const output = new ByteWriter(lines.length + offsets.length);
  let start = 0;
  for (const offset of offsets) {
    output.copy(lines, start, offset + 1);
    start = offset;
  }
  output.copy(lines, start);
  return output.view();
}
