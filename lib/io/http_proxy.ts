// Which proxy the environment names for an address, by the rules of Go's clients, and so of `influx`.

import { usageError } from "../core/report/failure.ts";

export type Environment = (name: string) => string | undefined;

export function isLoopback({ hostname }: URL): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

function ipv4(text: string): number | undefined {
  if (!/^\d+(\.\d+){3}$/.test(text)) return undefined;
  return text.split(".").reduce((sum, part) => sum * 256 + Number(part), 0);
}

/** Whether an entry of NO_PROXY, which is `*`, a domain, an address or an IPv4 range, covers the URL. */
function covers(entry: string, { hostname, port, protocol }: URL): boolean {
  if (entry === "*" || `[${entry}]` === hostname) return true;
  const [, network, bits] = /^(.*)\/(\d+)$/.exec(entry) ?? [];
  if (network !== undefined) {
    const prefix = (text: string): number => Math.floor((ipv4(text) ?? NaN) / 2 ** (32 - Number(bits)));
    return prefix(network) === prefix(hostname);
  }
  const [, name, entryPort] = /^(?:\*(?=\.))?(.*?)(?::(\d+))?$/s.exec(entry)!;
  if (entryPort !== undefined && entryPort !== (port || (protocol === "https:" ? "443" : "80"))) return false;
  return name!.startsWith(".") ? hostname.endsWith(name!) : `.${hostname}`.endsWith(`.${name}`);
}

export function proxyFor(url: URL, env: Environment): URL | undefined {
  const variable = (name: string): string | undefined => env(name) ?? env(name.toLowerCase());
  const name = url.protocol === "https:" ? "HTTPS_PROXY" : "HTTP_PROXY";
  const text = variable(name);
  const exempt = variable("NO_PROXY")?.toLowerCase().match(/[^\s,]+/g) ?? [];
  if (text === undefined || isLoopback(url) || exempt.some((entry) => covers(entry, url))) return undefined;
  const address = text.includes("://") ? text : `http://${text}`;
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address);
  // The value is not quoted, since it may hold a password.
  throw usageError(
    `${name} is not an http:// or https:// address`,
    "correct it, or list the host in NO_PROXY",
  );
}
