import { type Connection, DEFAULT_RETRIES } from "../../../io/server/connection.ts";
import { ping, type Server, type ServerKind, serverOf, tokenUse } from "../../../io/server/ping.ts";
import { Failure } from "../../../core/report/failure.ts";
import { Delivery, type DeliveryContext } from "./delivery.ts";
import { type Api, chooseApi, type Endpoint, type Naming } from "./endpoint.ts";
import { FlowControl, type GivenLoad } from "./flow_control.ts";
import { Transport, type TransportOptions } from "./transport.ts";
import type { WriteBatch } from "./write_batch.ts";
import { WriteError } from "./write_error.ts";

export interface ClientOptions extends GivenLoad, TransportOptions {
  readonly naming: Naming;
  /** Each is found from `/ping` if absent. */
  readonly api?: Api | undefined;
  readonly target?: ServerKind | undefined;
  /** For each request, unless the connection has a number of its own. */
  readonly retries?: number | undefined;
}

const PACED_BYTES = 2_000_000;

/** Sends batches to one server, with retries, and finds the records that it refuses. */
export class BatchClient {
  readonly connection: Connection;
  readonly endpoint: Endpoint;
  readonly flow: FlowControl;
  readonly #context: DeliveryContext;

  /** Asks the server what it is. Throws a {@link WriteError} if it cannot be reached. */
  static async connect(connection: Connection, options: ClientOptions): Promise<BatchClient> {
    const stated = serverOf(options.target);
    const found = await ping(connection, tokenUse(options.api, stated)).catch((error: unknown) => {
      throw error instanceof Failure ? new WriteError("unreachable", error.message, error.help) : error;
    });
    const isKnown = found.family !== undefined || found.target !== undefined;
    return new BatchClient(
      connection,
      isKnown || !options.target ? found : { isForeign: found.isForeign, ...stated },
      options,
    );
  }

  constructor(connection: Connection, server: Server, options: ClientOptions) {
    const { host, credentials } = this.connection = connection;
    const { naming, bytesPerSecond } = options;
    const api = options.api ?? chooseApi(server, naming, credentials !== undefined && "user" in credentials);
    const endpoint = this.endpoint = { host, api, isApiGiven: options.api !== undefined, server, naming };
    // Under a rate limit, a request holds no more than a second's worth.
    const paced = bytesPerSecond === undefined ? options : {
      ...options,
      bytes: Math.min(options.bytes ?? PACED_BYTES, bytesPerSecond),
      requests: options.requests ?? 1,
    };
    const flow = this.flow = new FlowControl(server, paced, connection.options.timeoutMs);
    const transport = new Transport(connection, endpoint, options);
    const maxRetries = connection.options.maxRetries ?? options.retries ?? DEFAULT_RETRIES;
    this.#context = {
      connection,
      endpoint,
      flow,
      transport,
      maxRetries,
      trust: new Map(),
      resent: 0,
      outage: { tries: 0, at: 0 },
    };
  }

  /** How many records have been sent again after a request that may have stored them. */
  get resent(): number {
    return this.#context.resent;
  }

  /**
   * Marks each record as stored or refused, as far as it gets before it throws a {@link WriteError}. After the
   * signal no request starts, and its reason is thrown. One that is under way ends by the connection's signal.
   */
  send(batch: WriteBatch, signal?: AbortSignal): Promise<void> {
    const signals = [signal, this.connection.options.signal].filter((it) => it !== undefined);
    return new Delivery(this.#context, batch, signals.length > 1 ? AbortSignal.any(signals) : signals[0])
      .run();
  }
}
