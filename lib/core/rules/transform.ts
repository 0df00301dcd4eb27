import type { Explanations } from "./explanation.ts";

export const TRANSFORM_RULES = {
  "lossy-cast": {
    summary: "a cast that would change a value",
    reason: "A fraction is no integer, and a float holds whole numbers exactly only up to 2^53. " +
      "--allow-lossy cuts the fraction off or takes the nearest float. A value that the type has nothing " +
      "near to, such as a word or a negative unsigned number, is always refused.",
    wrong: "pump flow=1.5",
    right: "pump flow=1.0",
    args: ["transform", "--cast", "flow=integer"],
  },
  "merged-points": {
    summary: "values that a step has given the same series, field and time",
    reason: "Dropping a tag, rounding times or merging two names can leave nothing to tell two values " +
      "apart. Both are in the output, but a server keeps only one.",
    wrong: "pump,site=a flow=1 1700000000000000000\npump,site=b flow=2 1700000000000000000",
    right: "pump,site=a flow=1 1700000000000000000\npump,site=b flow=2 1700000001000000000",
    args: ["transform", "--drop-tag", "site"],
  },
  "name-collision": {
    summary: "a new name that is taken",
    reason: "A line cannot hold a key twice. Where the two names are on different lines, as in an export, " +
      "their values would be mixed and could overwrite each other; pass --allow-merge if that is meant.",
    wrong: "pump flw=1\npump flow=2",
    right: "pump flw=1\npump flow_2=2",
    args: ["transform", "--rename-field", "flw=flow"],
  },
  "not-in-plan": {
    summary: "a value that a migration plan leaves out",
    reason:
      "An edited plan can drop a field or a measurement, or have no entry for a database. Such values " +
      "are set aside with the others, so that none is lost.",
    wrong: "pump flow=1",
    right: "pump flow=1",
    args: ["migrate", "--plan", "plan.json", "--output-dir", "out"],
    rightArgs: ["verify"],
    isSketch: true,
  },
  "plugin-failed": {
    summary: "a plugin that has thrown an error",
    reason: "The run stops, and the message names the lines of the batch that the plugin was given. " +
      "api.write throws too, for a point that line protocol cannot spell.",
    wrong: "pump flow=1",
    right: "pump flow=1",
    args: ["transform", "--plugin", "broken.ts"],
    rightArgs: ["transform", "--sort-tags"],
    isSketch: true,
  },
  "plugin-message": {
    summary: "a warning or an error that a plugin reports",
    reason: "api.warn and api.error report on the batch at hand, and the run goes on. Under --strict they " +
      "make it fail.",
    wrong: "pump flow=1",
    right: "pump flow=1",
    args: ["transform", "--plugin", "wary.ts"],
    rightArgs: ["transform", "--sort-tags"],
    isSketch: true,
  },
  "untimed-point": {
    summary: "a point with no time, under --start or --end",
    reason: "Its time is not known until a server gets it, so it is kept.",
    wrong: "pump flow=1",
    right: "pump flow=1 1700000000000000000",
    args: ["transform", "--start", "2023-01-01"],
  },
} as const satisfies Explanations;
