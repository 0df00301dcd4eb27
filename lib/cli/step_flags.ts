// The flags that are steps of a transform. Their order on the command line is the order in which they run.

import { FIELD_TYPES } from "../codec/values.ts";
import { usageError } from "../core/report/failure.ts";
import type { Pairs } from "../engine/python/plugin_call.ts";
import type { Session } from "../tasks/session.ts";
import type { LabelledLink, StepRequest } from "../tasks/transform/links.ts";
import type { StepName } from "../tasks/transform/step_makers.ts";
import type { Invocation } from "./command.ts";
import { HISTORY_FLAGS, localPluginOptionsOf, PYTHON_FLAGS } from "./engine_flags.ts";
import { type Flag, type Given, group } from "./flags.ts";
import { ignoredRules } from "./session.ts";
import type { READING_FLAGS } from "./shared_flags.ts";

const STEP_FLAGS = {
  ...group("Steps that keep or drop points", {
    start: {
      value: "TIME",
      help: "Keep points from this time on: a date, a timestamp, or -30d for that long ago",
    },
    end: { value: "TIME", help: "Keep points before this time" },
    "keep-measurement": { value: "NAME", multiple: true, help: "Keep only this measurement" },
    "drop-measurement": { value: "NAME", multiple: true, help: "Drop this measurement" },
    "keep-where": { value: "TAG=VALUE", multiple: true, help: "Keep only points with this tag value" },
    "drop-where": { value: "TAG=VALUE", multiple: true, help: "Drop points with this tag value" },
    shard: { value: "K/N", help: "Keep the series of shard K, from 1 to N" },
  }),
  ...group("Steps that change points", {
    "rename-measurement": { value: "OLD=NEW", multiple: true, help: "Rename a measurement" },
    "rename-tag": { value: "OLD=NEW", multiple: true, help: "Rename a tag" },
    "add-tag": { value: "KEY=VALUE", multiple: true, help: "Add a tag" },
    "drop-tag": { value: "KEY", multiple: true, help: "Remove a tag" },
    "replace-tag": { value: "KEY=OLD=NEW", multiple: true, help: "Replace one value of a tag" },
    "tag-to-field": { value: "KEY", multiple: true, help: "Make a tag a string field" },
    "field-to-tag": { value: "KEY", multiple: true, help: "Make a field a tag" },
    "rename-field": { value: "OLD=NEW", multiple: true, help: "Rename a field" },
    "drop-field": { value: "KEY", multiple: true, help: "Remove a field" },
    cast: { value: "FIELD=TYPE", multiple: true, help: `Give a field a type: ${FIELD_TYPES.join(", ")}` },
    sanitize: { help: "Remove tags, fields and measurements with unprintable characters" },
    "round-time": { value: "DURATION", help: "Round times to the nearest multiple, such as 1s or 5m" },
    "sort-tags": { help: "Put tags in order of their keys" },
    join: { help: "Join neighbouring lines of one series and time" },
    plugin: {
      value: "FILE",
      multiple: true,
      help: "Pass points through a TypeScript, JavaScript or Python plugin",
    },
  }),
} as const satisfies Record<StepName, Flag>;

export const TRANSFORM_FLAGS = {
  ...STEP_FLAGS,
  ...group("Settings of steps", {
    in: { value: "MEASUREMENT", multiple: true, help: "Limit the step before it to one measurement" },
    "plugin-arg": { value: "KEY=VALUE", multiple: true, help: "An argument for the plugin before it" },
    "allow-lossy": { help: "Let --cast cut off a fraction, or round a long integer to a float" },
    "allow-merge": { help: "Let a rename take a name that other points already have" },
    ...PYTHON_FLAGS,
    ...HISTORY_FLAGS,
  }),
} as const;

/** `write` reads a file twice and accounts for each record, so it takes the steps that see one point at a time. */
const WIDE_STEP_FLAG = /^(join|plugin|plugin-arg)$/;

export const POINT_STEP_FLAGS = Object.fromEntries(
  Object.entries(TRANSFORM_FLAGS).filter(([name]) =>
    !WIDE_STEP_FLAG.test(name) && !(name in PYTHON_FLAGS) && !(name in HISTORY_FLAGS)
  ),
) as Omit<
  typeof TRANSFORM_FLAGS,
  "join" | "plugin" | "plugin-arg" | keyof typeof PYTHON_FLAGS | keyof typeof HISTORY_FLAGS
>;

function stepRequestsOf(given: readonly Given[]): StepRequest[] {
  const requests: (StepRequest & { scope?: string; args: string[] })[] = [];
  for (const { name = "", value } of given) {
    const last = requests.at(-1);
    if (Object.hasOwn(STEP_FLAGS, name)) {
      const isOff = !("value" in STEP_FLAGS[name as StepName]) && value === "false";
      if (!isOff) {
        requests.push({
          name: name as StepName,
          values: "value" in STEP_FLAGS[name as StepName] ? [value] : [],
          args: [],
        });
      }
    } else if (name === "in") {
      if (last && last.scope === undefined) last.scope = value;
      else throw usageError("--in limits the one step before it", "write it as in --drop-tag host --in cpu");
    }
  }
  const plugins = requests.filter((request) => request.name === "plugin");
  let begun = 0;
  for (const { name, value } of given) {
    if (name === "plugin") begun++;
    if (name !== "plugin-arg") continue;
    if (plugins.length === 0) throw usageError("--plugin-arg needs a --plugin");
    plugins[Math.max(begun - 1, 0)]!.args.push(value);
  }
  return requests;
}

/** Absent for a command that takes no plugin. */
type PythonFlags = Parameters<typeof localPluginOptionsOf>[0];

type Stepping = Pick<
  Invocation<typeof READING_FLAGS & Pick<typeof TRANSFORM_FLAGS, "allow-lossy" | "allow-merge" | "sanitize">>,
  "flags" | "given" | "terminal"
>;

/** The session of another command than `transform`, with any steps on its command line. */
export async function withSteps(
  session: Session,
  invocation: Stepping,
  python?: PythonFlags,
): Promise<Session> {
  const links = await linksOf(invocation, python);
  if (links.length === 0) return session;
  const { stepsBeforeConsumer } = await import("../tasks/transform/before_consumer.ts");
  const steps = stepsBeforeConsumer(
    stepRequestsOf(invocation.given),
    links,
    () => linksOf(invocation, python),
  );
  return { ...session, reading: { ...session.reading, steps, asSent: invocation.flags.sanitize } };
}

export async function linksOf(
  { flags, given, terminal }: Stepping,
  python?: PythonFlags,
): Promise<LabelledLink[]> {
  const requests = stepRequestsOf(given);
  if (requests.length === 0) return [];
  const { makeLinks } = await import("../tasks/transform/links.ts");
  return makeLinks(requests, {
    precision: flags.precision ?? "ns",
    allowsLossy: flags["allow-lossy"],
    allowsMerge: flags["allow-merge"],
    isStrict: flags.strict,
    watchesOverwrites: !ignoredRules(flags).has("merged-points"),
    loadLibrary: () => import("../../mod.ts"),
    async startPython(step): Promise<LabelledLink["link"]> {
      const { PythonStep } = await import("../engine/replay/python_step.ts");
      return PythonStep.start(
        { ...localPluginOptionsOf(python!, terminal), ...step, args: step.args as Pairs },
        terminal,
      );
    },
  });
}
