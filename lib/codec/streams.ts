import { ChunkTransform } from "./chunk_transform.ts";
import { type EncodeOptions, Encoder } from "./encoder.ts";
import { DecodeError } from "./errors.ts";
import { type Point, type PointInit, readPoint } from "./point.ts";
import { type DecodeOptions, recordFeeder } from "./record_cursor.ts";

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
  constructor(options: DecodeStreamOptions = {}) {
    super((emit) =>
      recordFeeder(options, (cursor) => {
        try {
          emit(readPoint(cursor));
        } catch (error) {
          if (!(error instanceof DecodeError) || !options.onError) throw error;
          options.onError(error);
        }
      })
    );
  }
}

/**
 * Turns points into line protocol, a chunk for each. A refused point ends the stream with its error.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const points = ReadableStream.from([{ measurement: "tank", fields: { open: true } }]);
 * assert.equal(await new Response(points.pipeThrough(new EncodeStream())).text(), "tank open=true\n");
 * ```
 */
export class EncodeStream extends TransformStream<Point | PointInit, Uint8Array> {
  constructor(options: EncodeOptions = {}) {
    const encoder = new Encoder(options);
    super({
      transform(point, output): void {
        output.enqueue(encoder.addPoint(point).bytes());
        encoder.reset();
      },
    });
  }
}
