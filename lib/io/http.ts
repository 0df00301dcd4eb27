// HTTP through node:http, which takes a certificate authority in all three runtimes. `fetch` does not.

import type { Agent, ClientRequest, IncomingMessage } from "node:http";
import type { RequestOptions } from "node:https";
import type { Duplex } from "node:stream";
import { ByteWriter } from "../codec/byte_writer.ts";
import { toText } from "../codec/bytes.ts";
import { builtin } from "./builtins.ts";
import { type Environment, proxyFor } from "./http_proxy.ts";
import { errorCode } from "./system_error.ts";

/** No more of a reply's body is read. It is room for a complaint about each line of a batch. */
const MAX_REPLY_BYTES = 4 << 20;

export interface HttpOptions {
  readonly timeoutMs: number;
  /** Certificates in PEM form, trusted in place of the usual authorities. */
  readonly authorities?: string | undefined;
  readonly skipsVerify: boolean;
  readonly env: Environment;
}

export interface HttpRequest {
  readonly url: URL;
  readonly headers: Readonly<Record<string, string>>;
  /** A request with a body is a POST. */
  readonly body?: Uint8Array | undefined;
}

export interface HttpReply {
  readonly status: number;
  readonly text: string;
  header(name: string): string | undefined;
}

/** A request that got no reply. */
export class NetworkError extends Error {
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

export function basicAuthorization(user: string, password: string): string {
  return `Basic ${builtin("buffer").Buffer.from(`${user}:${password}`).toString("base64")}`;
}

/** The user and password in a URL, without their percent signs. */
export function loginOf({ username, password }: URL): readonly [user: string, password: string] {
  const decode = (text: string): string =>
    text.replace(/(%[\da-f]{2})+/gi, (run) => new URLSearchParams(`=${run}`).get("")!);
  return [decode(username), decode(password)];
}

function placeOf({ hostname, port, protocol }: URL): { host: string; port: number } {
  return { host: hostname.replace(/^\[|\]$/g, ""), port: Number(port) || (protocol === "https:" ? 443 : 80) };
}

function moduleFor({ protocol }: URL) {
  return protocol === "https:" ? builtin("https") : builtin("http");
}

function proxyHeaders(proxy: URL): Record<string, string> {
  return proxy.username === "" ? {} : { "Proxy-Authorization": basicAuthorization(...loginOf(proxy)) };
}

/** The status is the server's word, so a body that is cut short or too long still makes a reply. */
function readReply(response: IncomingMessage): Promise<HttpReply> {
  const body = new ByteWriter(0);
  return new Promise((resolve) => {
    const end = (): void =>
      resolve({
        status: response.statusCode!,
        text: toText(body.view()),
        header: (name) => response.headers[name]?.toString(),
      });
    response.on("data", (chunk: Uint8Array) => {
      body.copy(chunk, 0, Math.min(chunk.length, MAX_REPLY_BYTES - body.length));
      if (body.length === MAX_REPLY_BYTES) response.destroy();
    });
    response.on("end", end).on("error", end).on("close", end);
  });
}

/** Sends requests over connections that it keeps open. It follows no redirect. */
export class HttpClient {
  readonly #options: HttpOptions;
  readonly #agents = new Map<string, Agent>();

  constructor(options: HttpOptions) {
    this.#options = options;
  }

  /** Throws a {@link NetworkError} if no reply comes. */
  send({ url, headers, body }: HttpRequest): Promise<HttpReply> {
    const proxy = proxyFor(url, this.#options.env);
    // A plain request is handed to the proxy whole; an encrypted one goes through a tunnel.
    const relay = url.protocol === "http:" ? proxy : undefined;
    const request = moduleFor(relay ?? url).request({
      ...placeOf(relay ?? url),
      ...this.#trust,
      agent: this.#agent(relay ?? url, relay ? undefined : proxy),
      method: body ? "POST" : "GET",
      path: (relay ? url.origin : "") + url.pathname + url.search,
      headers: {
        ...headers,
        ...(relay && proxyHeaders(relay)),
        ...(body && { "Content-Length": body.length }),
        Host: url.host,
      },
    });
    const reply = this.#replyTo(request, proxy);
    request.end(body);
    return reply;
  }

  close(): void {
    for (const agent of this.#agents.values()) agent.destroy();
  }

  get #trust(): Pick<RequestOptions, "ca" | "rejectUnauthorized"> {
    return { ca: this.#options.authorities, rejectUnauthorized: !this.#options.skipsVerify };
  }

  #replyTo(request: ClientRequest, proxy: URL | undefined): Promise<HttpReply> {
    const { timeoutMs } = this.#options;
    let timer: ReturnType<typeof setTimeout>;
    let isAnswered = false;
    return new Promise<HttpReply>((resolve, reject) => {
      const fail = (code: string, reason: string): void => {
        if (isAnswered) return;
        reject(new NetworkError(code, proxy ? `${reason} (through the proxy ${proxy.host})` : reason));
      };
      timer = setTimeout(() => {
        fail("ETIMEDOUT", `no reply came within ${timeoutMs / 1000} s`);
        request.destroy();
      }, timeoutMs);
      request.on("error", (error) => fail(errorCode(error) ?? "", reasonFor(error)));
      request.on("response", (response) => {
        isAnswered = true;
        readReply(response).then(resolve);
      });
    }).finally(() => clearTimeout(timer));
  }

  #agent(url: URL, proxy: URL | undefined): Agent {
    let agent = this.#agents.get(url.origin);
    if (agent) return agent;
    this.#agents.set(url.origin, agent = new (moduleFor(url).Agent)({ keepAlive: true }));
    if (proxy) agent.createConnection = (_, done) => void this.#tunnel(url, proxy, done as Connected);
    return agent;
  }

  #tunnel(url: URL, proxy: URL, done: Connected): void {
    const { host, port } = placeOf(url);
    const path = `${url.hostname}:${port}`;
    const headers = { ...proxyHeaders(proxy), Host: path };
    moduleFor(proxy).request({
      ...placeOf(proxy),
      ...this.#trust,
      agent: false,
      method: "CONNECT",
      path,
      headers,
    })
      .on("error", (error) => done(error))
      .on("connect", ({ statusCode }, socket) => {
        const servername = /^[\d.]+$|:/.test(host) ? undefined : host;
        if (statusCode === 200) {
          return done(null, builtin("tls").connect({ ...this.#trust, socket, host, servername }));
        }
        socket.destroy();
        done(
          new NetworkError(
            statusCode! < 500 ? "PROXY_REFUSED" : "",
            `the tunnel was refused with ${statusCode}`,
          ),
        );
      })
      .end();
  }
}

type Connected = (error: Error | null, socket?: Duplex) => void;

const REASONS: Readonly<Record<string, string>> = {
  ECONNREFUSED: "the connection was refused",
  ECONNRESET: "the connection was broken",
  EPIPE: "the connection was broken",
  ENOTFOUND: "the host name is not known",
  EAI_AGAIN: "the host name could not be looked up",
  EHOSTUNREACH: "there is no route to the host",
  ENETUNREACH: "the network cannot be reached",
  ETIMEDOUT: "the connection timed out",
};

function reasonFor(error: Error): string {
  const code = errorCode(error) ?? "";
  if (/^HPE_/.test(code)) return "the reply is not valid HTTP";
  if (/^EPROTO$|^ERR_SSL/.test(code)) return "the TLS handshake failed";
  return REASONS[code] ?? error.message;
}
