// A destination knows its fields by the names that the steps give them, and a table by those before the steps.

import type { FieldType } from "../../codec/values.ts";
import type { StoredTypes } from "../../formats/table/options.ts";
import type { StepRequest } from "./links.ts";
import { stepPair } from "./step_makers.ts";

function inherit<T>(entries: Map<string, T>, [from, to]: [string, string], copy: (value: T) => T): void {
  const value = entries.get(to);
  if (value === undefined) entries.delete(from);
  else entries.set(from, copy(value));
}

/** The types that fields must have before the steps, to have these after them. A cast or removed field is free. */
export function typesBefore(requests: readonly StepRequest[], after: StoredTypes): StoredTypes {
  const types = new Map<string, Map<string, FieldType>>(
    [...after].map(([measurement, fields]) => [measurement, new Map(fields)]),
  );
  for (const { name, values: [value = ""], scope } of requests.toReversed()) {
    if (name === "rename-measurement") {
      const names = stepPair(name, value);
      if ((scope ?? names[0]) === names[0]) inherit(types, names, (fields) => new Map(fields));
    }
    for (const [measurement, fields] of types) {
      if ((scope ?? measurement) !== measurement) continue;
      if (name === "rename-field") inherit(fields, stepPair(name, value), (type) => type);
      else if (name === "cast") fields.delete(stepPair(name, value)[0]);
      else if (name === "drop-field" || name === "field-to-tag") fields.delete(value);
    }
  }
  return types;
}
