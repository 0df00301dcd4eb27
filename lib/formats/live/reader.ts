import { list, printable } from "../../codec/quote.ts";
import { NANOSECONDS_IN } from "../../codec/time.ts";
import { usageError } from "../../core/report/failure.ts";
import { isInternal, listPolicies, type StoredPolicy } from "../../io/server/catalog.ts";
import { Connection } from "../../io/server/connection.ts";
import { ping, type Server, serverOf } from "../../io/server/ping.ts";
import { influxqlName } from "../../io/server/queries.ts";
import { Remote } from "../../io/server/remote.ts";
import type { BinaryOutlet } from "../format.ts";
import { InfluxqlSource } from "./influxql_source.ts";
import type { ServerSource } from "./input.ts";
import { LineBlocks } from "./line_blocks.ts";
import { SqlSource } from "./sql_source.ts";
import { ALL_TIME } from "./window.ts";

async function generationOf(connection: Connection): Promise<Server> {
  const server = await ping(connection);
  if (server.family !== undefined) return server;
  if (server.target === "victoriametrics") {
    throw usageError(`${connection.host.origin} is VictoriaMetrics, which lpkit writes to but cannot read`);
  }
  // Of all generations only InfluxDB 3 guards /ping without naming its version. Its next reply says the rest.
  if (server.refusal && [401, 403].includes(server.refusal.status)) return serverOf("v3");
  throw new Remote(connection, server).unreadable(
    `it does not answer /ping as InfluxDB does${
      server.refusal ? ` (${connection.describe(server.refusal)})` : ""
    }`,
    server.refusal?.status === 407
      ? connection.helpOnDenial(server.refusal, "read")
      : "check the address; a file on the web is read with --url",
  );
}

function clause(words: string, duration: bigint | undefined): string {
  if (duration === undefined) return "";
  const unit = (["h", "s", "ns"] as const).find((unit) => duration % NANOSECONDS_IN[unit] === 0n)!;
  return ` ${words} ${duration === 0n ? "0s" : `${duration / NANOSECONDS_IN[unit]}${unit}`}`;
}

/** What would make the policies anew: each database with its default policy, and then the others. */
function statementsFor(policies: readonly StoredPolicy[]): string[] {
  const made = new Set<string>();
  return [...policies].sort((a, b) => Number(b.isDefault) - Number(a.isDefault)).map((policy) => {
    const database = influxqlName(policy.database);
    const [duration, shards] = [
      clause("DURATION", policy.duration),
      clause("SHARD DURATION", policy.shardDuration),
    ];
    const name = policy.retentionPolicy === undefined ? undefined : influxqlName(policy.retentionPolicy);
    if (made.has(database)) {
      return `CREATE RETENTION POLICY ${name} ON ${database}${
        duration || " DURATION 0s"
      } REPLICATION 1${shards}`;
    }
    made.add(database);
    const settings = `${duration}${shards}${name ? ` NAME ${name}` : ""}`;
    return `CREATE DATABASE ${database}${settings && ` WITH${settings}`}`;
  });
}

/** Reads the policies in the order of their names. A server's own statistics are read only if they are named. */
export async function readServer(source: ServerSource, outlet: BinaryOutlet): Promise<void> {
  const connection = new Connection({ say: (line) => outlet.say(printable(line)), ...source });
  try {
    const remote = new Remote(connection, await generationOf(connection), source);
    const all = await listPolicies(remote);
    const { range, measurements, includesInternal } = outlet.options.storage ?? {};
    const isNamed = includesInternal || (outlet.context.settings.selection?.databases.length ?? 0) > 0;
    const admits = source.admits ?? ((policy) => isNamed || !isInternal(policy));
    const policies = all.filter((policy) =>
      outlet.admits(policy.database, policy.retentionPolicy ?? "autogen") && admits(policy)
    );
    const internal = isNamed || source.admits ? [] : all.filter(isInternal).map(({ database }) => database);
    if (internal.length > 0) {
      outlet.say(`left out ${list([...new Set(internal)])}, the server's own data; --from-db names it`);
    }
    for (const statement of statementsFor(policies)) outlet.statement(statement);
    const reader = new (remote.server.family === "3" ? SqlSource : InfluxqlSource)(
      remote,
      new LineBlocks(outlet),
    );
    const wanted = {
      range: range ? { start: range.minTime, end: range.maxTime + 1n } : ALL_TIME,
      measurements,
    };
    for (const policy of policies) {
      outlet.setContext(policy.database, policy.retentionPolicy);
      await reader.read(policy, wanted, all);
    }
  } finally {
    connection.close();
  }
}
