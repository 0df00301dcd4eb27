import type { Command, CommandGroup, Listings } from "./command.ts";

export const COMMANDS: Listings = {
  verify: {
    summary: "Say what is wrong with each line, and what a server would do",
    load: () => import("./commands/verify.ts"),
  },
  convert: {
    summary: "Convert between line protocol, CSV, JSON, Parquet and more",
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
  export: {
    summary: "Read the points in a data folder, a backup or a server",
    load: () => import("./commands/export.ts"),
  },
  diff: {
    summary: "Say whether two files, folders or servers hold the same data",
    load: () => import("./commands/diff.ts"),
  },
  query: {
    summary: "Run SQL on points, as InfluxDB 3 would",
    load: () => import("./commands/query.ts"),
  },
  run: {
    summary: "Run an InfluxDB 3 plugin on points, with no server",
    load: () => import("./commands/run.ts"),
  },
  serve: {
    summary: "Take writes, run triggers, and forward to any InfluxDB",
    load: () => import("./commands/serve.ts"),
  },
  trigger: {
    summary: "Create, list and stop the triggers of lpkit serve",
    load: () => import("./commands/trigger.ts"),
  },
  storage: {
    summary: "Check and repair InfluxDB's files, as influx_inspect does",
    load: () => import("./commands/storage.ts"),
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

export interface Registered {
  /** The words that name it, such as `storage verify`. */
  readonly name: string;
  readonly summary: string;
  readonly command: Command | CommandGroup;
}

/** Loads every command, each group before the commands in it. */
export async function allCommands(listings: Listings = COMMANDS, prefix = ""): Promise<Registered[]> {
  const all: Registered[] = [];
  for (const [word, { summary, load }] of Object.entries(listings)) {
    const [name, { default: command }] = [prefix + word, await load()];
    all.push(
      { name, summary, command },
      ..."commands" in command ? await allCommands(command.commands, `${name} `) : [],
    );
  }
  return all;
}
