import { type DecodeOptions, type Field, inputBytes, RecordCursor, type Tag } from "./record_cursor.ts";

/**
 * Pulls the parts of each record from line protocol, in the order in which they are written. A part that
 * is not asked for is never turned into a string or a number.
 *
 * A method throws a {@link DecodeError} when it reaches a record's fault, and `next` then goes on with
 * the following record. Duplicate tags and fields are passed on as they stand.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const decoder = new Decoder("tank,site=a level=1.5,fills=3i 20\n", { precision: "s" });
 * assert.equal(decoder.next(), true);
 * assert.equal(decoder.measurement(), "tank");
 * assert.deepEqual(decoder.nextField(), { key: "level", type: "float", value: 1.5 });
 * assert.equal(decoder.time(), 20_000_000_000n);
 * assert.equal(decoder.next(), false);
 * ```
 */
export class Decoder {
  readonly #bytes: Uint8Array;
  readonly #cursor: RecordCursor;

  constructor(input: Uint8Array | string, options: DecodeOptions = {}) {
    this.#bytes = inputBytes(input);
    this.#cursor = new RecordCursor(options);
  }

  /** The line, from 1, on which the current record starts. */
  get line(): number {
    return this.#cursor.line;
  }

  /** Moves to the next record, past comments and blank lines. Returns false at the end. */
  next(): boolean {
    return this.#cursor.next(this.#bytes, true);
  }

  /** The record's measurement. */
  measurement(): string {
    return this.#cursor.measurement();
  }

  /** The next tag, or undefined after the last. */
  nextTag(): Tag | undefined {
    return this.#cursor.nextTag();
  }

  /** The next field, or undefined after the last. Tags that were not read are skipped. */
  nextField(): Field | undefined {
    return this.#cursor.nextField();
  }

  /** The time in nanoseconds, or else the default time. It throws for a fault anywhere in the record. */
  time(): bigint | undefined {
    return this.#cursor.time();
  }
}
