import type { Command } from "./command.ts";

export interface Listing {
  readonly summary: string;
  /** Commands are loaded on demand, so that none pays for the start-up of the others. */
  readonly load: () => Promise<{ default: Command }>;
}

export const COMMANDS: Readonly<Record<string, Listing>> = {
  verify: {
    summary: "Say what is wrong with each line, and what a server would do",
    load: () => import("./commands/verify.ts"),
  },
  convert: {
    summary: "Turn CSV and JSON into line protocol, or back into JSON",
    load: () => import("./commands/convert.ts"),
  },
  write: {
    summary: "Send points to a server, and hand back any that it refuses",
    load: () => import("./commands/write.ts"),
  },
  inspect: {
    summary: "Show the measurements, types, times and cardinality",
    load: () => import("./commands/inspect.ts"),
  },
  transform: {
    summary: "Filter, rename, cast and shard points",
    load: () => import("./commands/transform.ts"),
  },
  migrate: {
    summary: "Repair an export for another generation of InfluxDB",
    load: () => import("./commands/migrate.ts"),
  },
  explain: {
    summary: "Give the reason for a rule, with examples",
    load: () => import("./commands/explain.ts"),
  },
  selftest: { summary: "Run the built-in test cases", load: () => import("./commands/selftest.ts") },
  completions: {
    summary: "Print completions for bash, zsh or fish",
    load: () => import("./commands/completions.ts"),
  },
};
