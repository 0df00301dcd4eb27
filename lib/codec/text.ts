import { type EncodeOptions, Encoder } from "./encoder.ts";
import { type Point, type PointInit, readPoint } from "./point.ts";
import { type DecodeOptions, inputBytes, RecordCursor } from "./record_cursor.ts";

/**
 * Reads every point of a small input. The first bad record throws a `DecodeError`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const [point] = parse("tank fills=9007199254740993i\n");
 * assert.deepEqual(point?.fields.get("fills"), { type: "integer", value: 9007199254740993n });
 * ```
 */
export function parse(input: Uint8Array | string, options: DecodeOptions = {}): Point[] {
  const bytes = inputBytes(input);
  const cursor = new RecordCursor(options);
  const points: Point[] = [];
  while (cursor.next(bytes, true)) points.push(readPoint(cursor));
  return points;
}

/**
 * Writes points as line protocol, each with its line end.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * assert.equal(stringify([{ measurement: "tank", fields: { level: 1.5 }, time: 7n }]), "tank level=1.5 7\n");
 * ```
 */
export function stringify(points: Iterable<Point | PointInit>, options: EncodeOptions = {}): string {
  const encoder = new Encoder(options);
  for (const point of points) encoder.addPoint(point);
  return encoder.text();
}
