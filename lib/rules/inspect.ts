import type { Explanations } from "./explanation.ts";

export const INSPECT_RULES = {} as const satisfies Explanations;
