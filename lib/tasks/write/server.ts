// What kind of server stands behind an address.

import type { HttpReply } from "../../io/http.ts";
import type { TargetName } from "../checks/targets.ts";
import { parseObject } from "./replies.ts";

export interface Server {
  /** `hosted` is Cloud, Serverless, Dedicated or Clustered: they have `/api/v2/write` and no `/api/v3`. */
  readonly family: "1" | "2" | "3" | "hosted" | undefined;
  /** Undefined where the rules that it goes by cannot be told. */
  readonly target: TargetName | undefined;
  readonly version?: string | undefined;
  /** Set if it answers `/ping` as no InfluxDB does. Such a server may have no databases. */
  readonly isForeign?: boolean;
}

const FAMILIES: Readonly<Record<TargetName, Server["family"]>> = {
  v1: "1",
  v2: "2",
  v3: "3",
  cloud: "hosted",
  clustered: "hosted",
  serverless: "hosted",
};

export function serverOf(target: TargetName | undefined): Server {
  return { family: target && FAMILIES[target], target };
}

/** Reads the reply to `GET /ping`. */
export function identify({ hostname }: URL, { status, text, header }: HttpReply): Server {
  const build = header("x-influxdb-build") ?? "";
  if (hostname.endsWith(".a.influxdb.io") || /clustered|dedicated/i.test(build)) return serverOf("clustered");
  // Cloud and Serverless share their host names, and their grammars differ.
  if (hostname.endsWith(".cloud2.influxdata.com") || /cloud/i.test(build)) {
    return { family: "hosted", target: undefined };
  }
  const stated = header("x-influxdb-version") ?? parseObject(text)?.version;
  const [, version, major] = /^v?(([123])\.\d+)/.exec(String(stated)) ?? [];
  if (major === undefined) return { ...serverOf(undefined), isForeign: status < 300 && stated === undefined };
  return { ...serverOf(`v${major}` as TargetName), version };
}
