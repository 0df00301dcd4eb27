// HTTP through node:http, which takes a certificate authority in all three runtimes. `fetch` does not.

import type { Agent, ClientRequest } from "node:http";
import type { RequestOptions } from "node:https";
import type { Duplex } from "node:stream";
import manifest from "../../package.json" with { type: "json" };
import { builtin } from "./builtins.ts";
import { type Environment, proxyFor } from "./http_proxy.ts";
import { asNetworkError, type HttpResponse, NetworkError, responseTo } from "./http_response.ts";

const MAX_REDIRECTS = 10;

export interface HttpOptions {
  readonly timeoutMs: number;
  /** Certificates in PEM form, trusted in place of the usual authorities. */
  readonly authorities?: string | undefined;
  readonly skipsVerify: boolean;
  readonly env: Environment;
  /** Gets a line about each request. */
  readonly trace?: ((line: string) => void) | undefined;
}

export interface HttpRequest {
  readonly url: URL;
  readonly headers?: Readonly<Record<string, string>> | undefined;
  /** It is not sent on once a redirect has led to another origin. */
  readonly authorization?: string | undefined;
  /** Without one, a request with a body is a POST, and any other a GET. */
  readonly method?: "DELETE" | undefined;
  readonly body?: Uint8Array | undefined;
  /** Ends the request, which then throws the signal's reason. */
  readonly signal?: AbortSignal | undefined;
}

export interface Redirected {
  /** Set if a redirect led to another origin, which got no credentials. */
  readonly elsewhere: string | undefined;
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

function methodOf({ method, body }: Pick<HttpRequest, "method" | "body">): string {
  return method ?? (body ? "POST" : "GET");
}

/** Where a redirect leads, unless it is from HTTPS to plain HTTP. 303 would turn a write into a GET. */
function redirectOf({ status, header }: HttpResponse, { url, body }: HttpRequest): URL | undefined {
  const isFollowed = [301, 302, 307, 308].includes(status) || (status === 303 && !body);
  const location = isFollowed ? header("location") : undefined;
  const next = location !== undefined && URL.canParse(location, url) ? new URL(location, url) : undefined;
  return next?.protocol === "https:" || next?.protocol === url.protocol ? next : undefined;
}

/** Sends requests over connections that it keeps open. */
export class HttpClient {
  readonly #options: HttpOptions;
  readonly #agents: Map<string, Agent>;

  /** It uses the open connections of `sharedWith`, which must trust the same certificates and proxies. */
  constructor(options: HttpOptions, sharedWith?: HttpClient) {
    this.#options = options;
    this.#agents = sharedWith ? sharedWith.#agents : new Map();
  }

  /** Throws a {@link NetworkError} if no reply comes. 301 and 302 keep the body, which a GET would lose. */
  async open(first: HttpRequest): Promise<HttpResponse & Redirected> {
    let elsewhere: string | undefined;
    for (let request = first, hops = 0;; hops++) {
      const { url } = request;
      const response = await this.#send(request);
      this.#options.trace?.(
        `${methodOf(request)} ${url.origin}${url.pathname}${url.search}: ${response.status}`,
      );
      const next = redirectOf(response, request);
      if (!next || hops === MAX_REDIRECTS) return { ...response, elsewhere };
      response.close();
      if (next.origin !== first.url.origin) elsewhere = next.origin;
      request = { ...first, url: next, authorization: elsewhere ? undefined : first.authorization };
    }
  }

  #send({ url, method, headers, authorization, body, signal }: HttpRequest): Promise<HttpResponse> {
    signal?.throwIfAborted();
    const proxy = proxyFor(url, this.#options.env);
    // A plain request is handed to the proxy whole; an encrypted one goes through a tunnel.
    const plainProxy = url.protocol === "http:" ? proxy : undefined;
    const request = moduleFor(plainProxy ?? url).request({
      ...placeOf(plainProxy ?? url),
      ...this.#trust,
      agent: this.#agent(plainProxy ?? url, plainProxy ? undefined : proxy),
      method: methodOf({ method, body }),
      path: (plainProxy ? url.origin : "") + url.pathname + url.search,
      headers: {
        "User-Agent": `lpkit/${manifest.version}`,
        ...headers,
        ...(authorization && { Authorization: authorization }),
        ...(plainProxy && proxyHeaders(plainProxy)),
        ...(body && { "Content-Length": body.length }),
        Host: url.host,
      },
    });
    const reply = this.#replyTo(request, proxy, signal);
    request.end(body);
    return reply;
  }

  close(): void {
    for (const agent of this.#agents.values()) agent.destroy();
  }

  get #trust(): Pick<RequestOptions, "ca" | "rejectUnauthorized"> {
    return { ca: this.#options.authorities, rejectUnauthorized: !this.#options.skipsVerify };
  }

  #replyTo(request: ClientRequest, proxy: URL | undefined, signal?: AbortSignal): Promise<HttpResponse> {
    const { timeoutMs } = this.#options;
    let timer: ReturnType<typeof setTimeout>;
    return new Promise<HttpResponse>((resolve, reject) => {
      const fail = ({ code, message }: NetworkError): void =>
        reject(new NetworkError(code, proxy ? `${message} (through the proxy ${proxy.host})` : message));
      const abort = (): void => {
        reject(signal!.reason);
        request.destroy(new NetworkError("ABORTED", "the request was called off"));
      };
      timer = setTimeout(() => {
        fail(new NetworkError("ETIMEDOUT", `no reply came within ${timeoutMs / 1000} s`));
        request.destroy();
      }, timeoutMs);
      signal?.addEventListener("abort", abort);
      request.on("close", () => signal?.removeEventListener("abort", abort));
      request.on("error", (error) => fail(asNetworkError(error)));
      request.on("response", (message) => resolve(responseTo(request, message, timeoutMs)));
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
        const code = statusCode === 407 ? "PROXY_LOGIN" : statusCode! < 500 ? "PROXY_REFUSED" : "";
        done(new NetworkError(code, `the tunnel was refused with ${statusCode}`));
      })
      .end();
  }
}

type Connected = (error: Error | null, socket?: Duplex) => void;

export const PROXY_LOGIN_HELP =
  "the proxy wants a login: put it in HTTP_PROXY or HTTPS_PROXY, as http://USER:PASSWORD@HOST:PORT";

/** What to do about a fault that no retry would mend; undefined for one that may pass. */
export function lastingFaultHelp({ code }: NetworkError): string | undefined {
  if (/CERT|UNABLE_TO_(VERIFY|GET_ISSUER)/.test(code)) {
    return "pass the certificate of its authority with --tls-ca, or turn the check off with --skip-verify";
  }
  if (code === "ERR_SSL_WRONG_VERSION_NUMBER") return "the server speaks plain HTTP there, so use http://";
  if (code === "PROXY_LOGIN") return PROXY_LOGIN_HELP;
  return code === "PROXY_REFUSED" ? "check HTTPS_PROXY and NO_PROXY" : undefined;
}
