import { quote } from "../../codec/quote.ts";
import { usageError } from "../../core/report/failure.ts";
import { keyOf, type TriggerDefinition, writeDefinitions } from "./definitions.ts";
import { HttpError, Status } from "./http.ts";
import { RunningTrigger } from "./running_trigger.ts";
import type { Runtime } from "./runtime.ts";
import { parseTriggerSpec } from "./spec.ts";

export type TriggerName = Pick<TriggerDefinition, "db" | "trigger_name">;

const titleOf = ({ db, trigger_name }: TriggerName): string =>
  `trigger ${quote(trigger_name)} of ${quote(db)}`;

function requestPathOf({ trigger_specification }: TriggerDefinition): string | undefined {
  const spec = parseTriggerSpec(trigger_specification);
  return spec.kind === "request" ? spec.path.replace(/^\/+/, "") : undefined;
}

/** The server's triggers. A change is on disk before it takes effect. */
export class TriggerSet {
  #definitions: readonly TriggerDefinition[];
  readonly #path: string;
  readonly #runtime: Runtime;
  readonly #running = new Map<string, RunningTrigger>();

  constructor(path: string, definitions: readonly TriggerDefinition[], runtime: Runtime) {
    this.#path = path;
    this.#definitions = definitions;
    this.#runtime = runtime;
    const enabled = definitions.filter(({ disabled }) => !disabled);
    for (const definition of enabled) {
      if (runtime.options.pluginDir !== undefined) this.#start(definition);
      else this.#tell(definition, "does not run, since there is no --plugin-dir");
    }
  }

  get definitions(): readonly TriggerDefinition[] {
    return this.#definitions;
  }

  create(definition: TriggerDefinition): void {
    if (this.#definitions.some((other) => keyOf(other) === keyOf(definition))) {
      throw new HttpError(Status.Conflict, `${titleOf(definition)} already exists`);
    }
    const path = requestPathOf(definition);
    const rival = path === undefined
      ? undefined
      : this.#definitions.find((other) => requestPathOf(other) === path);
    if (rival) throw new HttpError(Status.Conflict, `the path ${quote(path!)} belongs to ${titleOf(rival)}`);
    this.#runtime.resolvePlugin(definition.plugin_filename);
    this.#save([...this.#definitions, definition]);
    if (!definition.disabled) this.#start(definition);
    this.#tell(definition, "is created");
  }

  setDisabled(name: TriggerName, disabled: boolean): void {
    const before = this.#find(name);
    if (before.disabled === disabled) return;
    if (!disabled) this.#runtime.resolvePlugin(before.plugin_filename);
    const after = { ...before, disabled };
    this.#save(this.#definitions.map((definition) => definition === before ? after : definition));
    if (disabled) this.#stop(after);
    else this.#start(after);
    this.#tell(after, disabled ? "is disabled" : "is enabled");
  }

  delete(name: TriggerName, isForced: boolean): void {
    const definition = this.#find(name);
    if (!definition.disabled && !isForced) {
      throw usageError(`${titleOf(name)} is enabled`, "disable it first, or use force");
    }
    this.#save(this.#definitions.filter((other) => other !== definition));
    this.#stop(definition);
    this.#tell(definition, "is deleted");
  }

  /** Paths are shared by all databases. */
  atPath(path: string): RunningTrigger | undefined {
    const definition = this.#definitions.find((it) =>
      it.trigger_specification.startsWith("request:") && requestPathOf(it) === path
    );
    return definition && this.#running.get(keyOf(definition));
  }

  async finishAll(): Promise<void> {
    await Promise.all(Array.from(this.#running.values(), (trigger) => trigger.finish()));
  }

  stopAll(): void {
    for (const definition of this.#definitions) this.#stop(definition);
  }

  #find(name: TriggerName): TriggerDefinition {
    const definition = this.#definitions.find((it) => keyOf(it) === keyOf(name));
    if (!definition) throw new HttpError(Status.NotFound, `there is no ${titleOf(name)}`);
    return definition;
  }

  #save(definitions: readonly TriggerDefinition[]): void {
    try {
      writeDefinitions(this.#path, definitions);
    } catch (error) {
      throw new HttpError(Status.InternalError, (error as Error).message);
    }
    this.#definitions = definitions;
  }

  #start(definition: TriggerDefinition): void {
    const spec = parseTriggerSpec(definition.trigger_specification);
    const disable = (): void => this.setDisabled(definition, true);
    this.#running.set(keyOf(definition), new RunningTrigger(definition, spec, this.#runtime, disable));
  }

  #stop(name: TriggerName): void {
    this.#running.get(keyOf(name))?.stop();
    this.#running.delete(keyOf(name));
  }

  #tell(name: TriggerName, event: string): void {
    this.#runtime.options.log(`${titleOf(name)} ${event}`);
  }
}
