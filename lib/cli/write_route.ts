// Finds out where points go and what to check them for: by asking the server or, in a dry run, from the flags.

import { printable } from "../codec/quote.ts";
import { Exit, Failure } from "../core/report/failure.ts";
import { ping, serverOf, tokenUse } from "../io/server/ping.ts";
import { type Target, targetNamed } from "../tasks/checks/targets.ts";
import { Courier } from "../tasks/write/courier.ts";
import type { Carrier } from "../tasks/write/dispatcher.ts";
import { chooseApi, type Naming } from "../tasks/write/endpoint.ts";
import { Link } from "../tasks/write/link.ts";
import { Pacer } from "../tasks/write/rate_limit.ts";
import { connectionOptionsOf } from "./server_settings.ts";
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

export function openLink(invocation: WriteInvocation, settings: Settings, say: (line: string) => void): Link {
  return new Link({ ...connectionOptionsOf(invocation, settings), say: (line) => say(printable(line)) });
}

export async function serverRoute(
  { flags }: WriteInvocation,
  { host, naming, credentials }: Settings,
  { maxRetries, bytesPerSecond }: Sending,
  link: Link,
): Promise<Route> {
  const stated = targetNamed(flags.target);
  let server = serverOf(stated.name);
  try {
    const found = await ping(link, tokenUse(flags.api, server));
    server = found.family === undefined && stated.name ? { ...found, ...server } : found;
  } catch (error) {
    if (!(error instanceof Failure && error.status === Exit.Server)) throw error;
    return { target: stated, naming, needsName: true, carrier: error };
  }
  const api = flags.api ?? chooseApi(server, naming, credentials !== undefined && "user" in credentials);
  const pacer = bytesPerSecond === undefined ? undefined : new Pacer(bytesPerSecond);
  return {
    target: stated.name
      ? stated
      : targetNamed(server.target === "victoriametrics" ? undefined : server.target),
    naming,
    needsName: !server.isForeign,
    carrier: new Courier(link, { host, api, server, naming }, maxRetries, pacer),
  };
}
