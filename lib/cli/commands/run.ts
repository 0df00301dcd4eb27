import { toBytes } from "../../codec/bytes.ts";
import { usageError } from "../../core/report/failure.ts";
import { readTimeBound } from "../../core/time/bound.ts";
import { runPlugin } from "../../engine/replay/run_plugin.ts";
import { parseTriggerSpec, type TriggerSpec } from "../../engine/triggers/spec.ts";
import { readWholeFile } from "../../io/inputs.ts";
import { targetNamed } from "../../tasks/checks/targets.ts";
import { command } from "../command.ts";
import { guardSettingsFiles } from "../file_flags.ts";
import { HISTORY_FLAGS, localPluginOptionsOf, MEMORY_FLAGS, pairsOf, PYTHON_FLAGS } from "../engine_flags.ts";
import { type Given, group, wholeNumber } from "../flags.ts";
import { sessionAfterOperand } from "../leading_operand.ts";
import { BAD_RECORD_FLAGS, OUTPUT_FLAGS, READING_FLAGS, TARGET_FLAG } from "../shared_flags.ts";

const TRIGGER_FLAGS = {
  write: group("Write triggers", {
    "batch-size": { value: "N", help: "The most points in one call; 10000 by default" },
  }),
  schedule: group("Schedules", {
    start: { value: "TIME", help: "Replay the ticks from this time on; that of the first point by default" },
    end: {
      value: "TIME",
      help: "Replay the ticks before this time; by default, up to the first after the data",
    },
    "hide-future": { help: "Let no query see points that are later than its tick" },
  }),
  request: group("Requests", {
    body: { value: "TEXT", help: "The request's body" },
    "body-file": { value: "FILE", help: "Read the body from a file" },
    "request-param": { value: "KEY=VALUE", multiple: true, help: "A query parameter" },
    "request-header": { value: "NAME=VALUE", multiple: true, help: "A header" },
    response: { value: "FILE", help: "Save the response's body there, and not to standard error" },
  }),
} as const;

const SPELLINGS = {
  write: "all_tables or table:NAME",
  schedule: "every:… or cron:…",
  request: "request:PATH",
};

function refuseFlagsOfOtherTriggers(given: readonly Given[], trigger: TriggerSpec): void {
  for (const kind of ["write", "schedule", "request"] as const) {
    const stray = given.find(({ name = "" }) =>
      kind !== trigger.kind && Object.hasOwn(TRIGGER_FLAGS[kind], name)
    );
    if (stray) {
      throw usageError(`--${stray.name} is for a ${kind} trigger`, `pass --trigger ${SPELLINGS[kind]}`);
    }
  }
}

export default command({
  usage: "PLUGIN [FLAGS] [FILE...]",
  about: "Runs a Python plugin of InfluxDB 3 on the input, with no server. What it writes goes to standard " +
    "output as line protocol, and what it logs to standard error. A schedule is replayed over the data on a " +
    "simulated clock. A plugin is code, and runs with your rights.",
  examples: [
    ["Try a write trigger", "lpkit run validator.py points.lp --trigger table:cpu --plugin-arg limit=90"],
    [
      "Fill in a year of a downsampler's output",
      "lpkit run downsampler.py backup/ --trigger every:1h --start 2024-01-01 --end 2025-01-01 | lpkit write",
    ],
    ["Send a request", `lpkit run report.py points.lp --trigger request:report --body '{"host": "a"}'`],
  ],
  flags: {
    ...group("Plugin", {
      trigger: {
        value: "SPEC",
        aliases: ["trigger-spec"],
        help: "all_tables (the default), table:NAME, every:10s, cron:EXPRESSION or request:PATH",
      },
      db: {
        short: "d",
        value: "NAME",
        aliases: ["database"],
        help: "The trigger's database; the input's by default",
      },
      "plugin-arg": { value: "KEY=VALUE", multiple: true, help: "An argument for the plugin" },
      "plugin-dir": {
        value: "DIR",
        help:
          "Where the plugin finds its configuration; $PLUGIN_DIR, or the folder that it is in, by default",
      },
      "error-behavior": {
        value: "WHAT",
        choices: ["log", "disable"],
        help: "After an exception, log goes on to the next call (the default), and disable ends the run",
      },
      ...PYTHON_FLAGS,
      ...MEMORY_FLAGS,
      ...HISTORY_FLAGS,
    }),
    ...TRIGGER_FLAGS.write,
    ...TRIGGER_FLAGS.schedule,
    ...TRIGGER_FLAGS.request,
    output: OUTPUT_FLAGS.output,
    ...BAD_RECORD_FLAGS,
    ...READING_FLAGS,
    target: { ...TARGET_FLAG, group: "Input", help: "Read and write line protocol by this server's grammar" },
  },
  run(invocation) {
    const { flags, given, operands: [path] } = invocation;
    if (path === undefined) {
      throw usageError("no plugin", "name it first, as in lpkit run plugin.py points.lp");
    }
    const trigger = parseTriggerSpec(flags.trigger ?? "all_tables");
    refuseFlagsOfOtherTriggers(given, trigger);
    const [start, end] = (["start", "end"] as const).map((flag) => {
      const bound = flags[flag] === undefined
        ? undefined
        : readTimeBound(flag, flags[flag], flags.precision ?? "ns");
      // A slip in the unit would replay fifty years.
      if (bound?.doubt) throw usageError(...bound.doubt);
      return bound?.time;
    });
    if (start !== undefined && end !== undefined && start > end) throw usageError("--start is after --end");
    if (flags.db !== undefined && !/^\S(.*\S)?$/.test(flags.db)) {
      throw usageError("--db takes a name on one line, with no blank at either end");
    }
    const bodyFile = flags["body-file"];
    const headers = Object.entries(pairsOf("request-header", flags["request-header"]) ?? {});
    guardSettingsFiles([...given, { name: "plugin", value: path }]);
    const session = sessionAfterOperand(invocation, targetNamed(flags.target).dialect);
    return runPlugin(session, {
      ...localPluginOptionsOf(flags, invocation.terminal),
      path,
      trigger,
      args: pairsOf("plugin-arg", flags["plugin-arg"]),
      database: flags.db,
      threads: session.reading.threads,
      batchSize: wholeNumber("batch-size", flags["batch-size"], 1) ?? 10_000,
      start,
      end,
      hidesFuture: flags["hide-future"],
      request: {
        query: pairsOf("request-param", flags["request-param"]) ?? {},
        headers: Object.fromEntries(headers.map(([name, value]) => [name.toLowerCase(), value])),
        body: bodyFile === undefined ? toBytes(flags.body ?? "") : readWholeFile(bodyFile),
      },
      response: flags.response,
      stopsOnError: flags["error-behavior"] === "disable",
      output: flags.output,
    });
  },
});
