import { plural } from "../../codec/quote.ts";
import { Exit, Failure } from "../../core/report/failure.ts";
import { type HttpReply, type HttpResponse, NetworkError } from "../http_response.ts";
import {
  HttpClient,
  type HttpOptions,
  type HttpRequest,
  lastingFaultHelp,
  PROXY_LOGIN_HELP,
  type Redirected,
} from "../http.ts";
import { backoff, retryAfter, sleep } from "./backoff.ts";
import { authorization, type Credentials, redactor, type TokenUse } from "./credentials.ts";
import { abridge, messageOf } from "./messages.ts";

export interface ConnectionOptions extends HttpOptions {
  /** With its path prefix and a final slash, and no user or password. */
  readonly host: URL;
  readonly credentials: Credentials | undefined;
  /** How to give credentials, if not as to `write`. */
  readonly loginHelp?: string | undefined;
  readonly maxRetries?: number | undefined;
  /** Gets a line about each retry. */
  readonly say?: ((line: string) => void) | undefined;
  /** Ends every request and wait that has no signal of its own. */
  readonly signal?: AbortSignal | undefined;
}

export interface Call extends Omit<HttpRequest, "authorization"> {
  readonly tokenUse: TokenUse;
}

export type Answer = HttpReply & Redirected;

export const DEFAULT_RETRIES = 7;

/** A server that asks for a longer pause than this is given up on. */
export const LONGEST_WAIT_MS = 3_600_000;

/** Thrown inside {@link Connection.retrying} for a reply that is no success. */
export class Refusal extends Error {
  readonly answer: Answer;

  constructor(answer: Answer) {
    super(messageOf(answer.text));
    this.answer = answer;
  }

  /** A 500 is not among these: servers answer it to a query that will never run. */
  get mayPass(): boolean {
    return [408, 429, 502, 503, 504].includes(this.answer.status);
  }
}

/** Requests to one server, with its credentials, which it keeps out of every message. */
export class Connection {
  readonly host: URL;
  readonly credentials: Credentials | undefined;
  readonly options: ConnectionOptions;
  readonly #http: HttpClient;
  readonly #redact: (text: string) => string;

  constructor(options: ConnectionOptions, sharedWith?: Connection) {
    const { trace } = this.options = options;
    this.host = options.host;
    this.credentials = options.credentials;
    this.#http = new HttpClient(
      { ...options, trace: trace && ((line) => trace(this.tell(line))) },
      sharedWith && sharedWith.#http,
    );
    this.#redact = redactor(options.credentials);
  }

  /** One try, with the body left to be streamed. Throws a `NetworkError` if no reply comes. */
  open(call: Call): Promise<HttpResponse & Redirected> {
    return this.#http.open({
      ...call,
      signal: call.signal ?? this.options.signal,
      authorization: this.credentials && authorization(this.credentials, call.tokenUse),
    });
  }

  /** One try. Throws a `NetworkError` if no reply comes. */
  async request(call: Call): Promise<Answer> {
    const response = await this.open(call);
    return { ...await response.text(), elsewhere: response.elsewhere };
  }

  /**
   * Runs `attempt` again after a fault that may pass. The last `Refusal` is thrown as it is, and the last
   * `NetworkError` as a `Failure`.
   */
  async retrying<Result>(attempt: () => Promise<Result>, defaultRetries = DEFAULT_RETRIES): Promise<Result> {
    const { maxRetries = defaultRetries, say, signal } = this.options;
    for (let tries = 1;; tries++) {
      let wait = backoff(tries);
      let cause: string;
      try {
        return await attempt();
      } catch (error) {
        signal?.throwIfAborted();
        if (error instanceof NetworkError) {
          if (tries > maxRetries || lastingFaultHelp(error)) throw this.unreachable(error, tries);
          cause = error.message;
        } else if (error instanceof Refusal && error.mayPass) {
          const { answer } = error;
          wait = Math.max(wait, retryAfter(answer.header("retry-after"), answer.header("date")));
          if (tries > maxRetries || wait > LONGEST_WAIT_MS) throw error;
          cause = `it answered ${this.describe(answer)}`;
        } else throw error;
      }
      say?.(
        `${this.host.origin}: ${cause}; retry ${tries} of ${maxRetries} in ${(wait / 1000).toFixed(1)} s`,
      );
      await sleep(wait, signal);
    }
  }

  /** A server's words, made fit to show. */
  tell(message: string): string {
    return abridge(this.#redact(message));
  }

  /** `503: request throttled`. */
  describe({ status, text }: HttpReply): string {
    return [status, this.tell(messageOf(text))].filter(Boolean).join(": ");
  }

  unreachable(error: NetworkError, tries: number): Failure {
    const count = tries > 1 ? ` in ${plural(tries, "try", "tries")}` : "";
    return new Failure(
      Exit.Server,
      `cannot reach ${this.host.origin}${count}: ${this.tell(error.message)}`,
      lastingFaultHelp(error) ?? "check --host, and that the server is running",
    );
  }

  /** What to check after a 401, 403 or 407. */
  helpOnDenial({ status, elsewhere }: Answer, action: "read" | "write"): string {
    const { credentials } = this;
    if (status === 407) return PROXY_LOGIN_HELP;
    if (elsewhere && credentials) {
      return "credentials are not sent through a redirect, so pass that address as --host";
    }
    if (!credentials) {
      return this.options.loginHelp ??
        "pass a token with --token or INFLUX_TOKEN, or pass --username and --password";
    }
    const what = `${"token" in credentials ? "token" : "user and password"} from ${credentials.source}`;
    return status === 401
      ? `check the ${what}, and the permission to ${action} there`
      : `check the permissions of the ${what}: ${
        action === "read" ? "reading" : "writing"
      } there must be allowed`;
  }

  close(): void {
    this.#http.close();
  }
}
