// The generations of InfluxDB, and their limits. docs/rules.md is made from these tables.

import type { DialectName } from "../../codec/dialect.ts";

export const TARGET_NAMES = ["v1", "v2", "cloud", "v3", "clustered", "serverless"] as const;
export type TargetName = typeof TARGET_NAMES[number];

/** What `--target` takes. */
export const INFLUXDB_CHOICES = [...TARGET_NAMES, "dedicated"] as const;
export const TARGET_CHOICES = [...INFLUXDB_CHOICES, "victoriametrics"] as const;

export interface Limits {
  /** In one measurement, counting `time`. */
  readonly columns: number;
  readonly tables: number;
  /** Bytes of the series key, 4 more, and a field key. */
  readonly seriesKey: number;
  /** Bytes of one name or tag value. */
  readonly name: number;
  /** Bytes of a string field, unescaped. */
  readonly string: number;
}

export interface Target {
  readonly name: TargetName | "victoriametrics" | undefined;
  readonly title: string;
  readonly dialect: DialectName;
  /** Past these, a line is refused. */
  readonly limits: Partial<Limits>;
  /** Past these, some versions refuse it, or the documentation says so. */
  readonly doubts: Partial<Limits>;
  /** Whether the limit on tables counts all databases together. */
  readonly sharesTables?: boolean;
}

const KIB_64 = 65536;
const MIB = 1048576;

export const TARGETS: Readonly<Record<TargetName, Target>> = {
  v1: {
    name: "v1",
    title: "InfluxDB 1.x",
    dialect: "v1",
    limits: { seriesKey: 65535, string: MIB },
    doubts: {},
  },
  v2: {
    name: "v2",
    title: "InfluxDB 2.x",
    dialect: "v1",
    limits: { seriesKey: 65535, string: MIB },
    doubts: {},
  },
  cloud: {
    name: "cloud",
    title: "InfluxDB Cloud (TSM)",
    dialect: "v1",
    limits: { string: KIB_64 },
    doubts: { seriesKey: 65535 },
  },
  v3: {
    name: "v3",
    title: "InfluxDB 3 Core and Enterprise",
    dialect: "v3",
    // From 3.10 on, its 500 columns do not count `time`.
    limits: { columns: 501, tables: 2000, name: MIB, string: MIB },
    doubts: { columns: 500, name: KIB_64, string: KIB_64 },
    sharesTables: true,
  },
  clustered: {
    name: "clustered",
    title: "InfluxDB Clustered and Cloud Dedicated",
    dialect: "v3",
    limits: { columns: 250, tables: 500, name: KIB_64, string: MIB },
    doubts: { string: KIB_64 },
  },
  serverless: {
    name: "serverless",
    title: "InfluxDB Cloud Serverless",
    dialect: "v3",
    limits: { columns: 200, tables: 500, name: KIB_64, string: MIB },
    doubts: { string: KIB_64 },
  },
};

/** With no target, passing the lowest limit of any server is a warning. */
export const NO_TARGET: Target = {
  name: undefined,
  title: "any server",
  dialect: "go",
  limits: {},
  doubts: { columns: 200, tables: 500, seriesKey: 65535, name: KIB_64, string: KIB_64 },
};

/** It is no InfluxDB, so a warning with no target never speaks of it. It reads backslashes as InfluxDB 3 does. */
export const VICTORIA_METRICS: Target = {
  name: "victoriametrics",
  title: "VictoriaMetrics",
  dialect: "v3",
  limits: {},
  doubts: {},
};

export function targetNamed(name: typeof TARGET_CHOICES[number] | undefined): Target {
  if (name === "victoriametrics") return VICTORIA_METRICS;
  return name === undefined ? NO_TARGET : TARGETS[name === "dedicated" ? "clustered" : name];
}

/** The targets that refuse, or may refuse, an amount. */
export function limitedBy(limit: keyof Limits, amount: number): TargetName[] {
  return TARGET_NAMES.filter((name) =>
    amount > (TARGETS[name].doubts[limit] ?? TARGETS[name].limits[limit] ?? Infinity)
  );
}
