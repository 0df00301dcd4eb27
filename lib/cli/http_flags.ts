import { parseDuration } from "../codec/duration.ts";
import { printable, quote } from "../codec/quote.ts";
import { usageError } from "../core/report/failure.ts";
import type { HttpOptions } from "../io/http.ts";
import { readTextFile } from "../io/inputs.ts";
import type { Invocation } from "./command.ts";
import { group } from "./flags.ts";

/** They hold for every request of a run, to a server or for `--url`. */
export const HTTP_FLAGS = group("Connection", {
  timeout: {
    value: "DURATION",
    help: "How long to wait for a reply: seconds, or 500ms, 2m; 60s by default",
  },
  "tls-ca": { value: "FILE", env: ["INFLUXDB3_TLS_CA"], help: "Trust the certificates in this PEM file" },
  "skip-verify": {
    aliases: ["tls-no-verify"],
    env: ["INFLUX_SKIP_VERIFY", "INFLUXDB3_TLS_NO_VERIFY"],
    help: "Do not check the server's certificate",
  },
});

const DAY_MS = 86_400_000;

export function timeoutOf(text = "60"): number {
  const milliseconds = Number(parseDuration(/^[\d.]+$/.test(text) ? `${text}s` : text)?.nanoseconds) / 1e6;
  if (milliseconds >= 1 && milliseconds <= DAY_MS) return milliseconds;
  throw usageError(
    `--timeout takes seconds or a duration such as 500ms or 2m, up to 24h, not ${quote(text)}`,
  );
}

function readAuthorities(path: string): string {
  const text = readTextFile(path);
  if (text.includes("-----BEGIN CERTIFICATE-----")) return text;
  throw usageError(`--tls-ca: ${printable(path)} holds no certificate in PEM form`);
}

export function httpOptionsOf(
  { flags, terminal }: Pick<Invocation<typeof HTTP_FLAGS>, "flags" | "terminal">,
): HttpOptions {
  return {
    timeoutMs: timeoutOf(flags.timeout),
    authorities: flags["tls-ca"] === undefined ? undefined : readAuthorities(flags["tls-ca"]),
    skipsVerify: flags["skip-verify"],
    env: (name) => terminal.env(name),
  };
}
