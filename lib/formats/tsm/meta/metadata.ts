// What a server knows of its databases. 1.x keeps it in meta.db, which is one protobuf message:
//
//   data      5 databases (6 is the users, whose password hashes are never read)
//   database  1 name, 2 default policy, 3 policies
//   policy    1 name, 2 duration, 3 shard group duration, 5 shard groups
//   group     2 start, 3 end, 4 time of deletion, 5 shards
//   shard     1 id

import { NANOSECONDS_IN } from "../../../codec/time.ts";
import { ByteReader } from "../files/byte_reader.ts";
import { Malformed } from "../files/findings.ts";
import { Message } from "../files/protobuf.ts";

/** Durations are in seconds. */
export interface Policy {
  readonly name: string;
  /** 0 is for ever. */
  readonly duration: number;
  /** 0 if it is not known. */
  readonly shardDuration: number;
  readonly isDefault: boolean;
}

export interface Database {
  /** In 2.x, that of the bucket. */
  readonly name: string;
  readonly organization?: string | undefined;
  readonly policies: readonly Policy[];
}

export interface ShardGroup {
  readonly start: bigint;
  readonly isDeleted: boolean;
}

export interface Metadata {
  /** By the name of their folder, which in 2.x is the bucket's id. */
  readonly databases: Map<string, Database>;
  /** By {@link shardPath}. Undefined if they are not known, so that no shard can be called an orphan. */
  readonly groups: Map<string, ShardGroup> | undefined;
}

export function shardPath(folder: string, policy: string, id: number | bigint): string {
  return `${folder}/${policy}/${id}`;
}

export function readMetaDb(bytes: Uint8Array): Metadata {
  const databases = new Map<string, Database>();
  const groups = new Map<string, ShardGroup>();
  if (bytes.length === 0) throw new Malformed("is empty");
  for (const database of new Message(bytes).messages(5)) {
    const name = database.text(1);
    const policies = database.messages(3).map((policy): Policy => {
      for (const group of policy.messages(5)) {
        for (const shard of group.messages(5)) {
          const path = shardPath(name, policy.text(1), shard.integer(1));
          groups.set(path, { start: group.integer(2), isDeleted: group.integer(4) !== 0n });
        }
      }
      return {
        name: policy.text(1),
        duration: Number(policy.integer(2) / NANOSECONDS_IN.s),
        shardDuration: Number(policy.integer(3) / NANOSECONDS_IN.s),
        isDefault: policy.text(1) === database.text(2),
      };
    });
    databases.set(name, { name, policies });
  }
  return { databases, groups };
}

/** A portable backup's T.meta has meta.db as its first field. */
export function readPortableMeta(bytes: Uint8Array): Metadata {
  return readMetaDb(new Message(bytes).bytes(1));
}

const LEGACY_SIGNATURE = 0x59590101;

/** A legacy backup's meta.NN has a signature (8), a length (8) and meta.db. */
export function readLegacyMeta(bytes: Uint8Array): Metadata {
  const reader = new ByteReader(bytes);
  if (reader.u64() !== LEGACY_SIGNATURE) throw new Malformed("has no signature");
  return readMetaDb(reader.take(reader.u64()));
}
