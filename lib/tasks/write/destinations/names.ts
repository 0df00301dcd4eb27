// The names that each generation refuses for a database or a bucket.

import type { Context } from "../../../core/batch/batch.ts";
import { contextName } from "../../../core/batch/context.ts";
import { isBefore } from "../../../io/server/ping.ts";
import { apiFor, type Endpoint, needsV1Api } from "../client/endpoint.ts";

const V3_NAME = /^[A-Za-z\d][\w-]*(\/[\w-]+)?$/;
const SHORT_NAME_BYTES = 64;
const LONG_NAME_BYTES = 511;

/** Why the server would refuse a destination's name, if it would. */
export function faultInName(destination: Context, endpoint: Endpoint): string | undefined {
  const { server } = endpoint;
  const name = contextName(destination);
  if (server.target === "v2" || server.target === "cloud") {
    // Its own buckets can be written to, by one who names them.
    const isReserved = name.startsWith("_") && name !== endpoint.naming.name;
    return isReserved || name.includes('"')
      ? "a bucket's name cannot start with _ or hold a double quote"
      : undefined;
  }
  if (server.target !== "v3" && server.target !== "clustered") return undefined;
  if (server.target === "v3" && !V3_NAME.test(name)) {
    return "a name in InfluxDB 3 starts with a letter or digit, and holds only those, _, - and one /";
  }
  const api = apiFor(destination, endpoint);
  if (api !== "v1" && needsV1Api(destination, endpoint)) {
    return "before 3.6, InfluxDB 3 takes a name with a slash only with --api v1";
  }
  if (isBefore(server, 3, 6)) return undefined;
  const most = api === "v3" && server.target === "v3" && !isBefore(server, 3, 10)
    ? LONG_NAME_BYTES
    : SHORT_NAME_BYTES;
  return name.length > most ? `a name has at most ${most} bytes there` : undefined;
}

/** A name that every generation takes, and that is close to the one given. */
export function acceptableName({ database = "", retentionPolicy = "autogen" }: Context): string {
  const parts = retentionPolicy === "autogen" ? [database] : [database, retentionPolicy];
  return parts.join("_").replace(/[^\w-]+/g, "_").replace(/^[_-]+/, "").slice(0, SHORT_NAME_BYTES) || "NAME";
}
