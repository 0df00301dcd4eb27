// Takes the queue to the upstream, in rounds. A round has at most one batch for each database, and the next
// starts when all of it is stored or in the errors file. So each database gets its points in their order.

import { toText } from "../../codec/bytes.ts";
import { plural, printable, quote } from "../../codec/quote.ts";
import { contextKey, contextName } from "../../core/batch/context.ts";
import { asFailure } from "../../core/report/failure.ts";
import { backoff, sleep } from "../../io/server/backoff.ts";
import { Connection, type ConnectionOptions } from "../../io/server/connection.ts";
import { influxql } from "../../io/server/queries.ts";
import { QueryFailure, Remote } from "../../io/server/remote.ts";
import { BatchClient, type ClientOptions } from "../../tasks/write/client/client.ts";
import { WriteBatch } from "../../tasks/write/client/write_batch.ts";
import { WriteError } from "../../tasks/write/client/write_error.ts";
import type { Metrics } from "./metrics.ts";
import type { Queue } from "./queue/queue.ts";
import type { Position } from "./queue/segments.ts";
import { saveRejects } from "./rejects.ts";

export interface Upstream {
  readonly connection: ConnectionOptions;
  readonly client: ClientOptions;
}

export interface ForwarderOptions extends Upstream {
  readonly queue: Queue;
  readonly metrics: Metrics;
  readonly errorsPath: string;
  readonly log: (line: string) => void;
}

interface Round {
  /** Those that are not settled yet. */
  readonly batches: Set<WriteBatch>;
  /** A statement is a round by itself. */
  readonly statement?: string;
  readonly next: Position;
  readonly points: number;
}

/** The pauses between tries grow to 4 s, so an upstream that is back is soon found. */
const LAST_BACKOFF_STEP = 5;

const MAX_ROUND_DATABASES = 8;

/** After a crash, the points of at most so long are sent again. */
const CURSOR_EVERY_MS = 250;

function isSameServer(
  { endpoint: { server: a } }: BatchClient,
  { endpoint: { server: b } }: BatchClient,
): boolean {
  return a.target === b.target && a.version === b.version && a.refusal?.status === b.refusal?.status;
}

