// The InfluxQL that makes a source's databases and retention policies anew, as in an export's DDL section.

import { printable } from "../../codec/quote.ts";
import { influxqlName } from "../../io/server/queries.ts";
import type { Policy } from "./meta/metadata.ts";
import type { Shard } from "./store/shard.ts";
import { groupBy } from "./store/tree.ts";

const HOUR = 3600;

function duration(seconds: number): string {
  return seconds > 0 && seconds % HOUR === 0 ? `${seconds / HOUR}h` : `${seconds}s`;
}

function retention({ duration: kept, shardDuration }: Policy): string {
  return `DURATION ${duration(kept)} REPLICATION 1${
    shardDuration > 0 ? ` SHARD DURATION ${duration(shardDuration)}` : ""
  }`;
}

/** A policy that no metadata describes is kept for ever. */
function policiesOf(shards: readonly Shard[]): Policy[] {
  const known = shards[0]!.database?.policies ?? [];
  const used = [...new Set(shards.map(({ place }) => place!.policy))].map((name) =>
    known.find((policy) => policy.name === name) ?? { name, duration: 0, shardDuration: 0, isDefault: false }
  );
  const main = known.find(({ isDefault }) => isDefault) ?? used.find(({ name }) => name === "autogen") ??
    used[0]!;
  return [main, ...used.filter((policy) => policy !== main)];
}

export function statementsOf(shards: readonly Shard[]): string[] {
  const databases = groupBy(shards.filter(({ place }) => place), ({ databaseName }) => databaseName!);
  return [...databases].flatMap(([name, shards]) =>
    policiesOf(shards).map((policy, i) => {
      const [database, policyName] = [influxqlName(name), influxqlName(printable(policy.name))];
      return i === 0
        ? `CREATE DATABASE ${database} WITH ${retention(policy)} NAME ${policyName}`
        : `CREATE RETENTION POLICY ${policyName} ON ${database} ${retention(policy)}`;
    })
  );
}
