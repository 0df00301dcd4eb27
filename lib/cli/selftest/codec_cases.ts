import { NO_BYTES } from "../../codec/bytes.ts";
import { Decoder } from "../../codec/decoder.ts";
import { Encoder } from "../../codec/encoder.ts";
import { DecodeError, EncodeError } from "../../codec/errors.ts";
import { type DecodeOptions, recordFeeder } from "../../codec/record_cursor.ts";
import { floorDivide, NANOSECONDS_IN } from "../../codec/time.ts";
import { type FieldType, type FieldValue, formatFloat } from "../../codec/values.ts";
import { type DecodeCase, type EncodeCase, expect, inputOf, type PointCase, singleBytes } from "./case.ts";

type Parts = Pick<Decoder, "measurement" | "nextTag" | "nextField" | "time">;

function valueOf(type: FieldType, text: string): FieldValue {
  if (type === "float") return { type, value: Number(text) };
  if (type === "boolean") return { type, value: text === "true" };
  return type === "string" ? { type, value: text } : { type, value: BigInt(text) };
}

function textOf(field: FieldValue): string {
  return field.type === "float" ? formatFloat(field.value) : String(field.value);
}

/** The record with every key in its place, and floats in one spelling. */
function comparable(record: PointCase | string): PointCase | string {
  if (typeof record === "string") return record;
  const { measurement, tags = [], fields, time } = record;
  return {
    measurement,
    tags,
    fields: fields.map((
      [key, type, text],
    ) => [key, type, type === "float" ? formatFloat(Number(text)) : text]),
    time,
  };
}

function readRecord(parts: Parts): PointCase | string {
  const tags: [string, string][] = [];
  const fields: [string, FieldType, string][] = [];
  try {
    const measurement = parts.measurement();
    for (let tag = parts.nextTag(); tag; tag = parts.nextTag()) tags.push([tag.key, tag.value]);
    for (let field = parts.nextField(); field; field = parts.nextField()) {
      fields.push([field.key, field.type, textOf(field)]);
    }
    return { measurement, tags, fields, time: parts.time()?.toString() };
  } catch (error) {
    if (error instanceof DecodeError) return `${error.line}:${error.column} ${error.rule}`;
    throw error;
  }
}

function expectRecords(input: Uint8Array, given: DecodeOptions, records: DecodeCase["records"]): void {
  const options = { ...given, onWarning: () => {} };
  const expected = records.map(comparable);
  const whole = [];
  for (const decoder = new Decoder(input, options); decoder.next();) whole.push(readRecord(decoder));
  expect("records", whole, expected);

  const pieced: (PointCase | string)[] = [];
  const feed = recordFeeder(options, (cursor) => pieced.push(readRecord(cursor)));
  for (const byte of singleBytes(input)) feed(byte, false);
  feed(NO_BYTES, true);
  expect("records, a byte at a time", pieced, expected);
}

export function runDecodeCase(test: DecodeCase): void {
  const defaultTime = test.default_time === undefined ? undefined : BigInt(test.default_time);
  const options = { precision: test.precision, defaultTime, maxLineLength: test.max_line_length };
  expectRecords(inputOf(test), options, test.records);
}

function encodePoint(encoder: Encoder, { measurement, tags = [], fields, time }: PointCase): void {
  encoder.startLine(measurement);
  for (const [key, value] of tags) encoder.addTag(key, value);
  for (const [key, type, text] of fields) encoder.addField(key, valueOf(type, text));
  encoder.endLine(time === undefined ? undefined : BigInt(time));
}

/** Encodes the points, and reads back those that were written. */
export function runEncodeCase({ precision = "ns", lax, points, output, refused = [] }: EncodeCase): void {
  const encoder = new Encoder({ precision, lax });
  const unit = NANOSECONDS_IN[precision];
  const rules: string[] = [];
  const written: PointCase[] = [];
  for (const point of points) {
    try {
      encodePoint(encoder, point);
      written.push({ ...point, time: point.time && String(floorDivide(BigInt(point.time), unit) * unit) });
    } catch (error) {
      if (!(error instanceof EncodeError)) throw error;
      rules.push(error.rule);
    }
  }
  expect("refusals", rules, refused);
  expect("output", encoder.text(), output);
  expectRecords(encoder.bytes(), { precision }, written);
}
