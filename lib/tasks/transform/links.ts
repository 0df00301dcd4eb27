// Turns the steps that were asked for into the links of a chain.

import { printable } from "../../codec/quote.ts";
import { usageError } from "../../core/report/failure.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import { shellWord } from "../../core/report/suggest.ts";
import { fs } from "../../io/builtins.ts";
import { setSignalsFatal } from "../../io/interrupt.ts";
import { importPlugin } from "../../io/plugins.ts";
import type { Link } from "./chain.ts";
import { Join } from "./join.ts";
import type { Plugin } from "./plugin/api.ts";
import { type PluginOptions, PluginStep } from "./plugin/stage.ts";
import { Step } from "./step.ts";
import { watchOverwrites } from "./steps/overwrites.ts";
import { type Made, MAKERS, pair, type StepName, stepPair, type StepSettings } from "./step_makers.ts";

export interface StepRequest {
  readonly name: StepName;
  /** None for a step that takes no value. */
  readonly values: readonly string[];
  /** For a plugin, each as KEY=VALUE. */
  readonly args?: readonly string[] | undefined;
  /** The one measurement that it is limited to. */
  readonly scope?: string | undefined;
}

export interface LinkSettings extends StepSettings {
  readonly isStrict: boolean;
  readonly watchesOverwrites: boolean;
  /** Gives what a plugin gets when it imports lpkit. */
  readonly loadLibrary: () => Promise<object>;
  /** Python is run by a layer above this one. */
  readonly startPython: (options: PluginOptions) => Promise<Link>;
}

export interface LabelledLink {
  /** The flags that asked for it. A check that lpkit adds has none. */
  readonly label: string | undefined;
  readonly link: Link;
}

/** Keeping one value and then only another would leave nothing, so such neighbours are alternatives. */
function isAlternative(before: StepRequest, { name, values, scope }: StepRequest): boolean {
  if (before.name !== name || before.scope !== scope) return false;
  if (name === "keep-where") return stepPair(name, values[0]!)[0] === stepPair(name, before.values[0]!)[0];
  return name === "keep-measurement";
}

function joinAlternatives(requests: readonly StepRequest[]): StepRequest[] {
  return requests.reduce((joined: StepRequest[], request) => {
    const before = joined.at(-1);
    if (!before || !isAlternative(before, request)) return [...joined, request];
    return joined.with(-1, { ...before, values: [...before.values, ...request.values] });
  }, []);
}

function labelOf({ name, values, scope }: StepRequest): string {
  const flags = values.length === 0 ? [`--${name}`] : values.map((value) => `--${name} ${shellWord(value)}`);
  return printable([...flags, ...scope === undefined ? [] : ["--in", shellWord(scope)]].join(" "));
}

async function pluginStep(
  { values: [path = ""], args = [], scope }: StepRequest,
  { isStrict, loadLibrary, startPython }: LinkSettings,
): Promise<Link> {
  const pairs = args.map((arg) => pair("plugin-arg", arg, "KEY=VALUE"));
  const options = {
    path,
    args: Object.assign(Object.create(null), Object.fromEntries(pairs)),
    scope,
    isStrict,
  };
  if (/\.py$/i.test(path) || fs.existsSync(`${path}/__init__.py`)) return startPython(options);
  setSignalsFatal(true);
  const exported = await importPlugin(path, loadLibrary);
  const plugin = [exported, exported.default].find((it) =>
    typeof (it as Plugin)?.processWrites === "function"
  );
  if (!plugin) {
    throw usageError(
      `plugin ${printable(path)} does not export processWrites`,
      "write: export function processWrites(api, tableBatches, args) { … }",
    );
  }
  return new PluginStep(plugin as Plugin, options);
}

export async function makeLinks(
  requests: readonly StepRequest[],
  settings: LinkSettings,
): Promise<LabelledLink[]> {
  const links: LabelledLink[] = [];
  const causes = new Set<string>();
  const watch = (): void => {
    if (causes.size > 0 && settings.watchesOverwrites) {
      links.push({ label: undefined, link: new Step(watchOverwrites([...causes]), { focus: {} }) });
    }
    causes.clear();
  };
  for (const request of joinAlternatives(requests)) {
    const { name, values, scope } = request;
    const label = labelOf(request);
    if (name === "join") {
      watch();
      links.push({ label, link: new Join(scope) });
    } else if (name === "plugin") {
      // What becomes of points that have met is then up to the plugin.
      if (scope === undefined) causes.clear();
      links.push({ label, link: await pluginStep(request, settings) });
    } else {
      const { edit, wanted, focus, mayMerge }: Made = MAKERS[name](values as [string], settings);
      if (mayMerge) causes.add(`--${name}`);
      links.push({ label, link: new Step(edit, { scope, wanted, focus }) });
    }
  }
  watch();
  return links;
}

/** Says what each step has done. */
export function summarizeLinks(links: readonly LabelledLink[], reporter: Reporter): void {
  for (const { label, link } of links) if (label) reporter.say(`${label}: ${link.summary()}`);
}
