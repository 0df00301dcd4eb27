// Turns a command line, in its order, into the links of a transform.

import { printable } from "../codec/quote.ts";
import { usageError } from "../core/report/failure.ts";
import { shellWord } from "../core/report/suggest.ts";
import { importPlugin } from "../io/plugins.ts";
import type { Link } from "../tasks/transform/chain.ts";
import { Join } from "../tasks/transform/join.ts";
import type { Plugin } from "../tasks/transform/plugin/api.ts";
import { PluginStep } from "../tasks/transform/plugin/stage.ts";
import { Step } from "../tasks/transform/step.ts";
import { watchOverwrites } from "../tasks/transform/steps/overwrites.ts";
import type { Given } from "./flags.ts";
import { MAKERS, pair, STEP_FLAGS, type StepName, stepPair, type StepSettings } from "./transform_steps.ts";

interface Request {
  readonly name: StepName;
  readonly values: [string, ...string[]];
  readonly args: [string, string][];
  scope?: string;
}

export interface LabelledLink {
  /** The flags that asked for it. A check that lpkit adds has none. */
  readonly label: string | undefined;
  readonly link: Link;
}

/** Keeping one value and then only another would leave nothing, so such neighbours are alternatives. */
function isAlternative(before: Request, { name, values, scope }: Request): boolean {
  if (before.name !== name || before.scope !== scope) return false;
  if (name === "keep-where") return stepPair(name, values[0])[0] === stepPair(name, before.values[0])[0];
  return name === "keep-measurement";
}

function requestsOf(given: readonly Given[]): Request[] {
  const requests: Request[] = [];
  for (const { name = "", value } of given) {
    const last = requests.at(-1);
    if (Object.hasOwn(STEP_FLAGS, name)) {
      const isOff = !("value" in STEP_FLAGS[name as StepName]) && value === "false";
      if (!isOff) requests.push({ name: name as StepName, values: [value], args: [] });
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
    plugins[Math.max(begun - 1, 0)]!.args.push(pair(name, value, "KEY=VALUE"));
  }
  return requests.reduce((joined: Request[], request) => {
    const before = joined.at(-1);
    if (before && isAlternative(before, request)) before.values.push(request.values[0]);
    else joined.push(request);
    return joined;
  }, []);
}

function labelOf({ name, values, scope }: Request): string {
  const flags = values.map((value) =>
    "value" in STEP_FLAGS[name] ? `--${name} ${shellWord(value)}` : `--${name}`
  );
  return printable([...flags, ...scope === undefined ? [] : ["--in", shellWord(scope)]].join(" "));
}

async function pluginStep({ values: [path], args, scope }: Request, isStrict: boolean): Promise<PluginStep> {
  const exported = await importPlugin(path, () => import("../../mod.ts"));
  const plugin = [exported, exported.default].find((it) =>
    typeof (it as Plugin)?.processWrites === "function"
  );
  if (!plugin) {
    throw usageError(
      `plugin ${printable(path)} does not export processWrites`,
      "write: export function processWrites(api, tableBatches, args) { … }",
    );
  }
  const values = Object.assign(Object.create(null), Object.fromEntries(args));
  return new PluginStep(plugin as Plugin, { path, args: values, scope, isStrict });
}

export async function linksOf(
  given: readonly Given[],
  settings: StepSettings,
  isStrict: boolean,
  watchesOverwrites: boolean,
): Promise<LabelledLink[]> {
  const links: LabelledLink[] = [];
  const causes = new Set<string>();
  const watch = (): void => {
    if (causes.size > 0 && watchesOverwrites) {
      links.push({ label: undefined, link: new Step(watchOverwrites([...causes])) });
    }
    causes.clear();
  };
  for (const request of requestsOf(given)) {
    const { name, values, scope } = request;
    const label = labelOf(request);
    if (name === "join") {
      watch();
      links.push({ label, link: new Join(scope) });
    } else if (name === "plugin") {
      // What becomes of points that have met is then up to the plugin.
      if (scope === undefined) causes.clear();
      links.push({ label, link: await pluginStep(request, isStrict) });
    } else {
      const { edit, wanted, mayMerge } = MAKERS[name](values, settings);
      if (mayMerge) causes.add(`--${name}`);
      links.push({ label, link: new Step(edit, { scope, wanted }) });
    }
  }
  watch();
  return links;
}
