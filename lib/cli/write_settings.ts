import type { Settings } from "./server_settings.ts";

export { plainNamingOf, type Settings, settingsOf } from "./server_settings.ts";

/** What a checkpoint knows its destination by. */
export function describeDestination({ host, naming }: Settings): string {
  const { name, isForced, retentionPolicy, org, orgId } = naming;
  const parts = { [isForced ? "name" : "default"]: name, rp: retentionPolicy, org: org ?? orgId };
  const named = Object.entries(parts).filter(([, value]) => value !== undefined);
  return [host.href, ...named.map(([key, value]) => `${key}=${JSON.stringify(value)}`)].join(" ");
}
