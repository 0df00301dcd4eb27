// What a server holds: its databases, policies and buckets, and the columns of their measurements.

import { compareUtf8 } from "../../codec/bytes.ts";
import { parseDuration } from "../../codec/duration.ts";
import { NANOSECONDS_IN } from "../../codec/time.ts";
import { FIELD_TYPES, type FieldType } from "../../codec/values.ts";
import type { Context } from "../../core/batch/batch.ts";
import { contextName } from "../../core/batch/context.ts";
import { asObject } from "./messages.ts";
import { influxql, influxqlName, jsonRows, objectsOf, type QueryRow, sqlQuestion } from "./queries.ts";
import { QueryFailure, type Remote } from "./remote.ts";

/** A retention policy of 1.x, a bucket of 2.x or a database of 3. `contextName` gives the name of the last two. */
export interface StoredPolicy extends Context {
  readonly database: string;
  /** In nanoseconds: 0 is for ever, and undefined is unknown. */
  readonly duration?: bigint | undefined;
  readonly shardDuration?: bigint | undefined;
  readonly isDefault: boolean;
  readonly bucket?: { readonly id: string; readonly orgId: string };
}

export interface Columns {
  /** Listed for InfluxDB 3 alone, where a query must name them. */
  readonly tags: string[];
  /** A field has several types where its shards disagree. */
  readonly fields: Map<string, FieldType[]>;
}

/** The most that /api/v2/buckets gives at once. */
const BUCKETS_A_PAGE = 100;

const ARROW_TYPES: Readonly<Record<string, FieldType>> = {
  Float64: "float",
  Int64: "integer",
  UInt64: "unsigned",
  Utf8: "string",
  Utf8View: "string",
  LargeUtf8: "string",
  Boolean: "boolean",
};

/** Whether the server keeps it for its own statistics. */
export function isInternal({ database }: Context): boolean {
  return database === "_internal" || database === "_monitoring" || database === "_tasks";
}

/** `plant/week` is the policy `week` of `plant`, as both later generations have it. */
export function splitName(name: string): Pick<StoredPolicy, "database" | "retentionPolicy" | "isDefault"> {
  const [, database = name, retentionPolicy] = /^([^/]+)\/(.+)$/s.exec(name) ?? [];
  return { database, retentionPolicy, isDefault: retentionPolicy === undefined };
}

/** Turns a refusal into `fallback`, for a listing that a reader can do without. */
export function unlessRefused<Value>(fallback: Value): (error: unknown) => Value {
  return (error) => {
    if (error instanceof QueryFailure && error.httpStatus < 500) return fallback;
    throw error;
  };
}

const durationOf = (text: unknown): bigint | undefined => parseDuration(String(text))?.nanoseconds;

async function policiesByInfluxql(remote: Remote, only: string | undefined): Promise<StoredPolicy[]> {
  const names = (await influxql(remote, ["SHOW DATABASES"])).map(({ name }) => String(name));
  const policies: StoredPolicy[] = [];
  for (const database of new Set(names.filter((name) => name === (only ?? name)))) {
    // A user who may only write to a database sees its name, and no more.
    const rows = await influxql(remote, [`SHOW RETENTION POLICIES ON ${influxqlName(database)}`], database)
      .catch((error: unknown) =>
        error instanceof QueryFailure && error.isDenial ? undefined : Promise.reject(error)
      );
    if (!rows) policies.push({ database, isDefault: true });
    for (const row of rows ?? []) {
      policies.push({
        database,
        retentionPolicy: String(row.name),
        // 2.x gives the same durations for every bucket.
        duration: remote.server.family === "1" ? durationOf(row.duration) : undefined,
        shardDuration: remote.server.family === "1" ? durationOf(row.shardGroupDuration) : undefined,
        isDefault: row.default === true,
      });
    }
  }
  return policies;
}

async function buckets(remote: Remote): Promise<StoredPolicy[]> {
  const { org, orgId } = remote.organization;
  const found = new Map<unknown, QueryRow>();
  for (let offset = 0; found.size === offset; offset += BUCKETS_A_PAGE) {
    const parameters = { org, orgID: orgId, limit: String(BUCKETS_A_PAGE), offset: String(offset) };
    const [page] = await remote.json({ path: "api/v2/buckets", parameters });
    for (const bucket of objectsOf(asObject(page)?.buckets)) found.set(bucket.id, bucket);
  }
  const nanoseconds = (seconds: unknown): bigint => BigInt(Number(seconds ?? 0)) * NANOSECONDS_IN.s;
  return [...found.values()].map(({ id, orgID, name, retentionRules }) => {
    const [rule] = objectsOf(retentionRules);
    return {
      ...splitName(String(name)),
      duration: nanoseconds(rule?.everySeconds),
      shardDuration: nanoseconds(rule?.shardGroupDurationSeconds) || undefined,
      bucket: { id: String(id), orgId: String(orgID) },
    };
  });
}

