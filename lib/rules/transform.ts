import type { Explanations } from "./explanation.ts";

export const TRANSFORM_RULES = {} as const satisfies Explanations;
