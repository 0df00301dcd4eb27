// triggers.json, which keeps the triggers across a restart. A trigger has the keys of InfluxDB 3's route.

import { printable } from "../../codec/quote.ts";
import {
  arrayOf,
  type Check,
  isObject,
  misfitOf,
  must,
  objectOf,
  oneOf,
  optional,
  parseJson,
  text,
} from "../../core/json_checks.ts";
import { usageError } from "../../core/report/failure.ts";
import { replaceFile } from "../../io/atomic_file.ts";
import { fs } from "../../io/builtins.ts";
import { attempt } from "../../io/system_error.ts";
import type { Pairs } from "../python/plugin_call.ts";

export const ERROR_BEHAVIORS = ["log", "retry", "disable"] as const;

export interface TriggerDefinition {
  readonly db: string;
  readonly trigger_name: string;
  readonly plugin_filename: string;
  readonly trigger_specification: string;
  readonly trigger_arguments?: Pairs | undefined;
  readonly trigger_settings: {
    readonly run_async: boolean;
    readonly error_behavior: typeof ERROR_BEHAVIORS[number];
  };
  readonly disabled: boolean;
}

const VERSION = 1;

/** The arguments may hold passwords. */
const OWNER_ONLY = 0o600;

export const flag: Check = must((value) => typeof value === "boolean", "true or false");

export const name: Check = must(
  (value) => typeof value === "string" && /^[^\p{Cc}\p{Surrogate}]{1,255}$/u.test(value),
  "a name of 1 to 255 printable characters",
);

export const pairs: Check = must(
  (value) => isObject(value) && Object.values(value).every((item) => typeof item === "string"),
  "an object whose values are strings",
);

export const TRIGGER_KEYS = {
  db: name,
  trigger_name: name,
  plugin_filename: text,
  trigger_specification: text,
  trigger_arguments: optional(pairs),
} as const;

const FILE = objectOf({
  version: must((value) => value === VERSION, String(VERSION)),
  triggers: arrayOf(
    objectOf({
      ...TRIGGER_KEYS,
      trigger_settings: objectOf({ run_async: flag, error_behavior: oneOf(ERROR_BEHAVIORS) }),
      disabled: flag,
    }),
    { name: keyOf },
  ),
});

export function keyOf({ db, trigger_name }: Pick<TriggerDefinition, "db" | "trigger_name">): string {
  return `${db}\n${trigger_name}`;
}

export function readDefinitions(path: string): readonly TriggerDefinition[] {
  if (!fs.existsSync(path)) return [];
  const stored = parseJson(attempt("read", path, () => fs.readFileSync(path, "utf8")));
  if (isObject(stored) && Number(stored.version) > VERSION) {
    throw usageError(
      `${printable(path)} is of version ${Number(stored.version)}, from a later lpkit`,
      "upgrade lpkit",
    );
  }
  const misfit = stored === undefined ? "it is not JSON" : misfitOf(FILE, stored);
  if (misfit === undefined) return (stored as { triggers: TriggerDefinition[] }).triggers;
  throw usageError(
    `${printable(path)} is damaged: ${misfit}`,
    "mend it, or move it away to start with no triggers",
  );
}

export function writeDefinitions(path: string, triggers: readonly TriggerDefinition[]): void {
  const content = (list: readonly TriggerDefinition[]): string =>
    `${JSON.stringify({ version: VERSION, triggers: list }, null, 2)}\n`;
  // A file that is replaced keeps its mode, so the first is made private before it holds anything.
  if (!fs.existsSync(path)) {
    replaceFile(path, content([]), true);
    fs.chmodSync(path, OWNER_ONLY);
  }
  replaceFile(path, content(triggers), true);
}
