// Every rule that a finding can name. A name, once released, is never changed or reused.

import { BINARY_RULES } from "./binary.ts";
import { CSV_RULES } from "./csv.ts";
import { INPUT_RULES } from "./input.ts";
import { INSPECT_RULES } from "./inspect.ts";
import { RUN_RULES } from "./run.ts";
import { LIVE_RULES } from "./live.ts";
import { SERVER_RULES } from "./server.ts";
import { STORAGE_RULES } from "./storage.ts";
import { SYNTAX_RULES } from "./syntax.ts";
import { TRANSFORM_RULES } from "./transform.ts";
import { VALUE_RULES } from "./values.ts";
import { WRITE_RULES } from "./write.ts";

export const RULES = {
  ...SYNTAX_RULES,
  ...RUN_RULES,
  ...SERVER_RULES,
  ...INPUT_RULES,
  ...VALUE_RULES,
  ...CSV_RULES,
  ...BINARY_RULES,
  ...STORAGE_RULES,
  ...WRITE_RULES,
  ...LIVE_RULES,
  ...INSPECT_RULES,
  ...TRANSFORM_RULES,
} as const;

export type Rule = keyof typeof RULES;

export function isRule(name: string): name is Rule {
  return Object.hasOwn(RULES, name);
}
