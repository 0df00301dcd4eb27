// The second argument of `process_writes`, as a pickle, which Python loads in half the time that JSON takes.
// It is made of dicts, lists and plain values only. The keys come first, once, and rows refer to them by number.

import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, toBytes } from "../../codec/bytes.ts";
import { Kind } from "../../codec/grammar.ts";
import { isTrue } from "../../codec/values.ts";
import type { Batch } from "../../core/batch/batch.ts";
import { type Shape, ShapeCache } from "../../core/batch/shape.ts";
import { parseFloatBytes } from "../../core/number_parsing.ts";
import { writeInteger } from "../../formats/json/spelling.ts";

/** From Python's pickletools. */
const enum Opcode {
  Mark = 0x28,
  Stop = 0x2e,
  Pop = 0x30,
  /** 8 bytes, big-endian. */
  Float = 0x47,
  /** Digits and a line feed. */
  Integer = 0x49,
  /** A length of 4 bytes, and UTF-8. */
  Text = 0x58,
  EmptyList = 0x5d,
  AppendFromMark = 0x65,
  /** A number of 4 bytes. */
  Recall = 0x6a,
  SetFromMark = 0x75,
  EmptyDict = 0x7d,
  True = 0x88,
  False = 0x89,
  Memorize = 0x94,
}

const NUMBER_SIZE = 4;
const FLOAT_SIZE = 8;
const float = new DataView(new ArrayBuffer(FLOAT_SIZE));

function writeWithNumber(output: ByteWriter, opcode: Opcode, number: number): void {
  const bytes = output.reserve(1 + NUMBER_SIZE);
  let at = output.length;
  bytes[at++] = opcode;
  for (let i = 0; i < NUMBER_SIZE; i++) bytes[at++] = number >> i * 8;
  output.length = at;
}

function writeText(output: ByteWriter, text: string): void {
  const bytes = toBytes(text);
  writeWithNumber(output, Opcode.Text, bytes.length);
  output.copy(bytes);
}

function writeValue(output: ByteWriter, batch: Batch, record: number, column: number, kind: Kind): void {
  const { bytes } = batch;
  let start = batch.valueStart(record, column);
  let end = batch.valueEnd(record, column);
  if (kind === Kind.Float) {
    float.setFloat64(0, parseFloatBytes(bytes, start, end));
    const room = output.reserve(1 + FLOAT_SIZE);
    room[output.length++] = Opcode.Float;
    for (let i = 0; i < FLOAT_SIZE; i++) room[output.length++] = float.getUint8(i);
  } else if (kind === Kind.Boolean) output.byte(isTrue(bytes[start]!) ? Opcode.True : Opcode.False);
  else if (kind === Kind.Tag || kind === Kind.String) {
    if (kind === Kind.String) start++, end--;
    for (let i = start; i < end; i++) {
      if (bytes[i] !== Byte.Backslash) continue;
      const text = kind === Kind.Tag
        ? batch.tagValue(record, column)
        : batch.fieldValue(record, column).value;
      return writeText(output, text as string);
    }
    writeWithNumber(output, Opcode.Text, end - start);
    output.copy(bytes, start, end);
  } else {
    output.byte(Opcode.Integer);
    writeInteger(output, bytes, start, end - 1);
    output.byte(Byte.LineFeed);
  }
}

export class TableBatches {
  rowCount = 0;
  readonly #tables = new Map<string, ByteWriter>();
  readonly #keyNumbers = new Map<string, number>();
  /** The number of each of a shape's keys, the time last. */
  readonly #shapeKeys = new ShapeCache<readonly number[]>();

  /** `now` is the time of a point that has none, as digits. */
  add(batch: Batch, record: number, now: string): void {
    const shape = batch.shape(record);
    const keys = this.#shapeKeys.get(shape) ?? this.#numberKeys(shape);
    let output = this.#tables.get(shape.measurement);
    if (!output) this.#tables.set(shape.measurement, output = new ByteWriter());
    output.byte(Opcode.EmptyDict);
    output.byte(Opcode.Mark);
    const { kinds } = shape;
    for (let column = 0; column < kinds.length; column++) {
      writeWithNumber(output, Opcode.Recall, keys[column]!);
      writeValue(output, batch, record, column, kinds[column]!);
    }
    writeWithNumber(output, Opcode.Recall, keys[kinds.length]!);
    output.byte(Opcode.Integer);
    if (batch.hasTime(record)) batch.writeTime(output, record, "ns");
    else output.text(now);
    output.byte(Byte.LineFeed);
    output.byte(Opcode.SetFromMark);
    this.rowCount++;
  }

  toPickle(): Uint8Array {
    const output = new ByteWriter([...this.#tables.values()].reduce((sum, rows) => sum + rows.length, 1024));
    const write = (...items: (Opcode | string)[]): void => {
      for (const item of items) typeof item === "string" ? writeText(output, item) : output.byte(item);
    };
    for (const key of this.#keyNumbers.keys()) write(key, Opcode.Memorize, Opcode.Pop);
    write(Opcode.EmptyList, Opcode.Mark);
    for (const [name, rows] of this.#tables) {
      write(Opcode.EmptyDict, Opcode.Mark, "table_name", name, "rows", Opcode.EmptyList, Opcode.Mark);
      output.copy(rows.view());
      write(Opcode.AppendFromMark, Opcode.SetFromMark);
    }
    write(Opcode.AppendFromMark, Opcode.Stop);
    return output.view();
  }

  #numberKeys(shape: Shape): readonly number[] {
    const numbers = this.#keyNumbers;
    const numberOf = (key: string): number => numbers.get(key) ?? numbers.set(key, numbers.size).size - 1;
    return this.#shapeKeys.set(shape, [...shape.keys, "time"].map(numberOf));
  }
}
