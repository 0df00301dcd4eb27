import { printable } from "../../codec/quote.ts";
import { Exit, usageError } from "../../core/report/failure.ts";
import { printableLines } from "../../engine/replay/run_log.ts";
import { TextTable } from "../../engine/sql/text_table.ts";
import { ERROR_BEHAVIORS, type TriggerDefinition } from "../../engine/triggers/definitions.ts";
import { TRIGGER_ROUTE } from "../../engine/triggers/http.ts";
import { callRoute, type RouteCall } from "../../engine/triggers/trigger_client.ts";
import { type Command, command, type CommandGroup, type Invocation, type Listing } from "../command.ts";
import { pairsOf } from "../engine_flags.ts";
import { group, wholeNumber } from "../flags.ts";
import { HTTP_FLAGS, httpOptionsOf } from "../http_flags.ts";
import { sourceSettingsOf } from "../server_settings.ts";

// INFLUX_HOST and INFLUX_TOKEN are not read: where a gateway runs, they name its upstream.
const FLAGS = {
  ...group("Server", {
    db: {
      short: "d",
      value: "NAME",
      aliases: ["database"],
      env: ["INFLUXDB3_DATABASE_NAME"],
      help: "The database",
    },
    host: {
      short: "H",
      value: "URL",
      env: ["INFLUXDB3_HOST_URL"],
      help: "The server; http://127.0.0.1:8181 by default",
    },
    token: {
      short: "t",
      value: "TOKEN",
      env: ["LPKIT_SERVE_TOKEN", "INFLUXDB3_AUTH_TOKEN"],
      help: "Its token",
    },
  }),
  ...HTTP_FLAGS,
} as const;

const JSON_FLAG = { json: { help: "Print one JSON object a line" } } as const;

type Common = Invocation<typeof FLAGS>;

function ask(invocation: Common, route: string, call: RouteCall): Promise<unknown> {
  const { host = "http://127.0.0.1:8181", token } = invocation.flags;
  const settings = sourceSettingsOf(host, token);
  const credentials = settings.credentials &&
    { ...settings.credentials, source: "--token, its variable or --host" };
  const loginHelp = "pass --token, or set LPKIT_SERVE_TOKEN";
  return callRoute({ ...httpOptionsOf(invocation), ...settings, credentials, loginHelp }, route, call);
}

function triggerNamed({ flags: { db }, operands }: Common): { db: string; trigger_name: string } {
  if (operands.length !== 1) throw usageError("name one trigger");
  if (db === undefined) throw usageError("no database", "pass --db");
  return { db, trigger_name: operands[0]! };
}

/** `influxdb3` splits its list at every comma, and has no escape. */
function argumentsOf(lists: readonly string[], single: readonly string[]): ReturnType<typeof pairsOf> {
  return {
    ...pairsOf("trigger-arguments", lists.flatMap((list) => list.split(","))),
    ...pairsOf("plugin-arg", single),
  };
}

const create = command({
  usage: "NAME --db DB --trigger SPEC --path FILE [FLAGS]",
  about:
    "Creates a trigger, which lasts until it is deleted. The plugin must be in the server's plugin folder.",
  examples: [[
    "Check each write to a table",
    "lpkit trigger create check --db plant --trigger table:pump --path check.py",
  ]],
  flags: {
    ...group("Trigger", {
      trigger: {
        value: "SPEC",
        aliases: ["trigger-spec"],
        help: "all_tables, table:NAME, every:10s, cron:EXPRESSION or request:PATH",
      },
      path: {
        value: "FILE",
        aliases: ["plugin", "plugin-filename"],
        help: "The plugin, from the server's plugin folder",
      },
      "plugin-arg": { value: "KEY=VALUE", multiple: true, help: "An argument for the plugin" },
      "trigger-arguments": { value: "K=V,K=V", multiple: true, help: "Several, as influxdb3 takes them" },
      "error-behavior": {
        value: "WHAT",
        choices: ERROR_BEHAVIORS,
        help: "What follows a call that fails; log by default",
      },
      "run-asynchronous": { help: "Let several calls run at once" },
      disabled: { help: "Do not start it yet" },
    }),
    ...FLAGS,
  },
  async run(invocation) {
    const { flags } = invocation;
    const name = triggerNamed(invocation);
    if (flags.trigger === undefined || flags.path === undefined) {
      throw usageError("a trigger needs --trigger and --path");
    }
    const body: TriggerDefinition = {
      ...name,
      plugin_filename: flags.path,
      trigger_specification: flags.trigger,
      trigger_arguments: argumentsOf(flags["trigger-arguments"], flags["plugin-arg"]),
      trigger_settings: {
        run_async: flags["run-asynchronous"],
        error_behavior: flags["error-behavior"] ?? "log",
      },
      disabled: flags.disabled,
    };
    await ask(invocation, TRIGGER_ROUTE, { body });
    return Exit.Fine;
  },
});

