// What kind of server stands behind an address.

import type { HttpReply } from "../http_response.ts";
import { type Answer, type Connection, Refusal } from "./connection.ts";
import type { TokenUse } from "./credentials.ts";
import { parseObject } from "./messages.ts";

/** `hosted` servers have `/api/v2/write` and no `/api/v3`. */
const FAMILIES = {
  v1: "1",
  v2: "2",
  v3: "3",
  cloud: "hosted",
  clustered: "hosted",
  serverless: "hosted",
  victoriametrics: undefined,
} as const;

export type ServerKind = keyof typeof FAMILIES;

export interface Server {
  readonly family: typeof FAMILIES[ServerKind];
  /** Undefined where the rules that it goes by cannot be told. */
  readonly target: ServerKind | undefined;
  /** Its numbers alone, such as `3.5.0`. */
  readonly version?: string | undefined;
  /** Set if it answers `/ping` as no InfluxDB does. Such a server may have no databases. */
  readonly isForeign?: boolean;
  /** The reply to `/ping`, if that was refused and so told nothing. */
  readonly refusal?: Answer;
}

/** A server that has never answered is more likely misspelt than restarting. */
const PING_RETRIES = 4;

export function serverOf(target: ServerKind | undefined): Server {
  return {
    family: target && FAMILIES[target],
    target,
    ...(target === "victoriametrics" && { isForeign: true }),
  };
}

/** Whether the server is known to be older than a release. */
export function isBefore({ version }: Server, major: number, minor: number): boolean {
  const [ownMajor = NaN, ownMinor = NaN] = version?.split(".").map(Number) ?? [];
  return ownMajor < major || (ownMajor === major && ownMinor < minor);
}

/** `api` is that of the request: v1, v2 or v3. */
export function tokenUse(api: string | undefined, server: Server): TokenUse {
  // `Token user:password` came with 1.8.
  if (server.family === "1") return isBefore(server, 1, 8) ? "Basic" : "Token";
  return api === "v3" ? "Bearer" : "Token";
}

/** Reads the reply to `GET /ping`. */
export function identify({ hostname }: URL, { status, text, header }: HttpReply): Server {
  const build = header("x-influxdb-build") ?? "";
  if (hostname.endsWith(".a.influxdb.io") || /clustered|dedicated/i.test(build)) return serverOf("clustered");
  // Cloud and Serverless share their host names, and their grammars differ.
  if (hostname.endsWith(".cloud2.influxdata.com") || /cloud/i.test(build)) {
    return { family: "hosted", target: undefined };
  }
  // Under /influx it has no /ping, and says so in words of its own.
  if (header("x-server-hostname") !== undefined && build === "") {
    if (status === 204 || /unsupported path requested/.test(text)) return serverOf("victoriametrics");
  }
  const stated = header("x-influxdb-version") ?? parseObject(text)?.version;
  const [, version, major] = /^v?(([123])\.\d+(?:\.\d+)?)/.exec(String(stated)) ?? [];
  if (major === undefined) return { ...serverOf(undefined), isForeign: status < 300 && stated === undefined };
  return { ...serverOf(`v${major}` as ServerKind), version };
}

/** Throws a `Failure` if the server cannot be reached. */
export async function ping(connection: Connection, use: TokenUse = "Token"): Promise<Server> {
  const { host } = connection;
  const answer = await connection.retrying(async () => {
    const answer = await connection.request({ url: new URL("ping", host), tokenUse: use });
    if (answer.status >= 400) throw new Refusal(answer);
    return answer;
  }, PING_RETRIES).catch((error: unknown) => error instanceof Refusal ? error.answer : Promise.reject(error));
  const server = identify(host, answer);
  const isTold = server.family !== undefined || server.target !== undefined || answer.status < 300;
  return isTold ? server : { ...server, refusal: answer };
}
