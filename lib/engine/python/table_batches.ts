// The second argument of `process_writes`, as JSON that keeps each value's type: Python reads integers of any
// length exactly, and takes a number for a float only if it has a point or an exponent.

import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, toBytes } from "../../codec/bytes.ts";
import { Kind } from "../../codec/grammar.ts";
import { skipDigits } from "../../codec/value_scan.ts";
import { isTrue } from "../../codec/values.ts";
import type { Batch } from "../../core/batch/batch.ts";
import { type Shape, ShapeCache } from "../../core/batch/shape.ts";
import { STRING_ESCAPES, writeFloat, writeInteger, writeText } from "../../formats/json/spelling.ts";

/** What stands before each value, the time last. */
const FRAMES = new ShapeCache<readonly Uint8Array[]>();

function frameOf(shape: Shape): readonly Uint8Array[] {
  const keys = [...shape.keys, "time"];
  return FRAMES.set(shape, keys.map((key, i) => toBytes(`${i === 0 ? "{" : ","}${JSON.stringify(key)}:`)));
}

function writeValue(output: ByteWriter, batch: Batch, record: number, column: number, kind: Kind): void {
  const { bytes, dialect } = batch;
  const start = batch.valueStart(record, column);
  const end = batch.valueEnd(record, column);
  if (kind === Kind.Float) {
    const first = output.length + (bytes[start] === Byte.Minus ? 1 : 0);
    writeFloat(output, bytes, start, end);
    if (skipDigits(output.bytes, first, output.length) === output.length) output.text(".0");
  } else if (kind === Kind.Tag) writeText(output, bytes, start, end, dialect.tagValue.escapes, false);
  else if (kind === Kind.String) {
    writeText(output, bytes, start + 1, end - 1, STRING_ESCAPES, dialect.letterEscapes);
  } else if (kind === Kind.Boolean) output.text(isTrue(bytes[start]!) ? "true" : "false");
  else writeInteger(output, bytes, start, end - 1);
}

export class TableBatches {
  rowCount = 0;
  readonly #tables = new Map<string, ByteWriter>();

  /** `now` is the time of a point that has none, as digits. */
  add(batch: Batch, record: number, now: string): void {
    const shape = batch.shape(record);
    const frame = FRAMES.get(shape) ?? frameOf(shape);
    let output = this.#tables.get(shape.measurement);
    if (output) output.byte(Byte.Comma);
    else this.#tables.set(shape.measurement, output = new ByteWriter());
    const { kinds } = shape;
    for (let column = 0; column < kinds.length; column++) {
      output.copy(frame[column]!);
      writeValue(output, batch, record, column, kinds[column]!);
    }
    output.copy(frame[kinds.length]!);
    if (batch.hasTime(record)) batch.writeTime(output, record, "ns");
    else output.text(now);
    output.byte(Byte.CloseBrace);
    this.rowCount++;
  }

  toJson(): Uint8Array {
    const json = new ByteWriter([...this.#tables.values()].reduce((sum, rows) => sum + rows.length, 1024));
    json.text("[");
    for (const [name, rows] of this.#tables) {
      json.text(`${json.length > 1 ? "," : ""}{"table_name":${JSON.stringify(name)},"rows":[`);
      json.copy(rows.view());
      json.text("]}");
    }
    json.text("]");
    return json.view();
  }
}
