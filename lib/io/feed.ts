import { concat, NO_BYTES } from "../codec/bytes.ts";
import type { Source } from "./source.ts";

const STAGING_SIZE = 1 << 18;

/** How long a block waits for more, once a live source has begun to fill it. */
const GATHER_MS = 10;

/** Joins two pieces, in the room after the first if it has any. Doubling keeps a long look ahead linear. */
function appended(held: Uint8Array, more: Uint8Array): Uint8Array {
  const length = held.length + more.length;
  const hasRoom = held.byteOffset + length <= held.buffer.byteLength;
  const whole = hasRoom
    ? new Uint8Array(held.buffer, held.byteOffset, length)
    : new Uint8Array(length * 2).subarray(0, length);
  if (!hasRoom) whole.set(held);
  whole.set(more, held.length);
  return whole;
}

/** A source that can be looked into, given bytes back, and read with a time limit. */
export class Feed implements Source {
  readonly isLive: boolean;
  readonly #source: Source;
  #held = NO_BYTES;
  #sourceEnded = false;
  /** What the source threw. It waits until the bytes before it have been read. */
  #error: { readonly thrown: unknown } | undefined;
  /** A read of a live source cannot be called off, so it goes to a buffer of the feed's own. */
  #staging: Uint8Array | undefined;
  #pending: Promise<void> | undefined;
  #wake: (() => void) | undefined;

  constructor(source: Source) {
    this.#source = source;
    this.isLive = source.isLive;
  }

  /** Whether every byte has been read, and nothing went wrong. */
  get ended(): boolean {
    return this.#sourceEnded && this.#held.length === 0 && !this.#error;
  }

  /** Whether no more will come than `peek` has shown. */
  get isExhausted(): boolean {
    return this.#sourceEnded;
  }

  /** Whether the source has failed, after the bytes that are held. */
  get isDamaged(): boolean {
    return this.#error !== undefined;
  }

  unread(bytes: Uint8Array): void {
    if (bytes.length > 0) this.#held = concat([bytes, this.#held]);
  }

  async read(target: Uint8Array): Promise<number> {
    if (this.#held.length === 0) await this.#pending;
    if (this.#held.length > 0) return this.#takeHeld(target);
    if (this.#error) throw this.#error.thrown;
    return this.#sourceEnded ? 0 : this.#source.read(target);
  }

  /**
   * The bytes ahead, without consuming them. It reads on until `isEnough` says so, which it is asked again
   * when `patience` milliseconds have passed since the first byte.
   */
  async peek(
    isEnough: (head: Uint8Array, isLate: boolean) => boolean,
    patience = Infinity,
  ): Promise<Uint8Array> {
    let deadline = Infinity;
    while (!this.#sourceEnded) {
      if (this.#held.length > 0 && this.isLive) deadline = Math.min(deadline, performance.now() + patience);
      const left = deadline - performance.now();
      if (this.#held.length > 0 && isEnough(this.#held, left <= 0)) break;
      await this.#readAhead(left > 0 ? left : Infinity);
    }
    return this.#held;
  }

  /**
   * Fills `target` as far as the source can without a long wait, and returns the length. Only if `waits`
   * does it wait for the first byte of a live source.
   */
  async fill(target: Uint8Array, waits: boolean): Promise<number> {
    let length = 0;
    let deadline = waits ? Infinity : performance.now() + GATHER_MS;
    while (length < target.length) {
      if (this.#held.length > 0) length += this.#takeHeld(target.subarray(length));
      else if (this.#sourceEnded) break;
      else if (!this.isLive) length += await this.#readInto(target.subarray(length));
      else {
        if (length > 0) deadline = Math.min(deadline, performance.now() + GATHER_MS);
        if (performance.now() >= deadline) break;
        await this.#readAhead(deadline - performance.now());
      }
    }
    if (length === 0 && this.#error) throw this.#error.thrown;
    return length;
  }

  #takeHeld(target: Uint8Array): number {
    const length = Math.min(this.#held.length, target.length);
    target.set(this.#held.subarray(0, length));
    this.#held = this.#held.subarray(length);
    return length;
  }

  async #readInto(target: Uint8Array): Promise<number> {
    try {
      const length = await this.#source.read(target);
      if (length > 0) return length;
    } catch (thrown) {
      this.#error = { thrown };
    }
    this.#sourceEnded = true;
    return 0;
  }

  /** Adds one read to the held bytes, or gives up waiting for it after `limit` milliseconds. */
  async #readAhead(limit: number): Promise<void> {
    if (!this.#pending) {
      const staging = this.#staging ??= new Uint8Array(STAGING_SIZE);
      if (this.#held.buffer === staging.buffer) this.#held = this.#held.slice();
      this.#pending = this.#readInto(staging).then((length) => {
        const arrived = staging.subarray(0, length);
        this.#held = this.#held.length === 0 ? arrived : appended(this.#held, arrived);
        this.#pending = undefined;
        this.#wake?.();
      });
    }
    if (limit === Infinity) return this.#pending;
    let timer: ReturnType<typeof setTimeout> | undefined;
    await new Promise<void>((resolve) => timer = setTimeout(this.#wake = resolve, limit));
    clearTimeout(timer);
  }
}
