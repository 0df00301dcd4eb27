// Points on their way into a plugin, and back into lines.

import { toText } from "../../../codec/bytes.ts";
import { Encoder } from "../../../codec/encoder.ts";
import { Quirk } from "../../../codec/grammar.ts";
import { Point, type PointInit, readPoint } from "../../../codec/point.ts";
import { quote } from "../../../codec/quote.ts";
import { inputBytes, RecordCursor } from "../../../codec/record_cursor.ts";
import type { Batch } from "../../../core/batch/batch.ts";
import type { Findings } from "../../../core/report/finding.ts";
import { findRepeatedKey } from "../../checks/name_checks.ts";
import { tallyRoundedFloats } from "../../checks/rounded_floats.ts";

export interface Line {
  readonly text: string;
  /** The line of the input, for a point that came from it. */
  readonly source?: number | undefined;
}

/** A transform reads and writes line protocol as InfluxDB 1.x and 2.x do. */
const target = "v1";
const encoder = new Encoder({ target });

function spell(point: Point | PointInit): string {
  encoder.reset();
  return encoder.addPoint(point).text().slice(0, -1);
}

/** Each line takes a point's spelling, unless that could change a backslash or a long number. */
function readLines(text: string): Line[] {
  const bytes = inputBytes(text);
  const lines: Line[] = [];
  for (const cursor = new RecordCursor({ target, onWarning: () => {} }); cursor.next(bytes, true);) {
    const [respelt, given] = [spell(readPoint(cursor)), cursor.text()];
    lines.push({ text: given.includes("\\") || cursor.scanner.quirks & Quirk.LongFloat ? given : respelt });
  }
  return lines;
}

function partsOf({ measurement, time, tags, fields }: Point): unknown[] {
  const parts: unknown[] = [measurement, time, tags.size];
  for (const [key, value] of tags) parts.push(key, value);
  for (const [key, { type, value }] of fields) parts.push(key, type, value);
  return parts;
}

/** A point that remembers how it was spelt, so that it keeps its bytes unless the plugin changes it. */
class InputPoint extends Point {
  readonly #line: Line;
  readonly #parts: readonly unknown[];

  constructor(batch: Batch, record: number) {
    const { measurement, keys, tagCount } = batch.shape(record);
    const tags = new Map<string, string>();
    for (let column = 0; column < tagCount; column++) tags.set(keys[column]!, batch.tagValue(record, column));
    super({ measurement, tags, fields: {}, time: batch.time(record) });
    for (let column = tagCount; column < keys.length; column++) {
      this.setField(keys[column]!, batch.fieldValue(record, column));
    }
    this.#line = {
      text: toText(batch.bytes, batch.start(record), batch.end(record)),
      source: batch.line(record),
    };
    this.#parts = partsOf(this);
  }

  static lineOf(point: InputPoint): Line {
    const parts = partsOf(point);
    const isSame = parts.length === point.#parts.length &&
      parts.every((it, i) => Object.is(it, point.#parts[i]));
    return isSame ? point.#line : { text: spell(point), source: point.#line.source };
  }
}

/** A record as a point. One that a point cannot hold whole is refused. */
export function pointOf(batch: Batch, record: number, findings: Findings): Point | undefined {
  const shape = batch.shape(record);
  const source = (): ReturnType<Batch["source"]> => batch.source(record);
  if (batch.quirks(record) & Quirk.InvalidUtf8) {
    return void findings.reject("invalid-utf8", () => ({
      ...batch.place(record),
      message: "the line holds bytes that are not valid UTF-8, so it cannot be passed to a plugin",
      help: "name the file's --encoding, or pass --sanitize before --plugin",
    }), source);
  }
  tallyRoundedFloats(batch, record, findings);
  const point = new InputPoint(batch, record);
  if (point.fields.size === shape.columnCount - shape.tagCount) return point;
  const column = findRepeatedKey(shape, shape.tagCount, shape.columnCount);
  return void findings.reject("duplicate-field", () => ({
    ...batch.place(record, batch.keyStart(record, column)),
    message: `field ${quote(shape.keys[column]!)} is a duplicate, and a plugin's point can hold only one`,
    help: "keep one of them, or rename the other",
  }), source);
}

/** The lines for what a plugin writes. It throws if they would not read back. */
export function linesOf(written: Point | PointInit | string): Line[] {
  if (written instanceof InputPoint) return [InputPoint.lineOf(written)];
  if (typeof written === "string") return readLines(written);
  if (typeof written !== "object" || written === null || Array.isArray(written)) {
    throw new TypeError("write takes one point, or a string of line protocol");
  }
  return [{ text: spell(written) }];
}
