import { ChunkTransform } from "./chunk_transform.ts";
import { ENCODE_KEYS, type EncodeOptions, Encoder } from "./encoder.ts";
import { DecodeError, EncodeError } from "./errors.ts";
import { readOptions } from "./options.ts";
import { type Point, type PointInit, readPoint } from "./point.ts";
import { DECODE_KEYS, type DecodeOptions, recordFeeder } from "./record_cursor.ts";

/**
 * How a stream of line protocol is read.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const lines: number[] = [];
 * const options: DecodeStreamOptions = { onError: (error) => lines.push(error.line) };
 * await Array.fromAsync(new Blob(["a\nb f=1\nc\n"]).stream().pipeThrough(new DecodeStream(options)));
 * assert.deepEqual(lines, [1, 3]);
 * ```
 */
export interface DecodeStreamOptions extends DecodeOptions {
  /**
   * Gets each bad record's error, and decoding goes on. Without it, the first one ends the stream, after the
   * points before it.
   */
  onError?: (error: DecodeError) => void;
}

/**
 * Turns chunks of line protocol, cut anywhere, into points.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const points = new Blob(["tank lev", "el=1.5\n"]).stream().pipeThrough(new DecodeStream());
 * assert.deepEqual((await Array.fromAsync(points)).map(String), ["tank level=1.5"]);
 * ```
 */
export class DecodeStream extends ChunkTransform<Point> {
  constructor(given: DecodeStreamOptions = {}) {
    const { onError, ...options } = readOptions("a DecodeStream", given, [...DECODE_KEYS, "onError"]);
    super((emit) =>
      recordFeeder(options, (cursor) => {
        try {
          emit(readPoint(cursor));
        } catch (error) {
          if (!(error instanceof DecodeError) || !onError) throw error;
          onError.call(given, error);
        }
      })
    );
  }
}

/**
 * How a stream of line protocol is written.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const rules: string[] = [];
 * const options: EncodeStreamOptions = { onError: (error) => rules.push(error.rule) };
 * const points = ReadableStream.from([NaN, 1].map((level) => ({ measurement: "tank", fields: { level } })));
 * assert.equal(await new Response(points.pipeThrough(new EncodeStream(options))).text(), "tank level=1\n");
 * assert.deepEqual(rules, ["invalid-number"]);
 * ```
 */
export interface EncodeStreamOptions extends EncodeOptions {
  /** Gets each refused point with its error, and encoding goes on. Without it, the first one ends the stream. */
  onError?: (error: EncodeError, point: Point | PointInit) => void;
}

/**
 * Turns points into line protocol, a chunk for each.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const points = ReadableStream.from([{ measurement: "tank", fields: { open: true } }]);
 * assert.equal(await new Response(points.pipeThrough(new EncodeStream())).text(), "tank open=true\n");
 * ```
 */
export class EncodeStream extends TransformStream<Point | PointInit, Uint8Array> {
  constructor(given: EncodeStreamOptions = {}) {
    const { onError, ...options } = readOptions("an EncodeStream", given, [...ENCODE_KEYS, "onError"]);
    const encoder = new Encoder(options);
    super({
      transform(point, output): void {
        try {
          output.enqueue(encoder.addPoint(point).bytes());
        } catch (error) {
          if (!(error instanceof EncodeError) || !onError) throw error;
          onError.call(given, error, point);
        }
        encoder.reset();
      },
    });
  }
}
