import { ByteWriter } from "../../../codec/byte_writer.ts";
import { gzip } from "../../../io/gzip.ts";
import { NetworkError } from "../../../io/http_response.ts";
import { isLoopback } from "../../../io/http_proxy.ts";
import { sleep } from "../../../io/server/backoff.ts";
import type { Answer, Connection } from "../../../io/server/connection.ts";
import { tokenUse } from "../../../io/server/ping.ts";
import { apiFor, type Endpoint, writeUrl } from "./endpoint.ts";
import { type Meaning, meaningOf } from "./failures.ts";
import { Pacer } from "./rate_limit.ts";
import { spellBody, type Unit } from "./request_body.ts";
import type { Records, WriteBatch } from "./write_batch.ts";

export interface TransportOptions {
  /** Before gzip. */
  readonly bytesPerSecond?: number | undefined;
  /** Chosen for each request if absent. */
  readonly gzip?: boolean | undefined;
}

/** One request, and what came of it. */
export interface Exchange {
  readonly answer: Answer | NetworkError;
  readonly meaning: Meaning;
  readonly milliseconds: number;
  readonly unit: Unit;
  readonly isJoined: boolean;
  readonly isGzipped: boolean;
  /** The length of the body as it was sent. */
  readonly length: number;
}

/** On the loopback, gzip of a larger body only takes processor time from the server. */
const PLAIN_FROM = 1 << 16;

/** A loopback address can be the end of a tunnel. A request this slow has not stayed on the machine. */
const TUNNEL_BYTES_PER_MS = 200;
const TUNNEL_MS = 2000;

/** After such a request, this many are gzipped before a plain one is tried again. */
const GZIPPED_AFTER_SLOW = 64;

/** What Telegraf's listener and QuestDB say that they are. */
const BORROWED_VERSIONS: readonly unknown[] = ["1.0", "2.7.4"];

/** Puts records into one request, in the lightest form that the server takes, and sends it once. */
export class Transport {
  readonly #connection: Connection;
  readonly #endpoint: Endpoint;
  readonly #options: TransportOptions;
  readonly #pacer: Pacer | undefined;
  readonly #buffers: ByteWriter[] = [];
  #gzipsLeft: number;
  #takesGzip = true;

  constructor(connection: Connection, endpoint: Endpoint, options: TransportOptions) {
    this.#connection = connection;
    this.#endpoint = endpoint;
    this.#options = options;
    this.#pacer = options.bytesPerSecond === undefined ? undefined : new Pacer(options.bytesPerSecond);
    this.#gzipsLeft = isLoopback(endpoint.host) ? 0 : Infinity;
  }

  async post(batch: WriteBatch, records: Records, mayJoin: boolean, signal?: AbortSignal): Promise<Exchange> {
    const { server } = this.#endpoint;
    // Other servers keep lines apart as rows or messages, and may not know the units.
    const isInfluxDb = server.family !== undefined && !server.isForeign &&
      !BORROWED_VERSIONS.includes(server.version);
    const buffer = this.#buffers.pop() ?? new ByteWriter(0);
    const savings = { joins: isInfluxDb && mayJoin, coarsens: isInfluxDb };
    const { bytes, unit, isJoined } = spellBody(batch, records, savings, buffer);
    const isGzipped = this.#options.gzip ??
      (this.#takesGzip && (bytes.length < PLAIN_FROM || this.#gzipsLeft-- > 0));
    const body = isGzipped ? await gzip(bytes) : bytes;
    if (this.#pacer) await sleep(this.#pacer.delay(bytes.length), signal);
    signal?.throwIfAborted();
    const started = performance.now();
    const answer = await this.#connection.request({
      url: writeUrl(batch.destination, this.#endpoint, unit),
      headers: {
        "Content-Type": "text/plain; charset=utf-8",
        ...(isGzipped && { "Content-Encoding": "gzip" }),
      },
      body,
      tokenUse: tokenUse(apiFor(batch.destination, this.#endpoint), server),
    }).catch((error: unknown) => error instanceof NetworkError ? error : Promise.reject(error));
    const milliseconds = performance.now() - started;
    this.#buffers.push(buffer);
    if (!isGzipped && milliseconds > Math.max(TUNNEL_MS, body.length / TUNNEL_BYTES_PER_MS)) {
      this.#gzipsLeft = GZIPPED_AFTER_SLOW;
    }
    let meaning = answer instanceof NetworkError ? "unavailable" : meaningOf(answer, server);
    if (meaning === "no-gzip") {
      if (isGzipped && this.#options.gzip === undefined) this.#takesGzip = false;
      else meaning = "refused";
    }
    return { answer, meaning, milliseconds, unit, isJoined, isGzipped, length: body.length };
  }
}
