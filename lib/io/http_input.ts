import { printable } from "../codec/quote.ts";
import { Exit, Failure, usageError } from "../core/report/failure.ts";
import type { Input, OpenInput } from "./inputs.ts";
import { chunkSource } from "./source.ts";

/** The URL is named without its user, password and query, any of which may be a secret. */
export function urlInput(address: string): Input {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw usageError("--url takes an address that starts with http:// or https://");
  }
  const name = url.origin + url.pathname;
  const unreachable = (reason: string, status = Exit.Server): Failure =>
    new Failure(status, `cannot read ${name}: ${printable(reason.replaceAll(url.href, name))}`);
  // Bun adds advice for the caller of fetch, which a user cannot follow.
  const reasonOf = (error: unknown): string =>
    error instanceof Error
      ? reasonOf(error.cause ?? error.message)
      : String(error).replace(/\.? For more information, .*/s, "");
  const headers: Record<string, string> = {};
  if (url.username !== "") {
    headers.Authorization = `Basic ${btoa(unescape(`${url.username}:${url.password}`))}`;
  }
  url.username = url.password = "";

  async function* body(response: Response): AsyncGenerator<Uint8Array> {
    try {
      if (response.body) yield* response.body;
    } catch (error) {
      throw unreachable(`the download broke off (${reasonOf(error)})`);
    }
  }
  return {
    name,
    fileName: url.pathname.replace(/^.*\//, ""),
    async open(): Promise<OpenInput> {
      const control = new AbortController();
      const response = await fetch(url, { headers, signal: control.signal }).catch((error: unknown) => {
        throw unreachable(reasonOf(error));
      });
      if (response.ok) return { source: chunkSource(body(response), true), close: () => control.abort() };
      control.abort();
      throw unreachable(
        `the server answered ${response.status}`,
        response.status < 500 ? Exit.Usage : Exit.Server,
      );
    },
  };
}