function switching(verb: "enable" | "disable", about: string): Command {
  return command({
    usage: "NAME --db DB [FLAGS]",
    about,
    examples: [["By its name and database", `lpkit trigger ${verb} check --db plant`]],
    flags: FLAGS,
    async run(invocation) {
      await ask(invocation, `${TRIGGER_ROUTE}/${verb}`, { query: triggerNamed(invocation), body: {} });
      return Exit.Fine;
    },
  });
}

const remove = command({
  usage: "NAME --db DB [FLAGS]",
  about: "Deletes a trigger, and leaves its plugin's file.",
  examples: [["Even if it is enabled", "lpkit trigger delete check --db plant --force"]],
  flags: { force: { help: "Delete it even if it is enabled" }, ...FLAGS },
  async run(invocation) {
    const query = { ...triggerNamed(invocation), force: String(invocation.flags.force) };
    await ask(invocation, TRIGGER_ROUTE, { method: "DELETE", query });
    return Exit.Fine;
  },
});

const list = command({
  usage: "[FLAGS]",
  about: "Lists the triggers of one database, or of all.",
  examples: [["All of them", "lpkit trigger list"]],
  flags: { ...JSON_FLAG, ...FLAGS },
  async run(invocation) {
    const { flags: { db, json }, operands, terminal } = invocation;
    if (operands.length > 0) throw usageError("list takes no name", "choose a database with --db");
    const triggers = await ask(invocation, TRIGGER_ROUTE, {
      query: db === undefined ? {} : { db },
    }) as TriggerDefinition[];
    const columns = ["database", "name", "trigger", "plugin", "on error", "state"].map((name) => ({
      name,
      type: "text" as const,
    }));
    const rows = triggers.map((it) => [
      it.db,
      it.trigger_name,
      it.trigger_specification,
      it.plugin_filename,
      it.trigger_settings.error_behavior,
      it.disabled ? "disabled" : "enabled",
    ]);
    terminal.out.write(
      json ? triggers.map((it) => `${JSON.stringify(it)}\n`).join("") : new TextTable(columns).lines(rows),
    );
    return Exit.Fine;
  },
});

const logs = command({
  usage: "[NAME] [FLAGS]",
  about: "Prints what a trigger's plugin, or every plugin, has logged since the server started.",
  examples: [["The last lines of one trigger", "lpkit trigger logs check --db plant --limit 20"]],
  flags: {
    limit: { short: "n", value: "N", help: "How many of the last entries; 100 by default" },
    ...JSON_FLAG,
    ...FLAGS,
  },
  async run(invocation) {
    const { flags, operands: [name = null, ...more], terminal } = invocation;
    if (more.length > 0) throw usageError("name one trigger, or none");
    const q =
      "SELECT * FROM system.processing_engine_logs WHERE trigger_name = coalesce($name, trigger_name) " +
      "ORDER BY event_time DESC LIMIT $count";
    const body = {
      db: flags.db ?? "_internal",
      q,
      params: { name, count: wholeNumber("limit", flags.limit) ?? 100 },
    };
    const entries = await ask(invocation, "query_sql", { body }) as Record<string, string>[];
    for (const entry of entries.reverse()) {
      const { event_time, log_level, trigger_name, log_text = "" } = entry;
      const start = printable(
        `${event_time!.slice(0, "2024-03-05T08:00:00".length)}Z ${log_level} ${trigger_name}`,
      );
      terminal.out.write(`${flags.json ? JSON.stringify(entry) : `${start}: ${printableLines(log_text)}`}\n`);
    }
    return Exit.Fine;
  },
});

const listing = (summary: string, it: Command): Listing => ({
  summary,
  load: () => Promise.resolve({ default: it }),
});

const trigger: CommandGroup = {
  about:
    "Manages the triggers of a running lpkit serve. A trigger runs a Python plugin of InfluxDB 3 on writes, " +
    "on a schedule or on requests.",
  examples: [
    [
      "Downsample every hour",
      "lpkit trigger create hourly --db plant --trigger every:1h --path downsampler.py",
    ],
    ["What has it logged?", "lpkit trigger logs hourly"],
  ],
  commands: {
    create: listing("Create a trigger", create),
    list: listing("List the triggers", list),
    enable: listing(
      "Start a trigger",
      switching("enable", "Starts a trigger, from the next write or tick on."),
    ),
    disable: listing(
      "Stop a trigger",
      switching("disable", "Stops a trigger, interrupts its calls and empties its cache."),
    ),
    delete: listing("Delete a trigger", remove),
    logs: listing("Print what plugins have logged", logs),
  },
};

export default trigger;
