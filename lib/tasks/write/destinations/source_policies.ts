// The retention policies of the source, from the CREATE statements that come before its points.

import { parseDuration } from "../../../codec/duration.ts";
import type { Context } from "../../../core/batch/batch.ts";
import { contextKey } from "../../../core/batch/context.ts";
import type { StoredPolicy } from "../../../io/server/catalog.ts";

const WORD = /"((?:[^"\\]|\\.)*)"|[^\s";]+/gs;

/** `influx_inspect` leaves a name bare where it can, so a name can look like a keyword only in quotes. */
function parseStatement(statement: string): StoredPolicy | undefined {
  const matches = [...statement.matchAll(WORD)];
  const words = matches.map(([word]) => word.toUpperCase());
  const names = matches.map(([word, quoted]) =>
    quoted?.replace(/\\(.)/gs, (_, it) => it === "n" ? "\n" : it) ?? word
  );
  const after = (keyword: string, isShard = false): string | undefined =>
    names.find((_, at) => at > 3 && words[at - 1] === keyword && (words[at - 2] === "SHARD") === isShard);
  const length = (text = ""): bigint | undefined =>
    /^inf$/i.test(text) ? 0n : parseDuration(text, true)?.nanoseconds;
  const lengths = { duration: length(after("DURATION")), shardDuration: length(after("DURATION", true)) };
  const start = words.slice(0, 3).join(" ");
  if (start === "CREATE RETENTION POLICY" && words[4] === "ON" && names[5] !== undefined) {
    return {
      database: names[5],
      retentionPolicy: names[3],
      ...lengths,
      isDefault: words.includes("DEFAULT", 6),
    };
  }
  if (!start.startsWith("CREATE DATABASE ")) return undefined;
  return { database: names[2]!, retentionPolicy: after("NAME") ?? "autogen", ...lengths, isDefault: true };
}

export class SourcePolicies {
  readonly #policies = new Map<string, StoredPolicy>();
  readonly #defaults = new Map<string | undefined, string | undefined>();
  /** The contexts whose points go to each destination. */
  readonly #sources = new Map<string, Map<string, Context>>();

  read(statement: string): void {
    const policy = parseStatement(statement);
    if (!policy) return;
    const known = this.#policies.get(contextKey(policy));
    this.#policies.set(contextKey(policy), policy.duration === undefined ? known ?? policy : policy);
    if (policy.isDefault) this.#defaults.set(policy.database, policy.retentionPolicy);
  }

  get declared(): Iterable<Context> {
    return this.#policies.values();
  }

  link(destination: Context, source: Context): void {
    const sources = this.#sources.get(contextKey(destination)) ?? new Map<string, Context>();
    this.#sources.set(contextKey(destination), sources.set(contextKey(source), source));
  }

  /** The source's policy for a destination. Of several it is the longest, and undefined if one is unknown. */
  policyFor(destination: Context): StoredPolicy | undefined {
    const policies = this.#sourcesOf(destination).map(({ database, retentionPolicy }) =>
      this.#find(database, retentionPolicy ?? this.#defaults.get(database))
    );
    const length = (policy?: StoredPolicy): number => Number(policy?.duration ?? 0) || Number.MAX_VALUE;
    return policies.reduce((a, b) => length(b) > length(a) ? b : a, policies[0]);
  }

  /** The default policy of the source's database, if the destination has kept the name of its own. */
  defaultBeside(destination: Context): StoredPolicy | undefined {
    const source = this.#sourcesOf(destination).find((it) =>
      it.retentionPolicy === destination.retentionPolicy
    );
    return source && this.#find(source.database, this.#defaults.get(source.database));
  }

  #sourcesOf(destination: Context): Context[] {
    return [...this.#sources.get(contextKey(destination))?.values() ?? []];
  }

  #find(database: string | undefined, retentionPolicy: string | undefined): StoredPolicy | undefined {
    const policy = this.#policies.get(contextKey({ database, retentionPolicy }));
    return policy && { ...policy, isDefault: this.#defaults.get(database) === retentionPolicy };
  }
}
