// The JSON that lists a backup's files. Those of 1.x and of 2.0 have a flat list, `files`. From 2.1 on the
// shards stand in `buckets`, under their policies and shard groups.

import { JsonObject } from "./json.ts";
import type { Database, Metadata } from "./metadata.ts";

export interface Manifest extends Metadata {
  /** The file names of the shards' archives, each with its database or bucket id. */
  readonly archives: ReadonlyMap<string, { readonly folder: string; readonly policy: string }>;
}

export function readManifest(bytes: Uint8Array): Manifest {
  const manifest = JsonObject.parse(bytes);
  const databases = new Map<string, Database>();
  const archives = new Map<string, { folder: string; policy: string }>();
  for (const entry of [...manifest.objects("files"), ...manifest.objects("buckets")]) {
    const folder = entry.text("bucketID") || entry.text("database");
    const policies = entry.objects("retentionPolicies");
    const shards = policies.flatMap((policy) => policy.objects("shardGroups")).flatMap((group) =>
      group.objects("shards")
    );
    for (const name of [entry, ...shards].map((it) => it.text("fileName")).filter(Boolean)) {
      archives.set(name, { folder, policy: entry.text("policy") || "autogen" });
    }
    if (entry.text("bucketName") === "") continue;
    databases.set(folder, {
      name: entry.text("bucketName"),
      organization: entry.text("organizationName"),
      policies: policies.map((policy) => policy.bucketPolicy("duration")),
    });
  }
  return { databases, groups: undefined, archives };
}
