import type { Explanations } from "./explanation.ts";

export const VALUE_RULES = {
  "cut-last-line": {
    summary: "a last line that seems to be cut short",
    reason: "A full disk or a broken copy can end a file anywhere, and half of a number is still a number. " +
      "This line has no line end, and lacks the timestamp, the fields or the digits that those before it have.",
    wrong: "pump flow=62.5 1700000000000000000\npump flow=6",
    right: "pump flow=62.5 1700000000000000000\npump flow=61.5 1700000001000000000",
  },
} as const satisfies Explanations;
