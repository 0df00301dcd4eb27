import type { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, NO_BYTES } from "../../codec/bytes.ts";
import type { Batch } from "./batch.ts";

/**
 * Writes records as they stand, each with a line feed, and copies those that stand side by side in one piece.
 * It must be flushed before anything else uses the output, and before the batch is reused.
 */
export class LineRun {
  #bytes: Uint8Array = NO_BYTES;
  #start = 0;
  /** 0 while it holds nothing. */
  #end = 0;

  /** The bytes that `flush` would write. */
  get length(): number {
    return this.#end === 0 ? 0 : this.#end - this.#start + 1;
  }

  add(batch: Batch, record: number, output: ByteWriter): void {
    const start = batch.start(record);
    if (start !== this.#end + 1 || this.#bytes[this.#end] !== Byte.LineFeed) {
      this.flush(output);
      this.#bytes = batch.bytes;
      this.#start = start;
    }
    this.#end = batch.end(record);
  }

  flush(output: ByteWriter): void {
    if (this.#end === 0) return;
    output.copy(this.#bytes, this.#start, this.#end);
    output.byte(Byte.LineFeed);
    this.#end = 0;
  }
}
