// A reply's body as it arrives. It ends only if it is whole: any other end is a NetworkError.

import type { ClientRequest, IncomingMessage } from "node:http";
import type { Readable } from "node:stream";
import { ByteWriter } from "../codec/byte_writer.ts";
import { toText } from "../codec/bytes.ts";
import { builtin } from "./builtins.ts";
import { errorCode } from "./system_error.ts";

/** No more of a body is read as text. It is room for a complaint about each line of a batch. */
const MAX_REPLY_BYTES = 4 << 20;

/** A request that got no reply, or only the start of one. */
export class NetworkError extends Error {
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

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

export function asNetworkError(error: unknown): NetworkError {
  if (error instanceof NetworkError) return error;
  const code = errorCode(error) ?? "";
  if (/^HPE_/.test(code)) return new NetworkError(code, "the reply is not valid HTTP");
  if (/^Z_/.test(code)) return new NetworkError(code, "the reply's gzip is damaged or cut short");
  if (/^EPROTO$|^ERR_SSL/.test(code)) return new NetworkError(code, "the TLS handshake failed");
  return new NetworkError(code, REASONS[code] ?? (error instanceof Error ? error.message : String(error)));
}

export interface HttpHead {
  readonly status: number;
  /** `name` is in lower case. */
  header(name: string): string | undefined;
}

export interface HttpReply extends HttpHead {
  readonly text: string;
  /** Set if `text` is not the whole body: it broke off, outlasted the time-out, or is too long. */
  readonly cut?: NetworkError | undefined;
}

/** Read `body` or `text` once, or else call `close`. */
export interface HttpResponse extends HttpHead {
  /** Inflated, if it came with gzip. The time-out holds for each wait, so a long body may take long. */
  body(): AsyncGenerator<Uint8Array>;
  /** The whole body within one time-out. The status is the server's word, so a cut body still makes a reply. */
  text(): Promise<HttpReply>;
  close(): void;
}

function inflated(message: IncomingMessage): Readable {
  if (!/^(x-)?gzip$/i.test(message.headers["content-encoding"] ?? "") || message.statusCode === 204) {
    return message;
  }
  return message.pipe(builtin("zlib").createGunzip({ chunkSize: 1 << 16 }));
}

export function responseTo(
  request: ClientRequest,
  message: IncomingMessage,
  timeoutMs: number,
): HttpResponse {
  const { headers, socket } = message;
  const head: HttpHead = { status: message.statusCode!, header: (name) => headers[name]?.toString() };
  const stream = inflated(message);
  const endsWithConnection = headers["content-length"] === undefined && !headers["transfer-encoding"];
  let fault: NetworkError | undefined;
  let hasEnded = false;
  let wake = (): void => {};

  const fail = (error: unknown): void => {
    if (!hasEnded) fault ??= asNetworkError(error);
    wake();
  };
  const broken = (): void => fail({ code: "ECONNRESET" });
  // After a reset the runtime still ends a body that has no length, and tells only the request. A reset
  // that comes with the last bytes may show in nothing but a socket that has lost its peer.
  request.on("error", (error) => (endsWithConnection || !message.complete) && fail(error));
  if (endsWithConnection && !message.complete && head.status !== 204) {
    socket.prependOnceListener("end", () => socket.remoteAddress === undefined && broken());
  }
  message.on("error", fail).on("close", () => message.complete || broken());
  stream.on("error", fail).on("readable", () => wake()).on("end", () => {
    hasEnded = true;
    wake();
  });

  const close = (): void => void (hasEnded || request.destroy());
  const giveUp = (reason: string) =>
    setTimeout(() => fail(new NetworkError("ETIMEDOUT", `${reason} ${timeoutMs / 1000} s`)), timeoutMs);

  async function* body(): AsyncGenerator<Uint8Array> {
    try {
      while (true) {
        const chunk: Uint8Array | null = stream.read();
        if (chunk) yield chunk;
        else if (fault) throw fault;
        else if (hasEnded) return;
        else {
          const timer = giveUp("nothing more came for");
          await new Promise<void>((resolve) => wake = resolve);
          clearTimeout(timer);
        }
      }
    } finally {
      close();
    }
  }

  async function text(): Promise<HttpReply> {
    const bytes = new ByteWriter(0);
    const timer = giveUp("the reply did not end within");
    let cut: NetworkError | undefined;
    try {
      for await (const chunk of body()) {
        const room = MAX_REPLY_BYTES - bytes.length;
        bytes.copy(chunk, 0, Math.min(chunk.length, room));
        if (chunk.length > room) throw new NetworkError("TOO_LONG", "the reply is too long");
        if (fault?.code === "ETIMEDOUT") throw fault;
      }
    } catch (error) {
      cut = asNetworkError(error);
    }
    clearTimeout(timer);
    return { ...head, text: toText(bytes.view()), cut };
  }

  return { ...head, body, text, close };
}
