// The HTTP side of the server: connections, bodies, and their limits.

import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import manifest from "../../../package.json" with { type: "json" };
import { concat } from "../../codec/bytes.ts";
import { groupDigits, quote } from "../../codec/quote.ts";
import { collectGarbage } from "../../core/garbage.ts";
import { usageError } from "../../core/report/failure.ts";
import { builtin } from "../../io/builtins.ts";
import { errorCode } from "../../io/system_error.ts";
import { errorReply, type Reply, type Request, RequestError } from "./exchange.ts";

export interface ListenerOptions {
  readonly host: string;
  readonly port: number;
  /** In PEM form. */
  readonly tls?: { readonly cert: string; readonly key: string } | undefined;
  /** Before and after gunzip. */
  readonly maxBodyBytes: number;
  /** How long a connection may be silent, and how long a request's head may take. */
  readonly idleMs: number;
}

export interface Routes {
  /** Sees a request before its body is read, and throws a `RequestError` to refuse it. */
  admit(request: Omit<Request, "body">): void;
  answer(request: Request): Promise<Reply>;
  /** Gets each reply's status, and the error behind a 500. */
  onReply(status: number, fault?: unknown): void;
}

const MAX_HEADER_BYTES = 16 << 10;
const MAX_CONNECTIONS = 1024;

/** A whole request may take this many times as long as a connection may be silent. */
const IDLE_TIMES_A_REQUEST = 5;

/** Bodies are read while those in hand weigh less than this. The others wait in their senders' sockets. */
const BODY_BUDGET = 16 << 20;

/** What a body of unknown length is taken to weigh, and how far gzip is taken to have shrunk one. */
const [UNKNOWN_LENGTH, GZIP_RATIO] = [1 << 18, 8];

/** Each body leaves twice its size behind. A collection takes a few milliseconds, and so much takes a hundred. */
const COLLECT_AFTER_BYTES = 16 << 20;

const BIND_REASONS: Readonly<Record<string, string>> = {
  EADDRINUSE: "another program is listening there",
  EADDRNOTAVAIL: "this machine has no such address",
  EACCES: "permission denied",
};

export class Listener {
  readonly #options: ListenerOptions;
  readonly #routes: Routes;
  readonly #server: Server;
  readonly #underWay = new Set<Promise<void>>();
  readonly #waiting: (() => void)[] = [];
  #reserved = 0;
  #uncollected = 0;
  #isClosing = false;

