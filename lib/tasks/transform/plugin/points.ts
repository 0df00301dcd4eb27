// Points on their way into a plugin, and back into lines.

import { toText } from "../../../codec/bytes.ts";
import { Quirk } from "../../../codec/grammar.ts";
import { Point, type PointInit } from "../../../codec/point.ts";
import { quote } from "../../../codec/quote.ts";
import { parse } from "../../../codec/text.ts";
import type { Batch } from "../../../core/batch/batch.ts";
import type { Findings } from "../../../core/report/finding.ts";
import { findRepeatedKey } from "../../checks/name_checks.ts";

export interface Line {
  readonly text: string;
  /** The line of the input, for a point that came from it. */
  readonly source?: number | undefined;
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
    super({ measurement, fields: {}, time: batch.time(record) });
    keys.forEach((key, column) => {
      if (column < tagCount) this.setTag(key, batch.tagValue(record, column));
      else this.setField(key, batch.fieldValue(record, column));
    });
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
    return isSame ? point.#line : { text: point.toString(), source: point.#line.source };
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
  if (typeof written === "string") return parse(written).map((point) => ({ text: point.toString() }));
  if (typeof written !== "object" || written === null || Array.isArray(written)) {
    throw new TypeError("write takes one point, or a string of line protocol");
  }
  return [{ text: new Point(written).toString() }];
}
