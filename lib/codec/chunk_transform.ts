import { NO_BYTES } from "./bytes.ts";
import { inputBytes } from "./record_cursor.ts";

/** Takes the next piece of input. The last call has no bytes, and is `final`. */
export type Feed = (piece: Uint8Array, final: boolean) => void;

/** How much of a chunk is converted ahead of the reader. */
const PIECE_LENGTH = 1 << 14;

/** Bytes are copied because their writer may use them again before they have been converted. */
function byteCopier(): Transformer<Uint8Array | string, Uint8Array> {
  // Text may be cut between the halves of a surrogate pair.
  let half = "";
  const release = (copies: TransformStreamDefaultController<Uint8Array>): void => {
    if (half !== "") copies.enqueue(inputBytes(half));
    half = "";
  };
  return {
    transform(chunk, copies): void {
      if (typeof chunk !== "string") {
        release(copies);
        return copies.enqueue(inputBytes(chunk).slice());
      }
      const text = half + chunk;
      half = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : "";
      copies.enqueue(inputBytes(text.slice(0, text.length - half.length)));
    },
    flush: release,
  };
}

function converted<Output>(
  chunks: ReadableStreamDefaultReader<Uint8Array>,
  start: (emit: (output: Output) => void) => Feed,
): ReadableStream<Output> {
  const ready: Output[] = [];
  const feed = start((output) => ready.push(output));
  let rest = NO_BYTES;
  let ended = false;
  let failure: { error: unknown } | undefined;

  async function advance(): Promise<void> {
    if (rest.length === 0) ({ value: rest = NO_BYTES, done: ended } = await chunks.read());
    const piece = rest.subarray(0, PIECE_LENGTH);
    rest = rest.subarray(piece.length);
    try {
      feed(piece, ended);
    } catch (error) {
      failure = { error };
    }
  }

  // With no high-water mark, `pull` is called only once all that was queued has been read.
  return new ReadableStream<Output>({
    async pull(controller): Promise<void> {
      while (ready.length === 0 && !ended && !failure) await advance();
      if (ready.length > 0) return ready.splice(0).forEach((output) => controller.enqueue(output));
      if (!failure) return controller.close();
      controller.error(failure.error);
      await chunks.cancel(failure.error);
    },
    cancel: (reason) => chunks.cancel(reason),
  }, { highWaterMark: 0 });
}

/**
 * A transform of bytes or text whose error arrives after all the output before it. A plain TransformStream
 * drops its queue on an error, so what was read would depend on how the input was cut.
 */
export class ChunkTransform<Output> extends TransformStream<Uint8Array | string, Output> {
  override readonly readable: ReadableStream<Output>;

  /** `start` gets the function that takes output, and returns the function that takes input. */
  constructor(start: (emit: (output: Output) => void) => Feed) {
    super(byteCopier() as Transformer<Uint8Array | string, Output>);
    const copies = Reflect.get(TransformStream.prototype, "readable", this) as ReadableStream<Uint8Array>;
    this.readable = converted(copies.getReader(), start);
  }
}