  constructor(options: ListenerOptions, routes: Routes) {
    const { tls, idleMs } = this.#options = options;
    this.#routes = routes;
    const limits = {
      maxHeaderSize: MAX_HEADER_BYTES,
      headersTimeout: idleMs,
      keepAliveTimeout: idleMs,
      requestTimeout: idleMs * IDLE_TIMES_A_REQUEST,
      connectionsCheckingInterval: Math.ceil(idleMs / 2),
    };
    try {
      this.#server = tls
        ? builtin("https").createServer({ ...limits, ...tls, handshakeTimeout: idleMs })
        : builtin("http").createServer(limits);
    } catch (error) {
      throw usageError(
        `--tls-cert and --tls-key are no certificate and its key: ${(error as Error).message}`,
      );
    }
    this.#server.maxConnections = MAX_CONNECTIONS;
    this.#server.setTimeout(idleMs).on("request", (message, response) => {
      const work = this.#serve(message, response).finally(() => this.#underWay.delete(work));
      this.#underWay.add(work);
    });
  }

  /** Returns the address, with the port that the system chose if it was 0. */
  listen(): Promise<string> {
    const { host, port, tls } = this.#options;
    const name = host.includes(":") ? `[${host}]` : host;
    return new Promise((resolve, reject) => {
      this.#server.on("error", (error) => {
        const reason = BIND_REASONS[errorCode(error) ?? ""] ?? error.message;
        reject(
          usageError(
            `cannot listen on ${name}:${port}: ${reason}`,
            "choose another address with --http-bind",
          ),
        );
      });
      this.#server.listen(port, host, () => {
        resolve(`${tls ? "https" : "http"}://${name}:${(this.#server.address() as AddressInfo).port}`);
      });
    });
  }

  /** Takes no more connections, and answers the requests that are under way, for at most so long. */
  async close(patience: Promise<void>): Promise<void> {
    this.#isClosing = true;
    const closed = new Promise((resolve) => this.#server.close(resolve));
    await Promise.race([Promise.all(this.#underWay), patience]);
    this.#server.closeIdleConnections();
    await Promise.race([closed, patience]);
    this.#server.closeAllConnections();
  }

  async #serve(message: IncomingMessage, response: ServerResponse): Promise<void> {
    let path = "";
    let fault: unknown;
    const reply = await (async (): Promise<Reply> => {
      if (!message.url?.startsWith("/")) throw new RequestError(400, "the request has no path");
      const url = new URL(`http://lpkit${message.url}`);
      path = url.pathname;
      const headers = Object.fromEntries(
        Object.entries(message.headers).map(([name, value]) => [name, String(value)]),
      );
      const head = { method: message.method!, url, headers };
      this.#routes.admit(head);
      return await this.#withBody(message, (body) => this.#routes.answer({ ...head, body }));
    })().catch((error: unknown) => {
      if (error instanceof RequestError) return errorReply(path, error.status, error.message);
      fault = error;
      return errorReply(path, 500, "internal error; the server's log has more");
    });
    try {
      response.writeHead(reply.status, {
        "X-Influxdb-Build": "lpkit",
        "X-Influxdb-Version": `lpkit-${manifest.version}`,
        ...reply.headers,
        ...(this.#isClosing && { Connection: "close" }),
      });
    } catch (error) {
      // A plugin may ask for a status or a header that HTTP cannot carry.
      fault = error;
      response.writeHead(500);
    }
    response.end(reply.body);
    // What is left of a refused body is read and dropped, so that its sender gets to see the reply.
    message.resume();
    this.#routes.onReply(response.statusCode, fault);
  }

  async #withBody(message: IncomingMessage, answer: (body: Uint8Array) => Promise<Reply>): Promise<Reply> {
    const { maxBodyBytes, idleMs } = this.#options;
    const { "content-length": stated, "content-encoding": encoding = "identity" } = message.headers;
    const isGzip = /^gzip$/i.test(encoding);
    if (!isGzip && !/^(identity)?$/i.test(encoding)) {
      throw new RequestError(415, `the content encoding ${quote(encoding)} is not taken; use gzip or none`);
    }
    const length = Number(stated ?? (message.headers["transfer-encoding"] ? UNKNOWN_LENGTH : 0));
    if (stated !== undefined && length > maxBodyBytes) throw this.#tooLarge();
    const weight = Math.min(length * (isGzip ? GZIP_RATIO : 1), maxBodyBytes);
    const { socket } = message;
    // The client is not to blame for the time in which it waits for its turn, or for the reply.
    socket.setTimeout(0);
    while (weight > 0 && this.#reserved >= BODY_BUDGET) {
      await new Promise<void>((go) => this.#waiting.push(go));
    }
    this.#reserved += weight;
    try {
      socket.setTimeout(idleMs);
      const body = await this.#read(message);
      socket.setTimeout(0);
      return await answer(isGzip && body.length > 0 ? this.#inflate(body) : body);
    } finally {
      socket.setTimeout(idleMs);
      this.#reserved -= weight;
      if ((this.#uncollected += weight) > COLLECT_AFTER_BYTES) {
        this.#uncollected = 0;
        setTimeout(collectGarbage);
      }
      for (const go of this.#waiting.splice(0)) go();
    }
  }

  #read(message: IncomingMessage): Promise<Uint8Array> {
    return new Promise((resolve, reject) => {
      const chunks: Uint8Array[] = [];
      let length = 0;
      const broken = (): void => reject(new RequestError(400, "the body was cut short"));
      if (message.destroyed) return broken();
      message.on("data", (chunk: Uint8Array) => {
        if ((length += chunk.length) <= this.#options.maxBodyBytes) return void chunks.push(chunk);
        chunks.length = 0;
        reject(this.#tooLarge());
      });
      message.on("end", () => message.complete ? resolve(concat(chunks.splice(0))) : broken());
      message.on("error", broken).on("close", broken);
    });
  }

  /** In this thread, so that only one body at a time can grow to the limit. */
  #inflate(body: Uint8Array): Uint8Array {
    try {
      return builtin("zlib").gunzipSync(body, {
        maxOutputLength: this.#options.maxBodyBytes,
        chunkSize: 1 << 18,
      });
    } catch (error) {
      if (errorCode(error) === "ERR_BUFFER_TOO_LARGE") throw this.#tooLarge();
      throw new RequestError(400, `the body is not valid gzip: ${(error as Error).message}`);
    }
  }

  #tooLarge(): RequestError {
    const limit = groupDigits(this.#options.maxBodyBytes);
    return new RequestError(
      413,
      `the body is larger than ${limit} bytes, before or after gunzip (--max-request-size)`,
    );
  }
}
