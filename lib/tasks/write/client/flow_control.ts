// How much a server is given at a time. It gets more while it answers well, and less as soon as it struggles.

import { sleep } from "../../../io/server/backoff.ts";
import type { Server } from "../../../io/server/ping.ts";

export interface Load {
  /** In one batch. Its bytes are counted before gzip. */
  readonly records: number;
  readonly bytes: number;
  /** Under way at a time. */
  readonly requests: number;
}

/** What the user has fixed. Each is the most that is sent, and is used from the start. */
export type GivenLoad = { readonly [Name in keyof Load]?: number | undefined };

type Range = readonly [first: Load, most: Load];

/** InfluxDB's manuals advise 5,000 lines. Short ones load faster in larger batches, and the bytes bound long ones. */
const USUAL: Range = [
  { records: 5000, bytes: 2_000_000, requests: 1 },
  { records: 20_000, bytes: 2_000_000, requests: 8 },
];

/**
 * InfluxDB 3 Core answers all requests at its next WAL flush, once a second, so only what is under way at a
 * time counts. It takes 10 MiB in one.
 */
const CORE: Range = [
  { records: 250_000, bytes: 8_000_000, requests: 8 },
  { records: 250_000, bytes: 10_000_000, requests: 12 },
];

/** A run in small batches stays at one request until it has sent this much, or has waited this long for a reply. */
const WIDEN_AFTER_RECORDS = 5000;
const WIDEN_AFTER_MS = 800;

/** A reply that takes longer shows that requests are queueing. */
const SLOW_REPLY_MS = 5000;

/** A little over half, so that a request which was too large makes two, and not two and a remnant. */
const SHRINK = 0.55;

const FIRST_PATIENCE = 4;
const MOST_PATIENCE = 256;

/** Counts good replies to the next step up. Each step that ends in trouble doubles the wait for the next. */
class Recovery {
  #patience = 1;
  #good = 0;
  #hasStepped = true;

  isDue(): boolean {
    if (++this.#good < this.#patience) return false;
    this.#good = 0;
    return this.#hasStepped = true;
  }

  setBack(): void {
    if (this.#hasStepped) {
      this.#patience = Math.min(Math.max(FIRST_PATIENCE, this.#patience * 2), MOST_PATIENCE);
    }
    this.#hasStepped = false;
    this.#good = 0;
  }
}

export class FlowControl implements Load {
  records: number;
  requests: number;
  /** The most bytes in a request since one was too large or too slow. */
  ceiling = Infinity;
  #bytes: number;
  readonly #firstRequests: number;
  readonly #most: Load;
  readonly #slowMs: number;
  readonly #widening = new Recovery();
  readonly #growing = new Recovery();
  #stored = 0;
  #underWay = 0;
  #pausedUntil = 0;
  readonly #waiting: (() => void)[] = [];

  constructor(server: Server, given: GivenLoad, timeoutMs: number) {
    const [first, most] = server.family === "3" && given.records === undefined ? CORE : USUAL;
    this.records = given.records ?? first.records;
    this.#bytes = given.bytes ?? first.bytes;
    this.requests = this.#firstRequests = given.requests ?? first.requests;
    this.#most = {
      records: given.records ?? most.records,
      bytes: given.bytes ?? most.bytes,
      requests: given.requests ?? most.requests,
    };
    this.#slowMs = Math.min(given.requests === undefined ? SLOW_REPLY_MS : Infinity, timeoutMs / 2);
  }

  get bytes(): number {
    return Math.min(this.#bytes, this.ceiling);
  }

  /** Runs one request in its turn. Retries wait here too, so they cannot crowd a server that has asked for less. */
  async admit<Result>(request: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    if (this.#underWay < this.requests && this.#waiting.length === 0) this.#underWay++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      while (!signal?.aborted && performance.now() < this.#pausedUntil) {
        await sleep(this.#pausedUntil - performance.now(), signal);
      }
      signal?.throwIfAborted();
      return await request();
    } finally {
      for (this.#underWay--; this.#underWay < this.requests && this.#waiting.length > 0; this.#underWay++) {
        this.#waiting.shift()!();
      }
    }
  }

  onStored(records: number, milliseconds: number): void {
    this.#stored += records;
    if (milliseconds > this.#slowMs) {
      this.requests = Math.max(1, this.requests - 1);
      return;
    }
    if (this.#growing.isDue()) {
      this.ceiling = this.ceiling >= this.#most.bytes ? Infinity : this.ceiling * 2;
      this.records = Math.min(this.records * 2, this.#most.records);
      this.#bytes = this.#most.bytes;
    }
    const isWorthIt = this.requests < this.#firstRequests || this.#stored >= WIDEN_AFTER_RECORDS ||
      milliseconds >= WIDEN_AFTER_MS;
    if (isWorthIt && this.#widening.isDue()) this.requests = Math.min(this.requests + 1, this.#most.requests);
  }

  /** A request of that many bytes was too large, or timed out. */
  shrink(bytes: number): void {
    this.ceiling = Math.min(this.ceiling, bytes - 1, Math.ceil(bytes * SHRINK));
    this.#growing.setBack();
  }

  /** The server has failed or is busy. No request starts before the pause is over. */
  backOff(pauseMs: number): void {
    this.requests = Math.ceil(this.requests / 2);
    this.#pausedUntil = Math.max(this.#pausedUntil, performance.now() + pauseMs);
    this.#widening.setBack();
    this.#growing.setBack();
  }
}
