import type { Explanations } from "./explanation.ts";

export const INSPECT_RULES = {
  "rough-estimate": {
    summary: "more series and tag values than inspect can estimate within 2%",
    reason:
      "inspect keeps 3,000,000 series and tag values, and has room for 512 estimates beside them. Past " +
      "that, the remaining measurements and tags share one estimate, in which a small count can be off by " +
      "more than 2%. --exact counts them all, in memory that grows with their number.",
    wrong: "pump_1,id=1 flow=1\n… thousands of measurements, each with thousands of series …",
    right: "pump,id=1 flow=1",
    args: ["inspect"],
    isSketch: true,
  },
} as const satisfies Explanations;
