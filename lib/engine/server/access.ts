// Who may use the server.

import crypto from "node:crypto";
import { builtin } from "../../io/builtins.ts";
import { isLoopback } from "../../io/http_proxy.ts";
import { type Request, RequestError } from "./exchange.ts";

/** Digests have one length, so the time of a comparison says nothing of the token's. */
const digestOf = (text: string): Uint8Array => crypto.createHash("sha256").update(text).digest();

const afterColon = (text: string): string => text.slice(text.indexOf(":") + 1);

/** As a token after `Token` or `Bearer`, or as the password of any user in each of the spellings of 1.x. */
function offeredTokens({ url, headers }: Omit<Request, "body">): string[] {
  const [, scheme = "", value = ""] = /^(\S+) +(.*)$/.exec(headers.authorization ?? "") ?? [];
  const inHeader = /^basic$/i.test(scheme)
    ? [afterColon(builtin("buffer").Buffer.from(value, "base64").toString())]
    : /^(token|bearer)$/i.test(scheme)
    ? [value, afterColon(value)]
    : [];
  return [...inHeader, url.searchParams.get("p") ?? ""];
}

/** A browser says where a request comes from, and no page can make it say otherwise. */
function isFromAnotherSite({ headers }: Omit<Request, "body">): boolean {
  const { origin, host, "sec-fetch-site": site = "none" } = headers;
  const isOwnOrigin = origin === undefined ||
    (URL.canParse(origin) && new URL(origin).host === host?.toLowerCase());
  return !isOwnOrigin || (site !== "none" && site !== "same-origin");
}

/** Returns the check of a request's head, which throws a {@link RequestError}. */
export function accessCheck(token: string | undefined): (request: Omit<Request, "body">) => void {
  const digest = token === undefined ? undefined : digestOf(token);
  return (request) => {
    if (isFromAnotherSite(request)) {
      throw new RequestError(403, "requests from another site's page are refused");
    }
    if (request.url.pathname === "/health") return;
    if (digest) {
      const verdicts = offeredTokens(request).map((offered) =>
        crypto.timingSafeEqual(digestOf(offered), digest)
      );
      if (verdicts.includes(true)) return;
      throw new RequestError(401, "unauthorized access");
    }
    // A site can point its own name at 127.0.0.1. Its page is then of the same origin, but names that host.
    const address = `http://${request.headers.host ?? "localhost"}`;
    if (!URL.canParse(address) || !isLoopback(new URL(address))) {
      throw new RequestError(403, "with no LPKIT_SERVE_TOKEN, only requests to localhost are taken");
    }
  };
}
