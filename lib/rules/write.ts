import type { Explanations } from "./explanation.ts";

export const WRITE_RULES = {} as const satisfies Explanations;
