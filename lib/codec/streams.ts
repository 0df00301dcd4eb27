import { Backlog } from "./backlog.ts";
import { NO_BYTES } from "./bytes.ts";
import { type EncodeOptions, Encoder } from "./encoder.ts";
import { DecodeError } from "./errors.ts";
import { type Point, type PointInit, readPoint } from "./point.ts";
import { type DecodeOptions, RecordCursor } from "./record_cursor.ts";

/** How a stream of line protocol is read. */
export interface DecodeStreamOptions extends DecodeOptions {
  /** Gets each bad record's error, and decoding goes on. Without it, the first one ends the stream. */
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
export class DecodeStream extends TransformStream<Uint8Array, Point> {
  constructor(options: DecodeStreamOptions = {}) {
    const cursor = new RecordCursor(options);
    const backlog = new Backlog(cursor.scanner.maxLength);
    const decode = (
      chunk: Uint8Array,
      final: boolean,
      output: TransformStreamDefaultController<Point>,
    ): void =>
      backlog.feed(chunk, final, (bytes) => {
        cursor.position = 0;
        while (cursor.next(bytes, final)) {
          try {
            output.enqueue(readPoint(cursor));
          } catch (error) {
            if (!(error instanceof DecodeError) || !options.onError || cursor.abandoned) throw error;
            options.onError(error);
          }
        }
        return cursor.position;
      });
    super({
      transform: (chunk, output) => decode(chunk, false, output),
      flush: (output) => decode(NO_BYTES, true, output),
    });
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
