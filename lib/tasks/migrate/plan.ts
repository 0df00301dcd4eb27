// The migration plan, as it is stored. People edit it, so reading it says exactly what is wrong and where.

import type { NameRole } from "../../codec/escape.ts";
import { printable } from "../../codec/quote.ts";
import { FIELD_TYPES, type FieldType } from "../../codec/values.ts";
import type { Context } from "../../core/batch/batch.ts";
import { contextKey } from "../../core/batch/context.ts";
import {
  arrayOf,
  type Check,
  isObject,
  Misfit,
  misfitOf,
  must,
  objectOf,
  oneOf,
  optional,
  text,
} from "../../core/json_checks.ts";
import { usageError } from "../../core/report/failure.ts";
import { LIMIT_NAMES, type StatedLimits } from "../checks/stated_limits.ts";
import { INFLUXDB_CHOICES, type TargetName, targetNamed } from "../checks/targets.ts";
import { describeUnwritable } from "../transform/spelling.ts";

export const PLAN_FORMAT = "lpkit migration plan";
export const PLAN_VERSION = 1;

export const PLAN_FILE = "plan.json";
export const REJECTED_FILE = "migration.rejected";

/** With `type`, a step takes only the field's values of that type. */
export type PlanStep =
  & { readonly why?: string }
  & (
    | { readonly step: "rename-measurement"; readonly to: string }
    | { readonly step: "drop-measurement" }
    | { readonly step: "rename-tag"; readonly tag: string; readonly to: string }
    | {
      readonly step: "rename-field";
      readonly field: string;
      readonly type?: FieldType;
      readonly to: string;
    }
    | { readonly step: "cast"; readonly field: string; readonly type?: FieldType; readonly to: FieldType }
    | { readonly step: "drop-field"; readonly field: string; readonly type?: FieldType }
    | { readonly step: "move-fields"; readonly to: string; readonly fields: readonly string[] }
  );

export interface MeasurementPlan {
  readonly name: string;
  readonly steps: readonly PlanStep[];
}

export interface DatabasePlan {
  /** Null where the input names none. */
  readonly database: string | null;
  readonly retention_policy: string | null;
  readonly file: string;
  readonly notes?: readonly string[];
  /** Those that need steps. */
  readonly measurements: readonly MeasurementPlan[];
}

export interface Plan {
  readonly format: typeof PLAN_FORMAT;
  readonly version: number;
  readonly target: TargetName;
  /** The server's limits, where they are not its defaults. */
  readonly limits?: StatedLimits;
  readonly notes?: readonly string[];
  readonly databases: readonly DatabasePlan[];
}

export function contextOf({ database, retention_policy }: DatabasePlan): Context {
  return { database: database ?? undefined, retentionPolicy: retention_policy ?? undefined };
}

/** Each step stands on a line of its own, so that it is easy to change or delete. */
export function planText(plan: Plan): string {
  const compact = (step: string): string => step.replace(/,\n */g, ", ").replace(/\n */g, " ");
  return `${JSON.stringify(plan, null, 2).replace(/\{\n *"step": .*?\n *\}/gs, compact)}\n`;
}

const newName = (role: NameRole): Check => (value, path) => {
  text(value, path);
  const cause = describeUnwritable(value as string, role);
  if (cause) throw new Misfit(`${path}: ${cause}`);
};

const TYPED_FIELD = { field: text, type: optional(oneOf(FIELD_TYPES)) };

const STEPS: Readonly<Record<PlanStep["step"], Record<string, Check>>> = {
  "rename-measurement": { to: newName("measurement") },
  "drop-measurement": {},
  "rename-tag": { tag: text, to: newName("tag key") },
  "rename-field": { ...TYPED_FIELD, to: newName("field key") },
  cast: { ...TYPED_FIELD, to: oneOf(FIELD_TYPES) },
  "drop-field": TYPED_FIELD,
  "move-fields": { to: newName("measurement"), fields: arrayOf(text) },
};

const checkStep: Check = (value, path) => {
  must(isObject, "an object")(value, path);
  const { step } = value as PlanStep;
  oneOf(Object.keys(STEPS))(step, `${path}.step`);
  objectOf({ step: text, why: optional(text), ...STEPS[step] })(value, path);
};

const contextPart = must(
  (value) => value === null || (typeof value === "string" && /^[^\n]+$/.test(value)),
  "a name on one line, or null",
);
const notes = optional(arrayOf(text));
const limit = optional(
  must((value) => Number.isSafeInteger(value) && Number(value) > 0, "a whole number above 0"),
);

const checkDatabase = objectOf({
  database: contextPart,
  retention_policy: contextPart,
  file: must(
    (value) => typeof value === "string" && /^[^/\\\p{Cc}]{1,200}\.lp(\.gz)?$/u.test(value),
    "a file name that ends in .lp or .lp.gz, with no folder",
  ),
  notes,
  measurements: arrayOf(objectOf({ name: text, steps: arrayOf(checkStep) }), {
    name: (measurement: MeasurementPlan) => measurement.name,
  }),
});

const checkPlan = objectOf({
  format: text,
  version: must((value) => value === PLAN_VERSION, `the number ${PLAN_VERSION}`),
  target: oneOf(INFLUXDB_CHOICES),
  limits: optional(objectOf(Object.fromEntries(LIMIT_NAMES.map((name) => [name, limit])))),
  notes,
  databases: arrayOf(checkDatabase, {
    "database and retention policy": (database: DatabasePlan) => contextKey(contextOf(database)),
    // Some file systems take no notice of letter case.
    file: (database: DatabasePlan) => database.file.normalize().toLowerCase(),
  }),
});

export function parsePlan(source: string, path: string): Plan {
  const refuse = (reason: string, help?: string): never => {
    throw usageError(`cannot use the plan ${printable(path)}: ${reason}`, help);
  };
  let plan: unknown;
  try {
    plan = JSON.parse(source);
  } catch (error) {
    refuse(`it is not valid JSON (${(error as Error).message})`, "look for a comma too many or too few");
  }
  if (!isObject(plan) || plan.format !== PLAN_FORMAT) {
    return refuse(`its "format" is not "${PLAN_FORMAT}"`, "lpkit migrate --dry-run makes a plan");
  }
  if (Number(plan.version) > PLAN_VERSION) {
    refuse(`it has version ${plan.version}, which needs a newer lpkit`);
  }
  const misfit = misfitOf(checkPlan, plan);
  if (misfit) refuse(misfit);
  return { ...plan, target: targetNamed(plan.target as TargetName).name } as unknown as Plan;
}
