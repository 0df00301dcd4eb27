import type { Explanations } from "./explanation.ts";

export const RUN_RULES = {
  "no-points": {
    summary: "an input with no points, under --strict",
    reason: "A job that runs unattended should notice when its source has gone quiet, or has left only a " +
      "header. So with --strict, convert, transform and write exit with 1 for such an input.",
    wrong: "# nothing was logged today",
    right: "pump flow=1",
    args: ["convert", "--strict"],
  },
  "run-failed": {
    summary: "wrong usage, or a file that cannot be read or written",
    reason:
      "The run cannot go on, and this is no fault of a record. Under --report json, the cause is a line " +
      "with this rule, no file or line, and the exit status under the key status.",
    wrong: "pump flow=1",
    right: "pump flow=1",
    args: ["convert", "no-such-file.lp"],
    rightArgs: ["convert"],
  },
  "server-failed": {
    summary: "a server that cannot be reached, or that fails",
    reason:
      "The run ends with status 3 once its retries are used up. Under --report json, the cause is a line " +
      "with this rule and no file or line. The example goes to a server that is down.",
    wrong: "pump flow=1",
    right: "pump flow=1",
    args: ["write", "--db", "plant"],
    isSketch: true,
  },
} as const satisfies Explanations;
