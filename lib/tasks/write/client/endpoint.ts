// Which write API is used, and how a destination is spelt in it.

import type { Context } from "../../../core/batch/batch.ts";
import { contextName } from "../../../core/batch/context.ts";
import { isBefore, type Server } from "../../../io/server/ping.ts";
import type { Unit } from "./request_body.ts";

export const APIS = ["v1", "v2", "v3"] as const;
export type Api = typeof APIS[number];

/** What the user has said of the destination, in the words of one generation or another. */
export interface Naming {
  /** A database or a bucket. */
  readonly name?: string | undefined;
  readonly kind?: "database" | "bucket" | undefined;
  /** Whether a flag gave the name, so that it holds against an export's CONTEXT lines. */
  readonly isForced: boolean;
  readonly retentionPolicy?: string | undefined;
  readonly org?: string | undefined;
  readonly orgId?: string | undefined;
}

export interface Endpoint {
  /** With its path prefix, and a final slash. */
  readonly host: URL;
  readonly api: Api;
  readonly isApiGiven: boolean;
  readonly server: Server;
  readonly naming: Naming;
}

/** `hasLogin` says that there is a user and a password, which only `/write` takes on every server. */
export function chooseApi(
  { family, isForeign }: Server,
  { kind, org, orgId }: Naming,
  hasLogin: boolean,
): Api {
  const hasOrg = (org ?? orgId) !== undefined;
  if (family === "1" || (hasLogin && !(isForeign && kind === "bucket"))) return "v1";
  if (family === "hosted" || kind === "bucket") return "v2";
  if (family === "3") return "v3";
  if (family === "2") return kind === "database" && !hasOrg ? "v1" : "v2";
  return kind === undefined && hasOrg ? "v2" : "v1";
}

/** Before 3.6, InfluxDB 3 takes a name with a slash through /write alone. */
export function needsV1Api(destination: Context, { server }: Endpoint): boolean {
  return server.family === "3" && isBefore(server, 3, 6) && contextName(destination).includes("/");
}

export function apiFor(destination: Context, endpoint: Endpoint): Api {
  return !endpoint.isApiGiven && needsV1Api(destination, endpoint) ? "v1" : endpoint.api;
}

/** The destination as the endpoint takes it: with a policy of its own only where `/write` has a use for one. */
export function spell(destination: Context, { api, server, naming }: Endpoint): Context {
  const { database, retentionPolicy } = destination;
  if (database === undefined) return destination;
  // It makes a label of the database, and ignores the policy.
  if (server.target === "victoriametrics") return { database };
  // The /write of InfluxDB 3 would lowercase the policy, and drop it if it is autogen.
  const joins = api !== "v1" || server.target === "v3" || server.target === "clustered";
  if (joins) return { database: contextName(destination) };
  const isBucket = naming.kind === "bucket" && database === naming.name && retentionPolicy === undefined;
  const [, before, after] = isBucket ? /^([^/]+)\/(.*)$/s.exec(database) ?? [] : [];
  return before === undefined ? destination : { database: before, retentionPolicy: after || undefined };
}

const V3_UNITS = { s: "second", ms: "millisecond", us: "microsecond", ns: "nanosecond" } as const;

export function writeUrl(destination: Context, endpoint: Endpoint, unit: Unit): URL {
  const { database, retentionPolicy } = spell(destination, endpoint);
  const { server, naming: { org, orgId } } = endpoint;
  // 1.x reads `us` as nanoseconds without a word, and the /write of 2.x does the same with `u`.
  const v1Unit = unit === "us" && server.family === "1" ? "u" : unit;
  // VictoriaMetrics ignores `bucket`.
  const db = server.isForeign && !server.family ? database : undefined;
  // The precision is always named: /api/v3 and VictoriaMetrics would otherwise guess it from each timestamp.
  const [path, parameters] = ({
    v1: ["write", { db: database, rp: retentionPolicy, precision: v1Unit }],
    v2: ["api/v2/write", { org, orgID: orgId, bucket: database, db, precision: unit }],
    v3: ["api/v3/write_lp", { db: database, precision: V3_UNITS[unit] }],
  } as const)[apiFor(destination, endpoint)];
  const query = Object.entries(parameters).flatMap(([key, value]) =>
    value === undefined ? [] : [`${key}=${encodeURIComponent(value)}`]
  );
  return new URL(`${path}?${query.join("&")}`, endpoint.host);
}
