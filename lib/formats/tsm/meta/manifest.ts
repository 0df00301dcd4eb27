// The JSON that lists a backup's files. Those of 1.x and of 2.0 have a flat list, `files`. From 2.1 on the
// shards stand in `buckets`, under their policies and shard groups.

import { NANOSECONDS_IN } from "../../../codec/time.ts";
import { SHARD_ARCHIVE } from "../file_names.ts";
import { JsonObject } from "./json.ts";
import { type Database, type Metadata, type ShardGroup, shardPath } from "./metadata.ts";

export interface Manifest extends Metadata {
  /** The file names of the shards' archives, each with its database or bucket id. */
  readonly archives: ReadonlyMap<string, { readonly folder: string; readonly policy: string }>;
}

function groupOf(group: JsonObject): ShardGroup {
  const start = BigInt(Date.parse(group.text("startTime")) || 0) * NANOSECONDS_IN.ms;
  // Go spells a time that is not set as the year 1.
  return { start, isDeleted: Date.parse(group.text("deletedAt")) > 0 };
}

export function readManifest(bytes: Uint8Array): Manifest {
  const manifest = JsonObject.parse(bytes);
  const databases = new Map<string, Database>();
  const archives = new Map<string, { folder: string; policy: string }>();
  const groups = new Map<string, ShardGroup>();
  for (const entry of [...manifest.objects("files"), ...manifest.objects("buckets")]) {
    const folder = entry.text("bucketID") || entry.text("database");
    const policies = entry.objects("retentionPolicies");
    const policy = entry.text("policy") || "autogen";
    if (entry.text("fileName") !== "") archives.set(entry.text("fileName"), { folder, policy });
    for (const group of policies.flatMap((it) => it.objects("shardGroups"))) {
      for (const name of group.objects("shards").map((shard) => shard.text("fileName")).filter(Boolean)) {
        archives.set(name, { folder, policy });
        groups.set(shardPath(folder, policy, Number(SHARD_ARCHIVE.exec(name)?.groups?.id)), groupOf(group));
      }
    }
    if (entry.text("bucketName") === "") continue;
    databases.set(folder, {
      name: entry.text("bucketName"),
      organization: entry.text("organizationName"),
      policies: policies.map((policy) => policy.bucketPolicy("duration")),
    });
  }
  return { databases, groups: groups.size > 0 ? groups : undefined, archives };
}
