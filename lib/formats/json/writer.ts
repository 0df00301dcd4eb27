import type { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, toBytes } from "../../codec/bytes.ts";
import { Kind, Quirk } from "../../codec/grammar.ts";
import { quote } from "../../codec/quote.ts";
import { floorDivide, formatTime, NANOSECONDS_IN, type Precision } from "../../codec/time.ts";
import { isTrue, typeOfKind } from "../../codec/values.ts";
import type { Batch } from "../../core/batch/batch.ts";
import { type Shape, ShapeCache } from "../../core/batch/shape.ts";
import type { Findings } from "../../core/report/finding.ts";
import { STRING_ESCAPES, writeFloat, writeInteger, writeText } from "./spelling.ts";

/** The JSON of a shape, around its values. */
interface Frame {
  readonly columns: readonly number[];
  /** What stands before each of `columns`, and last what stands after them all. */
  readonly texts: readonly Uint8Array[];
  /** A field that a later one with the same key replaces, or -1. */
  readonly replaced: number;
}

const TIME_KEY = toBytes(',"time":"');

function frameOf(shape: Shape): Frame {
  const { keys, tagCount } = shape;
  const last = new Map(keys.slice(tagCount).map((key, i) => [key, tagCount + i]));
  const fields = [...last.values()];
  const name = (column: number): string => `${JSON.stringify(keys[column])}:`;
  const texts = keys.slice(0, tagCount).map((_, tag) => `${tag === 0 ? ',"tags":{' : ","}${name(tag)}`);
  for (const [i, field] of fields.entries()) {
    texts.push(`${i > 0 ? "," : tagCount > 0 ? '},"fields":{' : ',"fields":{'}${name(field)}`);
  }
  texts[0] = `{"measurement":${JSON.stringify(shape.measurement)}${texts[0]}`;
  const types = fields.filter((field) =>
    shape.kind(field) === Kind.Integer || shape.kind(field) === Kind.Unsigned
  )
    .map((field) => `${name(field)}"${typeOfKind(shape.kind(field))}"`);
  texts.push(types.length > 0 ? `},"field_types":{${types.join(",")}}` : "}");
  return {
    columns: [...Array(tagCount).keys(), ...fields],
    texts: texts.map(toBytes),
    replaced: keys.findIndex((key, column) => column >= tagCount && last.get(key) !== column),
  };
}

/** Writes records as JSON points, one a line. */
export class JsonWriter {
  readonly #output: ByteWriter;
  readonly #findings: Findings;
  readonly #frames = new ShapeCache<Frame>();
  #day = NaN;
  #dayText: Uint8Array = new Uint8Array(0);

  constructor(output: ByteWriter, findings: Findings) {
    this.#output = output;
    this.#findings = findings;
  }

  /** Writes a record with its time cut to a unit, and says whether the time is still exact. */
  write(batch: Batch, record: number, unit: Precision): boolean {
    const shape = batch.shape(record);
    const { columns, texts, replaced } = this.#frames.get(shape) ?? this.#frames.set(shape, frameOf(shape));
    if (batch.quirks(record) & Quirk.InvalidUtf8) return this.#refuse(batch, record);
    if (replaced >= 0) this.#warnOfDuplicate(batch, record, replaced);
    const output = this.#output;
    for (let i = 0; i < columns.length; i++) {
      output.copy(texts[i]!);
      this.#value(batch, record, columns[i]!, shape.kind(columns[i]!));
    }
    output.copy(texts[columns.length]!);
    const isExact = !batch.hasTime(record) || this.#time(batch, record, unit);
    output.byte(Byte.CloseBrace);
    output.byte(Byte.LineFeed);
    return isExact;
  }

  #value(batch: Batch, record: number, column: number, kind: Kind): void {
    const { bytes, dialect } = batch;
    const output = this.#output;
    const start = batch.valueStart(record, column);
    const end = batch.valueEnd(record, column);
    if (kind === Kind.Float) writeFloat(output, bytes, start, end);
    else if (kind === Kind.Tag) writeText(output, bytes, start, end, dialect.tagValue.escapes, false);
    else if (kind === Kind.String) {
      writeText(output, bytes, start + 1, end - 1, STRING_ESCAPES, dialect.letterEscapes);
    } else if (kind === Kind.Boolean) output.text(isTrue(bytes[start]!) ? "true" : "false");
    else writeInteger(output, bytes, start, end - 1);
  }

  #time(batch: Batch, record: number, unit: Precision): boolean {
    const output = this.#output;
    output.copy(TIME_KEY);
    if (unit !== "ns") {
      const time = batch.time(record)!;
      const cut = floorDivide(time, NANOSECONDS_IN[unit]) * NANOSECONDS_IN[unit];
      output.text(`${formatTime(cut)}"`);
      return cut === time;
    }
    const seconds = batch.seconds(record);
    const day = Math.floor(seconds / 86400);
    if (day !== this.#day) {
      this.#dayText = toBytes(new Date((this.#day = day) * 86_400_000).toISOString().slice(0, 11));
    }
    output.copy(this.#dayText);
    const clock = seconds - day * 86400;
    output.digits(Math.floor(clock / 3600), 2);
    output.byte(Byte.Colon);
    output.digits(Math.floor(clock / 60) % 60, 2);
    output.byte(Byte.Colon);
    output.digits(clock % 60, 2);
    const fraction = batch.nanoseconds(record);
    if (fraction > 0) {
      output.byte(Byte.Dot);
      output.digits(fraction, 9);
      while (output.bytes[output.length - 1] === Byte.Zero) output.length--;
    }
    output.text('Z"');
    return true;
  }

  #refuse(batch: Batch, record: number): true {
    const words = {
      message: "the line is not valid UTF-8, which JSON must be",
      help: "name the file's --encoding",
    };
    this.#findings.reject(
      "invalid-utf8",
      () => ({ ...batch.place(record), ...words }),
      () => batch.source(record),
    );
    return true;
  }

  #warnOfDuplicate(batch: Batch, record: number, column: number): void {
    this.#findings.warn("duplicate-field", () => ({
      ...batch.place(record, batch.keyStart(record, column)),
      message: `field ${
        quote(batch.shape(record).keys[column]!)
      } is a duplicate, and only its last value is kept`,
      help: "keep one of them, or rename the other",
    }));
  }
}
