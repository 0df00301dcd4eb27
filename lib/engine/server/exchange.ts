// A request and a reply, as the routes see them.

export interface Request {
  readonly method: string;
  readonly url: URL;
  readonly headers: Record<string, string>;
  /** Inflated, if it came with gzip. */
  readonly body: Uint8Array;
}

export interface Reply {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>> | undefined;
  readonly body?: string | Uint8Array | undefined;
}

/** Ends a request with an error, which is worded as its route's generation words them. */
export class RequestError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

const RETRY_AFTER_SECONDS = 5;

const V2_CODES: Readonly<Record<number, string>> = {
  400: "invalid",
  401: "unauthorized",
  403: "forbidden",
  404: "not found",
  405: "method not allowed",
  413: "request too large",
  415: "unsupported media type",
  422: "unprocessable entity",
  503: "unavailable",
};

export function jsonReply(status: number, value: unknown, headers?: Reply["headers"]): Reply {
  const type = { "Content-Type": "application/json; charset=utf-8" };
  return { status, headers: { ...type, ...headers }, body: `${JSON.stringify(value)}\n` };
}

/** `more` are further keys of the body. */
export function errorReply(path: string, status: number, message: string, more?: object): Reply {
  const words = path.startsWith("/api/v2/")
    ? { code: V2_CODES[status] ?? "internal error", message }
    : { error: message };
  return jsonReply(status, { ...words, ...more }, {
    ...(status === 503 && { "Retry-After": String(RETRY_AFTER_SECONDS) }),
    ...(status === 401 && { "WWW-Authenticate": 'Bearer realm="lpkit"' }),
  });
}
