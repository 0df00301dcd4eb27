import type { Explanations } from "./explanation.ts";

export const LIVE_RULES = {
  "unwritable-value": {
    summary: "something in a live server that line protocol cannot spell",
    reason: "A Flux task or InfluxDB 3 can store what no line can say: a name with a line break or a final " +
      "backslash, or an infinite float. It is named and left out, and the run fails.",
    wrong: "(a server that holds the tag value C:\\data\\)",
    right: "(a server that holds the tag value C:\\data)",
    isSketch: true,
  },
  "uncompared-point": {
    summary: "a point with no timestamp, in a comparison",
    reason: "A server gives such a point the time at which it arrives, so lpkit diff cannot look for it " +
      "there. Between two files, the last such value of each series and field is compared.",
    wrong: "pump flow=1.5",
    right: "pump flow=1.5 1709625600000000000",
    args: ["diff", "other.lp"],
    isSketch: true,
  },
} as const satisfies Explanations;