export class Forwarder {
  readonly #options: ForwarderOptions;
  readonly #control = new AbortController();
  readonly #connection: Connection;
  readonly #running: Promise<void>;
  readonly #spares: WriteBatch[] = [];
  #client: BatchClient | undefined;
  #wake = (): void => {};
  #isFinishing = false;
  #cursorTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(options: ForwarderOptions) {
    this.#options = options;
    // It is this loop that waits for an upstream, so a request is tried again only once.
    this.#connection = new Connection({ ...options.connection, maxRetries: 1, signal: this.#control.signal });
    this.#running = this.#run();
  }

  /** Says that the queue has grown. */
  notify(): void {
    this.#wake();
  }

  /** Goes on until the queue is empty, the upstream fails, or `patience` ends. */
  async finish(patience: Promise<void>): Promise<void> {
    this.#isFinishing = true;
    this.#wake();
    await Promise.race([this.#running, patience]);
    this.#control.abort();
    await this.#running;
    this.#connection.close();
    this.#saveCursor();
  }

  async #run(): Promise<void> {
    const { queue, metrics, log } = this.#options;
    const { signal } = this.#control;
    let round: Round | undefined;
    let trouble: string | undefined;
    for (let failures = 0; !signal.aborted;) {
      try {
        const client = failures === 0 && this.#client ? this.#client : await this.#connect();
        const { batches, statement, next, points } = round ??= this.#gather(client);
        const isEmpty = batches.size === 0 && statement === undefined;
        if (statement !== undefined) await this.#execute(client, statement);
        const outcomes = isEmpty
          ? []
          : await Promise.allSettled([...batches].map((it) => this.#deliver(client, it, batches)));
        for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
        queue.release(next, points);
        this.#cursorTimer ??= setTimeout(() => this.#saveCursor(), CURSOR_EVERY_MS);
        if (trouble !== undefined) log(`the upstream answers again; ${plural(queue.points, "point")} queued`);
        [round, trouble, failures, metrics.isUpstreamUp] = [undefined, undefined, 0, true];
        if (isEmpty && this.#isFinishing) return;
        if (isEmpty) await new Promise<void>((resolve) => this.#wake = resolve);
      } catch (error) {
        metrics.isUpstreamUp = false;
        if (this.#isFinishing) return;
        const { message, help } = asFailure(error);
        const kind = error instanceof WriteError ? error.kind : message;
        if (kind !== trouble) {
          log(`forwarding waits: ${printable(message)}${kind === "denied" ? `; ${help}` : ""}`);
        }
        trouble = kind;
        await sleep(backoff(Math.min(++failures, LAST_BACKOFF_STEP)), signal);
      }
    }
  }

  /** What comes back after a failure may be another server. If it is the same, what is known of its limits holds. */
  async #connect(): Promise<BatchClient> {
    const client = await BatchClient.connect(this.#connection, this.#options.client);
    return this.#client = this.#client && isSameServer(this.#client, client) ? this.#client : client;
  }

  #gather({ flow }: BatchClient): Round {
    const { queue } = this.#options;
    const batches = new Map<string | undefined, WriteBatch>();
    let [next, points, bytes] = [queue.forwarded, 0, 0];
    while (true) {
      const { entry, next: after } = queue.read(next);
      if (!entry) return { batches: new Set(batches.values()), next: after, points };
      const { destination, lines } = entry;
      if (entry.points === 0 && points === 0) {
        return { batches: new Set(), statement: toText(lines), next: after, points };
      }
      let batch = batches.get(destination.database);
      // A policy may be the default one under its own name, so a change of policy ends the round.
      const fits = entry.points > 0 && bytes + lines.length <= flow.bytes &&
        points + entry.points <= flow.records &&
        (batch
          ? contextKey(batch.destination) === contextKey(destination)
          : batches.size < MAX_ROUND_DATABASES);
      if (!fits && points > 0) return { batches: new Set(batches.values()), next, points };
      if (!batch) batches.set(destination.database, batch = this.#spares.pop() ?? new WriteBatch());
      batch.destination = destination;
      batch.addLines(lines);
      [next, points, bytes] = [after, points + entry.points, bytes + lines.length];
    }
  }

  /** A batch that fails is sent whole again. Points that are stored twice in their order replace themselves. */
  async #deliver(client: BatchClient, batch: WriteBatch, unsettled: Set<WriteBatch>): Promise<void> {
    const { metrics, errorsPath, log } = this.#options;
    batch.refusals.clear();
    try {
      await client.send(batch, this.#control.signal);
    } catch (error) {
      if (!await this.#isFinal(client, error)) throw error;
      const { message, help } = error as WriteError;
      for (const record of batch.all().filter((record) => batch.isUnsent(record))) {
        batch.refusals.set(record, { rule: "server-refused", message, help });
      }
    }
    const [reason] = batch.refusals.values();
    if (reason) {
      saveRejects(errorsPath, batch);
      const what = `${plural(batch.refusals.size, "point")} for ${quote(contextName(batch.destination))}`;
      log(`the upstream rejected ${what}, kept in ${printable(errorsPath)}: ${printable(reason.message)}`);
    }
    metrics.forwarded += batch.count - batch.refusals.size;
    metrics.rejected += batch.refusals.size;
    unsettled.delete(batch);
    batch.clear();
    this.#spares.push(batch);
  }

  /**
   * Whether the upstream will not take these points however long they wait, as for a database that it lacks.
   * They must not hold up those of the others. A proxy with no server behind it refuses `/ping` too.
   */
  async #isFinal(client: BatchClient, error: unknown): Promise<boolean> {
    if (!(error instanceof WriteError) || ![400, 403, 404, 422, 500].includes(error.httpStatus ?? 0)) {
      return false;
    }
    if (error.kind === "unavailable") return false;
    if (await this.#connect() !== client) return false;
    const { refusal } = client.endpoint.server;
    return refusal === undefined || (refusal.status !== error.httpStatus && refusal.status < 500);
  }

  async #execute({ endpoint: { server } }: BatchClient, statement: string): Promise<void> {
    const { log } = this.#options;
    if (server.family !== "1") {
      return log(`not forwarded, since the upstream is no InfluxDB 1.x: ${printable(statement)}`);
    }
    await influxql(new Remote(this.#connection, server), [statement]).catch((error: unknown) => {
      if (!(error instanceof QueryFailure) || ![200, 400, 403].includes(error.httpStatus)) throw error;
      log(`${printable(statement)}: ${printable(error.message)}`);
    });
  }

  #saveCursor(): void {
    clearTimeout(this.#cursorTimer);
    this.#cursorTimer = undefined;
    try {
      this.#options.queue.saveCursor();
    } catch {
      // On a full disk the old cursor stays, which loses nothing.
    }
  }
}
