import { ByteWriter } from "./byte_writer.ts";

/** Up to this length, an unfinished record is read again with every new piece. */
const EAGER_LENGTH = 1 << 16;

/** Holds the unfinished record that one piece of input leaves for the next. */
export class Backlog {
  readonly #held = new ByteWriter(0);
  readonly #maxRecordLength: number;
  #retryAt = 0;

  constructor(maxRecordLength: number) {
    this.#maxRecordLength = maxRecordLength;
  }

  get isEmpty(): boolean {
    return this.#held.length === 0;
  }

  get held(): Uint8Array {
    return this.#held.view();
  }

  /**
   * Passes what is held, and the new piece, to `read`, which returns how many bytes it is done with.
   * A long record is tried again only once it has doubled, which keeps the work linear; `urgent` says that
   * no more input is at hand, so it must be tried now.
   */
  feed(piece: Uint8Array, urgent: boolean, read: (bytes: Uint8Array) => number): void {
    const held = this.#held;
    if (this.isEmpty) return this.keep(piece.subarray(read(piece)));
    held.copy(piece);
    if (urgent || held.length >= this.#retryAt) this.retry(read);
  }

  /** Passes what is held to `read` now. */
  retry(read: (bytes: Uint8Array) => number): void {
    const held = this.#held;
    const used = read(held.view());
    held.bytes.copyWithin(0, used, held.length);
    held.length -= used;
    this.#planRetry();
  }

  keep(rest: Uint8Array): void {
    this.#held.copy(rest);
    this.#planRetry();
  }

  #planRetry(): void {
    const length = this.#held.length;
    // A little past the limit, a reader is sure to refuse the record.
    this.#retryAt = length < EAGER_LENGTH ? 0 : Math.min(length * 2, this.#maxRecordLength + 8);
  }
}