async function databasesOfV3(remote: Remote): Promise<StoredPolicy[]> {
  const names = await jsonRows(remote, { path: "api/v3/configure/database", parameters: { format: "json" } });
  const periods = await jsonRows(remote, {
    path: "api/v3/query_influxql",
    parameters: { q: "SHOW RETENTION POLICIES", format: "json" },
  }).catch(unlessRefused([]));
  return names.map((row) => {
    const policy = splitName(String(row["iox::database"]));
    const period = periods.find((it) =>
      it["iox::database"] === policy.database && it.name === (policy.retentionPolicy ?? "autogen")
    );
    return { ...policy, duration: durationOf(period?.duration) };
  });
}

/** All that the credentials may see, in the order of their names. `database` spares 1.x the other listings. */
export async function listPolicies(remote: Remote, database?: string): Promise<StoredPolicy[]> {
  const { family } = remote.server;
  const { credentials } = remote.connection;
  // A user and password of 2.x hold for its 1.x routes alone.
  const hasBuckets = (family === "2" || family === "hosted") && !(credentials && "user" in credentials);
  const policies =
    await (family === "3"
      ? databasesOfV3(remote)
      : hasBuckets
      ? buckets(remote)
      : policiesByInfluxql(remote, database));
  return policies.filter((it) =>
    database === undefined || it.database === database || contextName(it) === database
  )
    .sort((a, b) => compareUtf8(contextName(a), contextName(b)));
}

/** The measurements of a policy, in the order of their names. On 2.x, `context` is that of a DBRP mapping. */
export async function listColumns(
  remote: Remote,
  context: Context,
  only?: readonly string[],
): Promise<Map<string, Columns>> {
  const measurements = new Map<string, Columns>();
  const add = (measurement: unknown, key: unknown, type: FieldType | "tag" | undefined, stated: unknown) => {
    if (!type) {
      throw remote.unreadable(`the column ${key} of ${measurement} has the unknown type ${stated}`, "");
    }
    let columns = measurements.get(String(measurement));
    if (!columns) measurements.set(String(measurement), columns = { tags: [], fields: new Map() });
    if (type === "tag") columns.tags.push(String(key));
    else columns.fields.set(String(key), [...new Set(columns.fields.get(String(key))).add(type)]);
  };
  if (remote.server.family === "3") {
    // Unlike system.influxdb_schema, this table is in every version.
    const query = "SELECT table_name, column_name, data_type FROM information_schema.columns " +
      "WHERE table_schema = 'iox' ORDER BY 1, 2";
    for (const row of await jsonRows(remote, sqlQuestion(query, contextName(context)))) {
      const type = String(row.data_type);
      if (row.column_name === "time") continue;
      add(row.table_name, row.column_name, type.startsWith("Dictionary") ? "tag" : ARROW_TYPES[type], type);
    }
  } else {
    const { database, retentionPolicy } = context;
    const from = retentionPolicy === undefined ? "" : ` FROM ${influxqlName(retentionPolicy)}./.*/`;
    for (const row of await influxql(remote, [`SHOW FIELD KEYS${from}`], database)) {
      add(row._name, row.fieldKey, FIELD_TYPES.find((type) => type === row.fieldType), row.fieldType);
    }
  }
  return new Map(
    [...measurements].filter(([name]) => only?.includes(name) ?? true).sort(([a], [b]) => compareUtf8(a, b)),
  );
}

/** The type of each field of each measurement, leaving out a field whose shards disagree. */
export async function fieldTypes(
  remote: Remote,
  context: Context,
): Promise<Map<string, Map<string, FieldType>>> {
  // A bucket `plant/week` answers to the database `plant` and the policy `week`.
  const isJoined = remote.server.family === "2" && context.retentionPolicy === undefined;
  const columns = await listColumns(remote, isJoined ? splitName(contextName(context)) : context);
  return new Map(
    [...columns].map(([measurement, { fields }]) => [
      measurement,
      new Map([...fields].flatMap(([key, types]) => types.length === 1 ? [[key, types[0]!] as const] : [])),
    ]),
  );
}
