import { Exit, Failure, usageError } from "../core/report/failure.ts";
import type { HttpOptions } from "./http.ts";
import type { Input, OpenInput } from "./inputs.ts";
import { chunkSource } from "./source.ts";

/** The URL is named without its user, password and query, any of which may be a secret. */
export function urlInput(address: string, options: HttpOptions): Input {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw usageError("--url takes an address that starts with http:// or https://");
  }
  const name = url.origin + url.pathname;
  return { name, fileName: url.pathname.replace(/^.*\//, ""), open: () => download(url, name, options) };
}

async function download(url: URL, name: string, options: HttpOptions): Promise<OpenInput> {
  const [http, { NetworkError }] = await Promise.all([import("./http.ts"), import("./http_response.ts")]);
  const client = new http.HttpClient(options);
  const unreadable = (reason: string, help?: string, status = Exit.Server): Failure => {
    client.close();
    return new Failure(status, `cannot read ${name}: ${reason}`, help);
  };
  const explain = (error: unknown, word = (reason: string) => reason): unknown => {
    if (!(error instanceof NetworkError)) return error;
    const help = error.code === "ETIMEDOUT" ? "--timeout allows longer" : http.lastingFaultHelp(error);
    return unreadable(word(error.message), help);
  };
  const response = await client.open({
    url,
    headers: { Accept: "*/*", "Accept-Encoding": "gzip" },
    authorization: url.username === "" ? undefined : http.basicAuthorization(...http.loginOf(url)),
  }).catch((error: unknown) => Promise.reject(explain(error)));
  const { status } = response;
  // 206 is a part of the file, which was not asked for.
  if (status >= 300 || status === 206) {
    response.close();
    const help = status === 407 ? http.PROXY_LOGIN_HELP : undefined;
    throw unreadable(`the server answered ${status}`, help, status < 500 ? Exit.Usage : Exit.Server);
  }
  async function* body(): AsyncGenerator<Uint8Array> {
    try {
      yield* response.body();
    } catch (error) {
      throw explain(error, (reason) => `the download broke off (${reason})`);
    }
  }
  return {
    source: chunkSource(body(), true),
    close(): void {
      response.close();
      client.close();
    },
  };
}
