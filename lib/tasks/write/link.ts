import { plural } from "../../codec/quote.ts";
import { Exit, Failure } from "../../core/report/failure.ts";
import { HttpClient, type HttpOptions, type HttpReply, NetworkError } from "../../io/http.ts";
import { backoff, retryAfter } from "./backoff.ts";
import { authorization, type Credentials, redactor, type TokenUse } from "./credentials.ts";
import { abridge, judge, messageOf } from "./replies.ts";

export interface LinkOptions extends HttpOptions {
  readonly credentials: Credentials | undefined;
  readonly userAgent: string;
  /** Gets a line about each retry. */
  readonly say: (line: string) => void;
  /** Gets a line about each request. */
  readonly trace?: ((line: string) => void) | undefined;
}

export interface Call {
  readonly url: URL;
  readonly tokenUse: TokenUse;
  readonly maxRetries: number;
  readonly gzipped?: Uint8Array;
  /** Whether to throw {@link CutOff} where the body's size may be what breaks the connection. */
  readonly canShrink?: boolean;
}

export interface Answer extends HttpReply {
  /** Set if a redirect led to another origin, which got no credentials. */
  readonly elsewhere: string | undefined;
}

/** A proxy may hang up on a large body before its 413 can be read. */
export class CutOff extends Error {}

/** Ends a call whose outcome is no longer wanted. */
export class Cancelled extends Error {}

const MAX_REDIRECTS = 5;
const LONGEST_WAIT_MS = 3_600_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** A smaller body fits into a socket's buffers, so a reply to it is never missed. */
const CUT_OFF_FROM = 1 << 16;

const CERTIFICATE_FAULT = /CERT|UNABLE_TO_(VERIFY|GET_ISSUER)/;

/** Makes calls to one server: with credentials, through redirects, and again after a passing fault. */
export class Link {
  readonly credentials: Credentials | undefined;
  readonly #options: LinkOptions;
  readonly #http: HttpClient;
  readonly #redact: (text: string) => string;
  readonly #sleepers = new Set<() => void>();
  #isCancelled = false;

  constructor(options: LinkOptions) {
    this.credentials = options.credentials;
    this.#options = options;
    this.#http = new HttpClient(options);
    this.#redact = redactor(options.credentials);
  }

  /** A server's words, made fit to show. */
  tell(message: string): string {
    return abridge(this.#redact(message));
  }

  /** `503: request throttled`. */
  describe({ status, text }: HttpReply): string {
    return [status, this.tell(messageOf(text))].filter(Boolean).join(": ");
  }

  /** Returns the last reply, which may still ask to try later. Throws a `Failure` if there is none. */
  async call(call: Call): Promise<Answer> {
    const { origin } = call.url;
    for (let retry = 1, breaks = 0;; retry++) {
      if (this.#isCancelled) throw new Cancelled();
      const answer = await this.#follow(call).catch((error: unknown) => {
        if (error instanceof NetworkError) return error;
        throw error;
      });
      let wait = backoff(retry);
      if (answer instanceof NetworkError) {
        const help = adviceOn(answer);
        const isLarge = call.canShrink && call.gzipped!.length >= CUT_OFF_FROM;
        if (isLarge && /^(EPIPE|ECONNRESET)$/.test(answer.code) && ++breaks === 3) throw new CutOff();
        if (help !== undefined || retry > call.maxRetries) {
          const tries = retry > 1 ? ` in ${plural(retry, "try", "tries")}` : "";
          const message = `cannot reach ${origin}${tries}: ${this.tell(answer.message)}`;
          throw new Failure(Exit.Server, message, help ?? "check --host, and that the server is running");
        }
      } else {
        wait = Math.max(wait, retryAfter(answer.header("retry-after"), answer.header("date")));
        // A server that has no /ping may say so with 501, and will not say otherwise later.
        const isPassing = judge(answer) === "try later" &&
          (answer.status !== 501 || call.gzipped !== undefined);
        if (!isPassing || retry > call.maxRetries || wait > LONGEST_WAIT_MS) return answer;
      }
      const cause = answer instanceof NetworkError ? answer.message : `it answered ${this.describe(answer)}`;
      this.#options.say(
        `${origin}: ${cause}; retry ${retry} of ${call.maxRetries} in ${(wait / 1000).toFixed(1)} s`,
      );
      await this.sleep(wait);
    }
  }

  /** Waits, unless the link is cancelled first. */
  sleep(milliseconds: number): Promise<void> {
    if (this.#isCancelled) return Promise.resolve();
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.#sleepers.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, Math.min(Math.ceil(milliseconds), LONGEST_TIMER_MS));
      this.#sleepers.add(wake);
    });
  }

  /** Lets the requests that are under way finish, and starts no other. */
  cancel(): void {
    this.#isCancelled = true;
    for (const wake of this.#sleepers) wake();
  }

  close(): void {
    this.#http.close();
  }

  /** 301 and 302 keep the body too: turning the write into a GET would lose it. */
  async #follow({ url: start, tokenUse, gzipped: body }: Call): Promise<Answer> {
    const { credentials, userAgent, trace } = this.#options;
    let elsewhere: string | undefined;
    for (let url = start, hops = 0;; hops++) {
      const headers = {
        "User-Agent": userAgent,
        ...(credentials && !elsewhere && { Authorization: authorization(credentials, tokenUse) }),
        ...(body && { "Content-Type": "text/plain; charset=utf-8", "Content-Encoding": "gzip" }),
      };
      const reply = await this.#http.send({ url, headers, body });
      trace?.(
        this.tell(`${body ? "POST" : "GET"} ${url.origin}${url.pathname}${url.search}: ${reply.status}`),
      );
      const location = [301, 302, 307, 308].includes(reply.status) ? reply.header("location") : undefined;
      const next = location !== undefined && URL.canParse(location, url) ? new URL(location, url) : undefined;
      const isSafe = next?.protocol === "https:" || next?.protocol === url.protocol;
      if (!next || !isSafe || hops === MAX_REDIRECTS) return { ...reply, elsewhere };
      if (next.origin !== start.origin) elsewhere = next.origin;
      url = next;
    }
  }
}

/** What to do about a fault that no retry would mend. */
function adviceOn({ code }: NetworkError): string | undefined {
  if (CERTIFICATE_FAULT.test(code)) {
    return "pass the certificate of its authority with --tls-ca, or turn the check off with --skip-verify";
  }
  if (code === "ERR_SSL_WRONG_VERSION_NUMBER") return "the server speaks plain HTTP there, so use http://";
  return code === "PROXY_REFUSED" ? "check HTTPS_PROXY and NO_PROXY" : undefined;
}
