// Turns a plan's entries into transform's steps.

import type { Dialect } from "../../codec/dialect.ts";
import { quote } from "../../codec/quote.ts";
import { contextKey, contextName } from "../../core/batch/context.ts";
import { Claims } from "../transform/claims.ts";
import type { Column, Draft } from "../transform/draft.ts";
import type { StepChoice } from "../transform/rewrite_plans.ts";
import { type Edit, Step } from "../transform/step.ts";
import { castField, kindOfType } from "../transform/steps/cast.ts";
import { renameKey, setMeasurement } from "../transform/steps/names.ts";
import { respellFor } from "../transform/steps/respell.ts";
import { contextOf, type Plan, type PlanStep } from "./plan.ts";

const EDIT_PLAN = "edit the plan, and apply it with --plan";

/** What a plan drops is refused, so that it is set aside and not lost. */
function setAside(draft: Draft, column: Column | undefined, message: string): void {
  draft.refuse("not-in-plan", column, () => [message, EDIT_PLAN]);
}

function editOf(entry: PlanStep): Edit {
  const kind = "type" in entry && entry.type !== undefined ? kindOfType(entry.type) : undefined;
  const options = { kind, help: EDIT_PLAN };
  switch (entry.step) {
    case "rename-measurement":
      return (draft) => setMeasurement(draft, entry.to);
    case "drop-measurement":
      return (draft) => setAside(draft, undefined, `the plan drops measurement ${quote(draft.measurement)}`);
    case "rename-tag":
      return renameKey("tag", entry.tag, entry.to, options);
    case "rename-field":
      return renameKey("field", entry.field, entry.to, options);
    case "cast":
      return castField(entry.field, entry.to, options);
    case "drop-field":
      return (draft) => {
        const field = draft.fields.find((it) => it.key === entry.field && (kind ?? it.kind) === it.kind);
        if (field) setAside(draft, field, `the plan drops field ${quote(entry.field)}`);
      };
    case "move-fields": {
      const keys = new Set(entry.fields);
      return (draft) => {
        for (const field of draft.fields.filter((it) => keys.has(it.key))) {
          field.movesTo = entry.to;
          draft.markChanged();
        }
      };
    }
  }
}

/** The keys that a step has to see. One that has none sees every point. */
function keysOf(entry: PlanStep): readonly string[] {
  if (entry.step === "rename-tag") return [entry.tag, entry.to];
  if (entry.step === "rename-field") return [entry.field, entry.to];
  return "field" in entry ? [entry.field] : "fields" in entry ? entry.fields : [];
}

/** A measurement's steps, found by key: it may have thousands, and a line of an export has one field. */
class StepIndex {
  readonly #entries: readonly PlanStep[];
  readonly #steps: Step[] = [];
  readonly #byKey = new Map<string | undefined, number[]>();

  constructor(entries: readonly PlanStep[]) {
    this.#entries = entries;
    entries.forEach((entry, index) => {
      const keys = keysOf(entry);
      for (const key of keys.length > 0 ? keys : [undefined]) {
        if (!this.#byKey.get(key)?.push(index)) this.#byKey.set(key, [index]);
      }
    });
  }

  stepsFor({ shape }: Draft): Step[] {
    const keys = new Set([undefined, ...shape.keys]);
    const found = new Set<number>();
    for (const key of keys) {
      for (const index of this.#byKey.get(key) ?? []) {
        const entry = this.#entries[index]!;
        found.add(index);
        if (entry.step === "rename-tag" || entry.step === "rename-field") keys.add(entry.to);
      }
    }
    return [...found].sort((a, b) => a - b)
      .map((index) => this.#steps[index] ??= new Step(editOf(this.#entries[index]!)));
  }
}

/** Refuses points of two measurements that a plan, or newer data than it was made for, would bring into one. */
function keepMeasurementsApart(): Edit {
  const claims = new Claims();
  return (draft) => {
    const origin = draft.shape.measurement;
    for (const name of new Set(draft.fields.map((field) => field.movesTo ?? draft.measurement))) {
      const rival = claims.contest(draft, name, origin);
      if (!rival) continue;
      return draft.refuse("name-collision", undefined, () => [
        `the plan puts both ${quote(rival.origin)} and ${quote(origin)} into measurement ${quote(name)}`,
        EDIT_PLAN,
      ]);
    }
  };
}

export function stepsOf(plan: Plan, dialect: Dialect): StepChoice {
  const databases = new Map(plan.databases.map((database) => [
    contextKey(contextOf(database)),
    new Map(database.measurements.map(({ name, steps }) => [name, new StepIndex(steps)])),
  ]));
  const last = [new Step(keepMeasurementsApart()), new Step(respellFor(dialect))];
  const unplanned = new Step((draft) => {
    const name = contextName(draft.context);
    setAside(draft, undefined, `the plan has no entry for ${name ? quote(name) : "points with no database"}`);
  });
  return (draft) => {
    const measurements = databases.get(contextKey(draft.context));
    return measurements
      ? [...measurements.get(draft.measurement)?.stepsFor(draft) ?? [], ...last]
      : [unplanned];
  };
}
