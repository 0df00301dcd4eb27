// The HTTP side of the server: connections, bodies, and their limits.

import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import manifest from "../../../package.json" with { type: "json" };
import { usageError } from "../../core/report/failure.ts";
import { builtin } from "../../io/builtins.ts";
import { errorCode } from "../../io/system_error.ts";
import { Bodies, type BodyOptions } from "./bodies.ts";
import { errorReply, type Reply, type Request, RequestError } from "./exchange.ts";

export interface ListenerOptions extends BodyOptions {
  readonly host: string;
  readonly port: number;
  /** In PEM form. */
  readonly tls?: { readonly cert: string; readonly key: string } | undefined;
  /** How long a connection may be silent, and how long a request's head may take. */
  readonly idleMs: number;
}

export interface Routes {
  /** Sees a request before its body is read, and throws a `RequestError` to refuse it. */
  admit(request: Omit<Request, "body">): void;
  /** Whether the answer waits for nothing but the disk. */
  isPrompt(path: string): boolean;
  answer(request: Request): Promise<Reply>;
  /** Gets each reply's status, and the error behind a 500. */
  onReply(status: number, fault?: unknown): void;
}

const MAX_HEADER_BYTES = 16 << 10;
const MAX_CONNECTIONS = 1024;

/** A whole request may take this many times as long as a connection may be silent. */
const IDLE_TIMES_A_REQUEST = 5;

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
  readonly #bodies: Bodies;
  #isClosing = false;

  constructor(options: ListenerOptions, routes: Routes) {
    const { tls, idleMs } = this.#options = options;
    this.#routes = routes;
    this.#bodies = new Bodies(options);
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
    const { socket } = message;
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
      // The client is not to blame for the time in which it waits for the reply.
      message.on("end", () => response.headersSent || socket.setTimeout(0));
      const isPrompt = this.#routes.isPrompt(path);
      return await this.#bodies.use(message, isPrompt, (body) => this.#routes.answer({ ...head, body }));
    })().catch((error: unknown) => {
      if (error instanceof RequestError) return errorReply(path, error.status, error.message);
      fault = error;
      return errorReply(path, 500, "internal error; the server's log has more");
    });
    socket.setTimeout(this.#options.idleMs);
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
}
