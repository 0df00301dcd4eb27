// InfluxQL reaches a bucket of 2.x through a mapping from a database and a policy. Flux needs none, but its
// CSV drops carriage returns from strings, and shows an empty string as none.

import { quote } from "../../codec/quote.ts";
import type { Context } from "../../core/batch/batch.ts";
import { contextName } from "../../core/batch/context.ts";
import { shellWord } from "../../core/report/suggest.ts";
import { type StoredPolicy, unlessRefused } from "../../io/server/catalog.ts";
import { asObject } from "../../io/server/messages.ts";
import { isBefore } from "../../io/server/ping.ts";
import { objectsOf } from "../../io/server/queries.ts";
import type { Remote } from "../../io/server/remote.ts";

/** `all` are the buckets that the token can see. */
export async function mappingOf(
  remote: Remote,
  policy: StoredPolicy,
  all: readonly StoredPolicy[],
): Promise<Context> {
  const { id, orgId } = policy.bucket!;
  const name = contextName(policy);
  // A query goes to the token's own organization, whichever is named.
  if (all.some((other) => contextName(other) === name && other.bucket?.orgId !== orgId)) {
    throw remote.unreadable(
      `several organizations have a bucket ${quote(name)}`,
      "use a token that belongs to one of them and sees no other",
    );
  }
  const [listing] = await remote.json({ path: "api/v2/dbrps", parameters: { orgID: orgId } })
    .catch(unlessRefused([]));
  const mappings = objectsOf(asObject(listing)?.content).map((mapping) => ({
    database: String(mapping.database),
    retentionPolicy: String(mapping.retention_policy),
    bucketId: mapping.bucketID,
  }));
  const own = mappings.find(({ bucketId }) => bucketId === id);
  if (own) return own;
  // From 2.4, a bucket's name is a mapping by itself, unless another bucket has taken it.
  const implied = { database: policy.database, retentionPolicy: policy.retentionPolicy ?? "autogen" };
  const isTaken = mappings.some((mapping) => contextName(mapping) === contextName(implied));
  if (!isTaken && !isBefore(remote.server, 2, 4)) return implied;
  const [database, rp] = [implied.database, isTaken ? id : implied.retentionPolicy].map(shellWord);
  throw remote.unreadable(
    `the bucket ${quote(name)} has no DBRP mapping, which an exact reading needs`,
    `make one with: influx v1 dbrp create --bucket-id ${shellWord(id)} --db ${database} --rp ${rp}`,
  );
}
