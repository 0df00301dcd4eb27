// Finds out where points go and what to check them for: by asking the server or, in a dry run, from the flags.

import manifest from "../../package.json" with { type: "json" };
import { printable } from "../codec/quote.ts";
import { Exit, Failure, usageError } from "../core/report/failure.ts";
import { readTextFile } from "../io/inputs.ts";
import { type Target, targetNamed } from "../tasks/checks/targets.ts";
import { Courier } from "../tasks/write/courier.ts";
import type { Carrier } from "../tasks/write/dispatcher.ts";
import { chooseApi, type Naming, tokenUse } from "../tasks/write/endpoint.ts";
import { Link } from "../tasks/write/link.ts";
import { Pacer } from "../tasks/write/rate_limit.ts";
import { identify, serverOf } from "../tasks/write/server.ts";
import type { Sending, WriteInvocation } from "./write_flags.ts";
import { plainNamingOf, type Settings } from "./write_settings.ts";

export interface Route {
  readonly target: Target;
  readonly naming: Naming;
  /** Whether each point must have a database or bucket to go to. */
  readonly needsName: boolean;
  /** A `Failure` if the server cannot be reached. */
  readonly carrier: Carrier | Failure;
}

export function dryRoute(invocation: WriteInvocation): Route {
  return {
    target: targetNamed(invocation.flags.target),
    naming: plainNamingOf(invocation),
    needsName: false,
    carrier: {
      deliver(parcel): void {
        invocation.terminal.out.write(parcel.body);
        parcel.markStored([...parcel.ends.keys()]);
      },
    },
  };
}

function readAuthorities(path: string): string {
  const text = readTextFile(path);
  if (text.includes("-----BEGIN CERTIFICATE-----")) return text;
  throw usageError(`--tls-ca: ${printable(path)} holds no certificate in PEM form`);
}

export function openLink(
  { flags, terminal }: WriteInvocation,
  { credentials }: Settings,
  { timeoutMs }: Sending,
  say: (line: string) => void,
): Link {
  return new Link({
    credentials,
    timeoutMs,
    authorities: flags["tls-ca"] === undefined ? undefined : readAuthorities(flags["tls-ca"]),
    skipsVerify: flags["skip-verify"],
    env: (name) => terminal.env(name),
    userAgent: `lpkit/${manifest.version}`,
    say: (line) => say(printable(line)),
    trace: flags["http-debug"] ? (line) => terminal.err.write(`${printable(line)}\n`) : undefined,
  });
}

export async function serverRoute(
  { flags }: WriteInvocation,
  { host, naming, credentials }: Settings,
  { maxRetries, pingRetries, bytesPerSecond }: Sending,
  link: Link,
): Promise<Route> {
  const stated = targetNamed(flags.target);
  let server = serverOf(stated.name);
  try {
    const call = {
      url: new URL("ping", host),
      tokenUse: tokenUse(flags.api, server),
      maxRetries: pingRetries,
    };
    const found = identify(host, await link.call(call));
    server = found.family === undefined && stated.name ? { ...found, ...server } : found;
  } catch (error) {
    if (!(error instanceof Failure && error.status === Exit.Server)) throw error;
    return { target: stated, naming, needsName: true, carrier: error };
  }
  const api = flags.api ?? chooseApi(server, naming, credentials !== undefined && "user" in credentials);
  const pacer = bytesPerSecond === undefined ? undefined : new Pacer(bytesPerSecond);
  return {
    target: stated.name ? stated : targetNamed(server.target),
    naming,
    needsName: !server.isForeign,
    carrier: new Courier(link, { host, api, server, naming }, maxRetries, pacer),
  };
}
