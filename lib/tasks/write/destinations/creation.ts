// How each generation is asked to make a database, a retention policy or a bucket.

import { NANOSECONDS_IN } from "../../../codec/time.ts";
import type { Context } from "../../../core/batch/batch.ts";
import { contextName } from "../../../core/batch/context.ts";
import { usageError } from "../../../core/report/failure.ts";
import { type StoredPolicy, unlessRefused } from "../../../io/server/catalog.ts";
import { asObject } from "../../../io/server/messages.ts";
import { influxql, influxqlName, objectsOf } from "../../../io/server/queries.ts";
import type { Remote } from "../../../io/server/remote.ts";

export interface Wanted extends Context {
  readonly database: string;
  /** The source's policy for it, and the default one of the source's database. */
  readonly source: StoredPolicy | undefined;
  readonly sourceDefault: StoredPolicy | undefined;
  /** The policies that the server has in that database. */
  readonly siblings: readonly StoredPolicy[];
}

/** No generation takes a shorter retention. */
const SHORTEST_SECONDS = 3600;

/** 0 is for ever. */
export function secondsOf(duration: bigint | undefined): number {
  return duration ? Math.max(SHORTEST_SECONDS, Math.ceil(Number(duration) / Number(NANOSECONDS_IN.s))) : 0;
}

function durations(policy: StoredPolicy | undefined): string {
  const shard = policy?.shardDuration ? ` SHARD DURATION ${secondsOf(policy.shardDuration)}s` : "";
  return `DURATION ${secondsOf(policy?.duration)}s REPLICATION 1${shard}`;
}

/** A new database gets the source's default policy as its own, whichever policy's points come first. */
async function createInV1(remote: Remote, wanted: Wanted): Promise<void> {
  const { retentionPolicy, source, sourceDefault, siblings } = wanted;
  const database = influxqlName(wanted.database);
  const own = retentionPolicy ?? "autogen";
  const run = (statement: string): Promise<unknown> => influxql(remote, [statement]);
  if (siblings.length === 0) {
    const other = retentionPolicy !== undefined && sourceDefault?.retentionPolicy !== own
      ? sourceDefault
      : undefined;
    const name = influxqlName(other?.retentionPolicy ?? own);
    await run(`CREATE DATABASE ${database} WITH ${durations(other ?? source)} NAME ${name}`);
    if (!other) return;
  }
  const kind = retentionPolicy === undefined ? " DEFAULT" : "";
  await run(`CREATE RETENTION POLICY ${influxqlName(own)} ON ${database} ${durations(source)}${kind}`);
}

async function organizationId(remote: Remote): Promise<string> {
  const { org, orgId } = remote.organization;
  if (orgId !== undefined) return orgId;
  const [reply] = await remote.json({ path: "api/v2/orgs", parameters: { org } });
  const found = objectsOf(asObject(reply)?.orgs).filter(({ name }) => name === (org ?? name));
  if (found.length === 1) return String(found[0]!.id);
  throw usageError(
    "--create cannot tell which organization the bucket belongs to",
    "name it with --org or --org-id",
  );
}

async function createBucket(remote: Remote, wanted: Wanted): Promise<void> {
  const { database, retentionPolicy, source, siblings } = wanted;
  const orgID = await organizationId(remote);
  const everySeconds = secondsOf(source?.duration);
  const retentionRules = everySeconds > 0 ? [{ type: "expire", everySeconds }] : [];
  const [bucket] = await remote.json({
    path: "api/v2/buckets",
    json: { orgID, name: contextName(wanted), retentionRules },
  });
  if (!source?.isDefault || retentionPolicy === undefined || siblings.some(({ isDefault }) => isDefault)) {
    return;
  }
  // Clients of 1.x that name no policy reach the bucket only through a default mapping.
  const mapping = {
    orgID,
    bucketID: asObject(bucket)?.id,
    database,
    retention_policy: retentionPolicy,
    default: true,
  };
  await remote.json({ path: "api/v2/dbrps", json: mapping }).catch(unlessRefused(undefined));
}

/** A retention of `0d` would hide every point, so for ever is said by leaving it out. */
function createInV3(remote: Remote, wanted: Wanted): Promise<void> {
  const seconds = secondsOf(wanted.source?.duration);
  const json = {
    db: contextName(wanted),
    ...(seconds > 0 && { retention_period: formatRetention(seconds) }),
  };
  return remote.ask(
    { path: "api/v3/configure/database", json },
    async (response) => void await response.text(),
  );
}

export function formatRetention(seconds: number): string {
  const [length, unit] = ([[86_400, "d"], [3600, "h"], [1, "s"]] as const).find(([it]) =>
    seconds % it === 0
  )!;
  return `${seconds / length}${unit}`;
}

export const CREATORS = {
  "1": createInV1,
  "2": createBucket,
  hosted: createBucket,
  "3": createInV3,
} as const;
