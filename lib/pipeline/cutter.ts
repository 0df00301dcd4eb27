import { Byte, NO_BYTES } from "../codec/bytes.ts";
import type { Feed } from "../io/feed.ts";

export interface Cut {
  readonly bytes: Uint8Array;
  /** Where it starts in the decoded input. */
  readonly offset: number;
  readonly final: boolean;
  /** Whether the feed had no more at hand. */
  readonly idle: boolean;
}

/** Cuts a feed into blocks, at a line feed where it can. That is a guess, since a string may hold one. */
export class Cutter {
  readonly #feed: Feed;
  #carried = NO_BYTES;
  #offset = 0;

  constructor(feed: Feed) {
    this.#feed = feed;
  }

  async next(target: Uint8Array, waits: boolean): Promise<Cut> {
    const feed = this.#feed;
    const carried = this.#carried.length;
    target.set(this.#carried);
    this.#carried = NO_BYTES;
    // Damage is thrown by the next call, once the carried bytes have been passed on.
    const filling = feed.fill(target.subarray(carried), waits && carried === 0);
    const length = carried + await (carried > 0 ? filling.catch(() => 0) : filling);
    const final = feed.ended;
    const idle = length < target.length;
    const cut = final || idle ? length : target.lastIndexOf(Byte.LineFeed) + 1 || length;
    this.#carried = target.slice(cut, length);
    const offset = this.#offset;
    this.#offset += cut;
    return { bytes: target.subarray(0, cut), offset, final, idle };
  }
}
