// Settles the server, credentials and destination: flags first, then variables, then the configs file.

import { printable } from "../codec/quote.ts";
import { usageError } from "../core/report/failure.ts";
import { isRegularFile } from "../io/paths.ts";
import { readTextFile } from "../io/inputs.ts";
import { loginIn, parseHost, type Setting, tokenOf } from "../io/server/address.ts";
import { chooseConfig, type Config, parseConfigs } from "../io/server/configs.ts";
import type { ConnectionOptions } from "../io/server/connection.ts";
import type { Credentials } from "../io/server/credentials.ts";
import type { Naming } from "../tasks/write/client/endpoint.ts";
import { wholeNumber } from "./flags.ts";
import { httpOptionsOf } from "./http_flags.ts";
import { SERVER_FLAGS, type ServerInvocation } from "./server_flags.ts";

export interface Settings {
  /** With a final slash, and no user or password. */
  readonly host: URL;
  readonly credentials: Credentials | undefined;
  readonly naming: Naming;
}

type Name = "host" | "token" | "username" | "password" | "bucket" | "bucket-id" | "db" | "org" | "org-id";

/** Looks settings up in one place at a time, so that a flag is never mixed with a variable that it overrules. */
class Sources {
  readonly #invocation: ServerInvocation;
  /** Whether the variables of `influxdb3` come before those of `influx`. */
  readonly isForV3: boolean;

  readonly host: Setting | undefined;

  constructor(invocation: ServerInvocation, address?: string) {
    const { flags, terminal } = this.#invocation = invocation;
    this.host = address === undefined ? this.flag("host") : { value: address, source: "the command line" };
    this.isForV3 = !this.host && flags["active-config"] === undefined &&
      terminal.env("INFLUX_HOST") === undefined && terminal.env("INFLUXDB3_HOST_URL") !== undefined;
  }

  flag(name: Name): Setting | undefined {
    const value = this.#invocation.given.findLast((given) => given.name === name)?.value;
    return value === undefined ? undefined : { value, source: `--${name}` };
  }

  /** The first of the flags' variables that is set, among those of `influx` or among those of `influxdb3`. */
  variable(names: readonly Name[], ofV3: boolean): Setting | undefined {
    const { terminal } = this.#invocation;
    const source = names.flatMap((name) => SERVER_FLAGS[name].env)
      .find((key) => key.startsWith("INFLUXDB3_") === ofV3 && terminal.env(key) !== undefined);
    return source === undefined ? undefined : { value: terminal.env(source)!, source };
  }

  /** The one of the flags that is given. */
  either(...names: Name[]): Setting | undefined {
    const [first, second] = names.flatMap((name) => this.flag(name) ?? []);
    if (second) {
      throw usageError(`${first!.source} and ${second.source} cannot both be given`, "pass one of them");
    }
    return first;
  }

  /** A variable or else `configured`, with the variables of `influxdb3` last unless they name the host. */
  fallback(names: readonly Name[], configured?: Setting): Setting | undefined {
    const [ofInflux, ofV3] = [this.variable(names, false) ?? configured, this.variable(names, true)];
    return this.isForV3 ? ofV3 ?? ofInflux : ofInflux ?? ofV3;
  }
}

function readConfig({ flags, given, terminal }: ServerInvocation): { config: Config; path: string } {
  const home = terminal.env("HOME") ?? terminal.env("USERPROFILE");
  const path = flags["configs-path"] ?? (home && `${home}/.influxdbv2/configs`) ?? "";
  const isWanted = flags["active-config"] !== undefined || given.some(({ name }) => name === "configs-path");
  if (!isWanted && !isRegularFile(path)) return { config: {}, path };
  return { config: chooseConfig(parseConfigs(readTextFile(path), path), flags["active-config"], path), path };
}

function credentialsOf(
  sources: Sources,
  host: URL,
  configured: Setting | undefined,
): Credentials | undefined {
  const [user, password] = (["username", "password"] as const).map((name) =>
    sources.flag(name) ?? sources.variable([name], false)
  );
  const login = (user ?? password) &&
    { user: user?.value ?? "", password: password?.value ?? "", source: (password ?? user)!.source };
  sources.either("token", "username");
  const flagged = sources.either("token", "password");
  if (flagged?.source === "--token") return tokenOf(flagged);
  if (flagged ?? sources.flag("username")) return login;
  if (loginIn(host)) return loginIn(host);
  const token = sources.fallback(["token"], login ? undefined : configured);
  return token ? tokenOf(token) : login;
}

function namingOf(sources: Sources, retentionPolicy: string | undefined, configuredOrg?: Setting): Naming {
  const flagged = sources.either("bucket", "bucket-id", "db");
  if (flagged?.value === "") {
    throw usageError(`${flagged.source} is empty`, "give it a name, or leave it out");
  }
  const named = flagged ?? sources.fallback(["bucket-id", "bucket", "db"]);
  const org = sources.either("org", "org-id") ?? sources.fallback(["org-id", "org"], configuredOrg);
  return {
    name: named?.value,
    kind: named && (/bucket/i.test(named.source) ? "bucket" : "database"),
    isForced: flagged !== undefined,
    retentionPolicy: retentionPolicy || undefined,
    [org?.source === "--org-id" || org?.source === "INFLUX_ORG_ID" ? "orgId" : "org"]: org?.value ||
      undefined,
  };
}

/** The names of the destination alone, which a dry run needs no configs file for. */
export function plainNamingOf(invocation: ServerInvocation): Naming {
  return namingOf(new Sources(invocation), invocation.flags.rp);
}

/** A source has its login in its address, or a token of its own. */
export function sourceSettingsOf(address: string, token: string | undefined): Omit<Settings, "naming"> {
  const host = parseHost({ value: address, source: "the command line" });
  const credentials = loginIn(host) ?? tokenOf({ value: token ?? "", source: "--from-token" });
  host.username = host.password = "";
  return { host, credentials };
}

/** `address` stands in for `--host`. */
export function settingsOf(invocation: ServerInvocation, address?: string): Settings {
  const sources = new Sources(invocation, address);
  // The active config is for another server than the one that the variables of `influxdb3` name.
  const { config, path } = sources.isForV3 ? { config: {} as Config, path: "" } : readConfig(invocation);
  const configured = (value: string | undefined): Setting | undefined =>
    value ? { value, source: path } : undefined;
  const isV3 = invocation.flags.api === "v3" || sources.variable(["token", "db"], true) !== undefined;
  const host = parseHost(
    sources.host ?? sources.fallback(["host"], configured(config.url)) ??
      { value: isV3 ? "http://127.0.0.1:8181" : "http://localhost:8086", source: "" },
  );
  const credentials = credentialsOf(sources, host, configured(config.token));
  if (
    !credentials && config.cookie && config.url && parseHost(configured(config.url)!).origin === host.origin
  ) {
    throw usageError(
      `the config in ${printable(path)} has a session's password and no token`,
      "pass --token",
    );
  }
  host.username = host.password = "";
  return { host, credentials, naming: namingOf(sources, invocation.flags.rp, configured(config.org)) };
}

export function connectionOptionsOf(
  invocation: ServerInvocation,
  { host, credentials }: Pick<Settings, "host" | "credentials">,
): ConnectionOptions {
  const { flags, terminal } = invocation;
  return {
    ...httpOptionsOf(invocation),
    host,
    credentials,
    maxRetries: wholeNumber("max-retries", flags["max-retries"]),
    trace: flags["http-debug"] ? (line) => terminal.err.write(`${printable(line)}\n`) : undefined,
  };
}
